"""What the store gives a search, and how much of that is from the proofs above in the file.

    python benchmarks/gain.py proofs.jsonl [--targets TSV] [--timeout 2] [--only nothing everything]

Each configuration is a run of its own, in scope visible, so that all start equally cold.
"""

import argparse
from pathlib import Path

from searches import compare, search

from tactician_store import SearchSettings, read_targets
from tactician_store.prove.job import ProveRequest

KNOWN = ("nothing", "above", "everything")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("proofs", type=Path)
    parser.add_argument("--targets", default=Path(__file__).with_name("samples") / "stdlib-dev.tsv")
    parser.add_argument("--timeout", type=float, default=2)
    parser.add_argument("--only", nargs="+", choices=KNOWN, default=KNOWN, help="what it may know")
    args = parser.parse_args()
    settings = {
        "nothing": SearchSettings(timeout=args.timeout, without=("store",)),
        "above": SearchSettings(timeout=args.timeout, limit="file"),
        "everything": SearchSettings(timeout=args.timeout),
    }
    targets = read_targets(args.targets)
    runs = {x: search(targets, [settings[x]], ProveRequest())[settings[x]] for x in args.only}
    compare(runs, args.proofs)


if __name__ == "__main__":
    main()
