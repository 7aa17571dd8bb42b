"""How many proofs `--repair` mends, of those that a project's own history broke.

    python benchmarks/history.py OLD NEW [OLD NEW]... [--definitions] [--timeout 10]

OLD and NEW are checkouts of one project at two commits, and NEW compiles. Each lemma that kept its
statement gets its old proof back. The proofs that then fail were broken by what changed between
the commits: definitions, libraries, or the version of Coq. As much of OLD as this Coq accepts is
ingested first. The store should not hold the project, and does not afterwards.

With --definitions, only the lemmas that are about a changed definition get their old proofs back.
"""

import argparse
import re
import statistics
import sys
import tempfile
from collections import Counter
from pathlib import Path

import subjects
from coq_text import sentences
from repairs import Repair, forget, log, repair

from tactician_store import Store

_DEFINITION = re.compile(
    r"(?:#\[[^\]]*\]\s*|(?:Local|Global|Program)\s+)*"
    r"(?:Definition|(?:Co)?Fixpoint|(?:Co)?Inductive|Variant|Record|Structure|Class|Function)"
    r"\s+([^\W\d][\w']*)"
)


def by_statement(texts: subjects.Texts) -> dict[str, subjects.Proof]:
    """The opaque proofs, by their statements and `Proof` sentences, where only one has that."""
    found = [
        (re.sub(r"\s+", "", texts[x.file][x.lemma.statement.start : x.lemma.body.start]), x)
        for x in subjects.proofs(texts)
        if x.lemma.ending == "Qed"
    ]
    counts = Counter(key for key, _ in found)
    return {key: proof for key, proof in found if counts[key] == 1}


def definitions(texts: subjects.Texts) -> dict[tuple[str, str], list[str]]:
    """The words and signs of each definition, by its file and name."""
    stated = ((file, text[place]) for file, text in texts.items() for place in sentences(text))
    return {
        (file, found[1]): re.findall(r"[\w']+|\S", re.sub(r"\(\*.*?\*\)", "", x, flags=re.DOTALL))
        for file, x in stated
        if (found := _DEFINITION.match(x))
    }


def changed_definitions(old: subjects.Texts, new: subjects.Texts) -> set[str]:
    before, after = definitions(old), definitions(new)
    return {key[1] for key, words in after.items() if before.get(key, words) != words}


def changed_proofs(old: subjects.Texts, new: subjects.Texts) -> dict[str, subjects.Proof]:
    """The new proofs of the statements that stayed, where they are not the old ones."""
    before = by_statement(old)
    return {
        key: proof
        for key, proof in by_statement(new).items()
        if key in before and before[key].text.split() != proof.text.split()
    }


def about_changed_definitions(old: subjects.Texts, new: subjects.Texts) -> list[subjects.Proof]:
    """The changed proofs whose statements name a changed definition, or one that rests on it."""
    differing = [name for name in new.keys() & old.keys() if old[name] != new[name]]
    touched = [{name: texts[name] for name in differing} for texts in (old, new)]
    reached = changed_definitions(*touched)
    if not reached or not (proofs := changed_proofs(*touched)):
        return []
    defined = definitions(new)
    while more := {x for (_, x), words in defined.items() if reached & set(words)} - reached:
        reached |= more
    return [
        proof
        for proof in proofs.values()
        if reached & set(re.findall(r"[\w']+", new[proof.file][proof.lemma.statement]))
    ]


def with_old_proofs(
    old: subjects.Texts, new: subjects.Texts, chosen: list[subjects.Proof]
) -> subjects.Texts:
    before, texts = by_statement(old), dict(new)
    for key, proof in reversed(by_statement(new).items()):
        if key in before and proof in chosen:
            text, body = texts[proof.file], proof.lemma.body
            texts[proof.file] = text[: body.start] + before[key].text + text[body.stop :]
    return texts


def is_renaming(old: str, new: str) -> bool:
    """Whether two proofs differ in names alone."""
    before, after = (re.sub(r"[\w']+", "x", text).split() for text in (old, new))
    return before == after


def summary(repairs: list[Repair]) -> str:
    lines = [each.new_lines for each in repairs if each.mended]
    share, median = len(lines) / max(len(repairs), 1), statistics.median(lines or [0])
    return f"{len(lines)} of {len(repairs)} mended, {share:.0%}; {median:g} new lines in each"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folders", type=Path, nargs="+")
    parser.add_argument("--definitions", action="store_true")
    parser.add_argument("--timeout", type=float, default=10)
    parser.add_argument("--jobs", type=int)
    parser.add_argument("--log", type=Path, help="add a JSON line for each broken proof")
    args = parser.parse_args()
    everything, beyond_names = [], []
    for old, new in zip(args.folders[::2], args.folders[1::2], strict=True):
        with tempfile.TemporaryDirectory() as scratch, Store() as store:
            before, after = subjects.read(old), subjects.read(new)
            chosen = list(changed_proofs(before, after).values())
            chosen = about_changed_definitions(before, after) if args.definitions else chosen
            report = store.ingest(subjects.write(Path(scratch, "old"), before), name="history")
            restored = with_old_proofs(before, after, chosen)
            broken = subjects.write(Path(scratch, "new"), restored)
            repairs, errors = repair(store, broken, args.timeout, args.jobs)
            fixes = {(proof.file, proof.lemma.name): proof.text for proof in chosen}
            repairs = [each for each in repairs if (each.file, each.name) in fixes]
            if report.snapshot:
                forget(store, report.project)
        log(args.log, repairs, project=str(new))
        print(*errors, sep="\n", file=sys.stderr)
        stored = f"{len(before) - 1 - len(report.failures)} of {len(before) - 1} old files stored"
        print(f"{old} to {new} ({stored}): {summary(repairs)}", flush=True)
        everything += repairs
        was = {(x.file, x.lemma.name): x.text for x in subjects.proofs(restored)}
        harder = {key for key, text in fixes.items() if not is_renaming(was[key], text)}
        beyond_names += [each for each in repairs if (each.file, each.name) in harder]
    print(f"all: {summary(everything)}")
    print(f"where the author changed more than names: {summary(beyond_names)}")


if __name__ == "__main__":
    main()
