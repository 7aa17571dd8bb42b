"""The proof rate by the length of the author's proof, and where the searches' time went.

    python benchmarks/rates.py found.jsonl [more.jsonl]...

Each file has the lines of one `eval search --json`. Authors' steps are saved by the lemmas that are
proved. The share of time is that of Coq's tactics and the plugin's procedures, on unproved lemmas.
"""

import argparse
import json
from pathlib import Path
from typing import Any

from tactician_store.evaluate.report.rates import wilson

LENGTHS = ((1, 3), (4, 7), (8, 15), (16, 10**9))
LONG = 3


def summary(rows: list[dict[str, Any]]) -> str:
    proved = [row for row in rows if row["status"] == "proved"]
    unproved = [row for row in rows if row["status"] == "unproved"]

    def steps(among: list[dict[str, Any]]) -> list[int]:
        return [row["original_length"] or 1 for row in among]

    low, high = wilson(rate := len(proved) / len(rows), len(rows))
    lines = [f"{len(proved)} of {len(rows)}: {rate:.1%} ({low:.1%} to {high:.1%})"]
    for least, most in LENGTHS:
        some, every = (sum(least <= n <= most for n in steps(each)) for each in (proved, rows))
        lines.append(f"  from {least:2} steps: {some} of {every} ({some / max(every, 1):.1%})")
    lines.append(f"  authors' steps saved: {sum(steps(proved)) / sum(steps(rows)):.1%}")
    long = sum(row["length"] > LONG * n for row, n in zip(proved, steps(proved), strict=True))
    lines.append(
        f"  over {LONG} times the author's steps: {long} ({long / max(len(proved), 1):.1%})"
    )
    lines.append(f"  with a helper lemma: {sum(bool(row['conjectures']) for row in proved)}")
    if seconds := sum(row["seconds"] for row in unproved):
        share = sum(row["coq_seconds"] for row in unproved) / seconds
        lines.append(f"  time in tactics and procedures: {share:.1%}")
    return "\n".join(lines)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("runs", type=Path, nargs="+")
    for path in parser.parse_args().runs:
        print(path, summary([json.loads(line) for line in path.read_text().splitlines()]))


if __name__ == "__main__":
    main()
