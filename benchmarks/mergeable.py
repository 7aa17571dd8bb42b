"""Are found proofs as short as their authors', and free of names that Coq made up?

Reads the JSON lines of `eval search --json`. It takes proved lemmas in a seeded order, and keeps
those whose author's proof compiles with `Set Mangle Names` put at its start, until it has enough.
Plain Coq then runs the found proofs in the same way. Lengths leave out comments, and count a run
of blanks as one character.

    python benchmarks/mergeable.py found.jsonl
"""

import argparse
import json
import os
import random
import re
import shlex
from concurrent.futures import ThreadPoolExecutor
from statistics import median
from typing import Any

from check_proofs import complaint, located

Row = dict[str, Any]


def authors(row: Row) -> str:
    _, text, lemma = located(row)
    return text[lemma.body] if lemma else ""


def mangled(row: Row, proof: str, flags: list[str]) -> str | None:
    """What Coq says against a proof of the row's lemma under `Set Mangle Names`."""
    path, text, lemma = located(row)
    if lemma is None:
        return "no statement of that name starts on that line"
    return complaint(path, f"{text[: lemma.body.start]}\nSet Mangle Names.\n{proof}\nQed.\n", flags)


def length(proof: str) -> int:
    return len(" ".join(re.sub(r"\(\*.*?\*\)", "", proof, flags=re.DOTALL).split()))


def compare_lengths(title: str, rows: list[Row]) -> None:
    ours, theirs = [length(row["proof"]) for row in rows], [length(authors(row)) for row in rows]
    shorter = sum(a <= b for a, b in zip(ours, theirs, strict=True))
    print(
        f"{title}: a median of {median(ours):g} characters against the authors' "
        f"{median(theirs):g}; {shorter} of {len(rows)} are no longer"
    )


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("results", type=argparse.FileType(encoding="utf-8"))
    parser.add_argument("--count", type=int, default=100)
    parser.add_argument("--flags", default="", help="load-path flags for Coq")
    args = parser.parse_args()
    rows = [row for row in map(json.loads, args.results) if row["status"] == "proved"]
    rows.sort(key=lambda row: (row["file"], row["line"]))
    random.Random(0).shuffle(rows)
    flags, kept, seen = shlex.split(args.flags), list[Row](), 0
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        while batch := rows[seen : seen + args.count - len(kept)]:
            refusals = pool.map(lambda row: mangled(row, authors(row), flags), batch)
            kept += [row for row, why in zip(batch, refusals, strict=True) if why is None]
            seen += len(batch)
        reasons = list(pool.map(lambda row: mangled(row, row["proof"], flags), kept))
    for row, reason in zip(kept, reasons, strict=True):
        if reason:
            print(f"{row['file']}:{row['line']} {row['name']}: {reason}")
    print(
        f"{reasons.count(None)} of {len(kept)} compile under Set Mangle Names ({seen} were drawn)"
    )
    compare_lengths("those lemmas", kept)
    compare_lengths("all proved lemmas", rows)


if __name__ == "__main__":
    main()
