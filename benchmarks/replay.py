"""What replay adds to the proof rate, in scope visible.

    python benchmarks/replay.py proofs.jsonl [--targets samples/stdlib-fresh.tsv] [--timeout 10]

The search without replay comes second, and so finds warm whatever caches there are.
"""

import argparse
from pathlib import Path

from searches import compare, search

from tactician_store import SearchSettings, read_targets
from tactician_store.prove.job import ProveRequest


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("proofs", type=Path)
    fresh = Path(__file__).with_name("samples") / "stdlib-fresh.tsv"
    parser.add_argument("--targets", type=Path, default=fresh)
    parser.add_argument("--timeout", type=float, default=10)
    args = parser.parse_args()
    whole = SearchSettings(timeout=args.timeout)
    without = SearchSettings(timeout=args.timeout, without=("replay",))
    found = search(read_targets(args.targets), [whole, without], ProveRequest())
    compare({"without replay": found[without], "with replay": found[whole]}, args.proofs)


if __name__ == "__main__":
    main()
