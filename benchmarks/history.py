"""How many proofs `--repair` mends, of those that a project's own history broke.

    python benchmarks/history.py OLD NEW [OLD NEW]... [--timeout 10]

OLD and NEW are checkouts of one project at two commits, and NEW compiles. Each lemma that kept its
statement gets its old proof back. The proofs that then fail were broken by what changed between
the commits: definitions, libraries, or the version of Coq. As much of OLD as this Coq accepts is
ingested first. The store should not hold the project, and does not afterwards.
"""

import argparse
import re
import statistics
import sys
import tempfile
from collections import Counter
from pathlib import Path

import subjects
from repairs import Repair, forget, log, repair

from tactician_store import Store


def by_statement(texts: subjects.Texts) -> dict[str, subjects.Proof]:
    """The opaque proofs, by their statements and `Proof` sentences, where only one has that."""
    found = [
        (re.sub(r"\s+", "", texts[x.file][x.lemma.statement.start : x.lemma.body.start]), x)
        for x in subjects.proofs(texts)
        if x.lemma.ending == "Qed"
    ]
    counts = Counter(key for key, _ in found)
    return {key: proof for key, proof in found if counts[key] == 1}


def with_old_proofs(old: subjects.Texts, new: subjects.Texts) -> subjects.Texts:
    before, texts = by_statement(old), dict(new)
    for key, proof in reversed(by_statement(new).items()):
        if key in before:
            text, body = texts[proof.file], proof.lemma.body
            texts[proof.file] = text[: body.start] + before[key].text + text[body.stop :]
    return texts


def summary(repairs: list[Repair]) -> str:
    lines = [each.new_lines for each in repairs if each.mended]
    share, median = len(lines) / max(len(repairs), 1), statistics.median(lines or [0])
    return f"{len(lines)} of {len(repairs)} mended, {share:.0%}; {median:g} new lines in each"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folders", type=Path, nargs="+")
    parser.add_argument("--timeout", type=float, default=10)
    parser.add_argument("--jobs", type=int)
    parser.add_argument("--log", type=Path, help="add a JSON line for each broken proof")
    args = parser.parse_args()
    everything = []
    for old, new in zip(args.folders[::2], args.folders[1::2], strict=True):
        with tempfile.TemporaryDirectory() as scratch, Store() as store:
            before = subjects.read(old)
            report = store.ingest(subjects.write(Path(scratch, "old"), before), name="history")
            broken = subjects.write(
                Path(scratch, "new"), with_old_proofs(before, subjects.read(new))
            )
            repairs, errors = repair(store, broken, args.timeout, args.jobs)
            if report.snapshot:
                forget(store, report.project)
        log(args.log, repairs, project=new.name)
        print(*errors, sep="\n", file=sys.stderr)
        stored = f"{len(before) - 1 - len(report.failures)} of {len(before) - 1} old files stored"
        print(f"{old.name} to {new.name} ({stored}): {summary(repairs)}", flush=True)
        everything += repairs
    print(f"all: {summary(everything)}")


if __name__ == "__main__":
    main()
