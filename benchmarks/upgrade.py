"""How many projects `upgrade` takes to the Coq at hand.

    python benchmarks/upgrade.py PROJECT... [--timeout 10] [--diffs FOLDER]

Each PROJECT is a checkout with a _CoqProject. A copy is upgraded, with the warnings that the
project switches off switched on. Plain Coq then builds it, and its deprecation warnings are
counted. A project that admits more than it did is not built.
"""

import argparse
import re
import shutil
import tempfile
import time
from pathlib import Path

import subjects

from tactician_store import SearchSettings, Store

_SILENCING = re.compile(r"""-arg\s+(?:-w\s+-arg\s+\S+|(["'])-w [^"']*\1)""")
_DEPRECATION = re.compile(r"\[[\w.,-]*deprecated[\w.,-]*\]")


def upgraded(folder: Path, timeout: float) -> list[str]:
    """Gives what is left."""
    with Store() as store:
        found = list(store.upgrade([folder], SearchSettings(timeout=timeout)))
        for patch in store.patches(found):
            patch.write()
    return [f"{x.file}:{x.line}: {x.name} {x.message}" for x in found if x.status != "proved"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("projects", type=Path, nargs="+")
    parser.add_argument("--timeout", type=float, default=10)
    parser.add_argument("--diffs", type=Path, help="write each diff here, with what is left")
    args, built, clean = parser.parse_args(), 0, 0
    for project in args.projects:
        old = subjects.read(project)
        old["_CoqProject"] = _SILENCING.sub("", old["_CoqProject"])
        with tempfile.TemporaryDirectory() as scratch:
            folder = shutil.copytree(project, Path(scratch, project.name))
            folder, began = subjects.write(folder, old), time.monotonic()
            left, seconds = upgraded(folder, args.timeout), time.monotonic() - began
            new, log = subjects.read(folder), list[str]()
            files = len(subjects.build(folder, log))
            make = time.monotonic() - began - seconds
        is_built = files == len(new) - 1
        is_built &= all(x.count("Admitted") <= old[f].count("Admitted") for f, x in new.items())
        warnings, lines = len(_DEPRECATION.findall("".join(log))), subjects.diff(old, new)
        added, removed = (sum(x[0] == sign and x[:3] != 3 * sign for x in lines) for sign in "+-")
        print(
            f"{project.name}: {files} of {len(new) - 1} files build, {warnings} warnings; "
            f"+{added} -{removed} lines; {seconds:.0f} s, make {make:.0f} s",
            flush=True,
        )
        if args.diffs:
            text = "\n".join([*left, *lines, ""])
            (args.diffs / f"{project.name}.diff").write_text(text, errors="surrogateescape")
        built, clean = built + is_built, clean + (is_built and not warnings)
    print(f"of {len(args.projects)}, {built} build, and {clean} with no deprecation warning")


if __name__ == "__main__":
    main()
