"""How many changed projects `--repair` mends as a maintainer would.

    python benchmarks/changes.py CASE... [--timeout 10] [--show]

Each CASE is a folder that holds a project `before` a change, just `after` it, and as it was
`solved`. Or it is a patch NAME.change in a project's folder, beside its solution NAME.fix.

It counts if plain Coq builds the repaired project, nothing more is admitted, and the
repair has at most twice the new tokens of the solved one, and five more. The time is that of
finding and writing the repair, and of a full `make -j2` after it.
"""

import argparse
import shutil
import subprocess
import tempfile
import time
from difflib import SequenceMatcher
from pathlib import Path

import subjects
from repairs import forget

from tactician_store import SearchSettings, Store, Target
from tactician_store.replay.tokens import tokens


def new_tokens(old: subjects.Texts, new: subjects.Texts) -> int:
    total = 0
    for name, text in new.items():
        matcher = SequenceMatcher(None, tokens(old.get(name, "")), tokens(text), autojunk=False)
        total += sum(m - k for kind, _, _, k, m in matcher.get_opcodes() if kind != "equal")
    return total


def stages(case: Path) -> list[subjects.Texts]:
    """Before, after and solved."""
    if case.is_dir():
        return [subjects.read(case / name) for name in ("before", "after", "solved")]
    with tempfile.TemporaryDirectory() as scratch:
        found = [subjects.read(subjects.write(Path(scratch), subjects.read(case.parent)))]
        for patch in (case.absolute(), case.absolute().with_suffix(".fix")):
            subprocess.run(["git", "apply", "--unidiff-zero", patch], cwd=scratch, check=True)
            found.append(subjects.read(Path(scratch)))
    return found


def repaired(
    store: Store, before: subjects.Texts, after: subjects.Texts, folder: Path, timeout: float
) -> float:
    """Leaves the repaired project in a folder, and gives the seconds that the repair took."""
    project = store.ingest(subjects.write(folder, before)).project
    shutil.rmtree(folder)
    subjects.write(folder, after)
    began, settings = time.monotonic(), SearchSettings(timeout=timeout)
    found = store.prove([Target(str(folder))], settings, repair=True, jobs=2)
    for patch in store.patches(list(found)):
        patch.write()
    seconds = time.monotonic() - began
    forget(store, project)
    return seconds


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", type=Path, nargs="+")
    parser.add_argument("--timeout", type=float, default=10)
    parser.add_argument("--show", action="store_true", help="print each repair")
    args, good = parser.parse_args(), 0
    for case in args.cases:
        before, after, solved = stages(case)
        with tempfile.TemporaryDirectory() as scratch, Store() as store:
            seconds = repaired(
                store, before, after, folder := Path(scratch, "changed"), args.timeout
            )
            texts, began = subjects.read(folder), time.monotonic()
            builds = len(subjects.build(folder)) == len(texts) - 1
            make = time.monotonic() - began
        builds &= all(x.count("Admitted") <= after[f].count("Admitted") for f, x in texts.items())
        ours, theirs = new_tokens(after, texts), new_tokens(after, solved)
        good += builds and ours <= 2 * theirs + 5
        verdict = f"{'builds' if builds else 'fails'}, {ours} new tokens for {theirs}"
        print(f"{case.stem}: {verdict}; {seconds:.1f} s, {seconds / make:.2f} times make")
        for line in subjects.diff(after, texts) if args.show else ():
            print(line)
    print(f"{good} of {len(args.cases)}")


if __name__ == "__main__":
    main()
