"""What scope store adds to scope visible, on a project that is stored whole.

    python benchmarks/scope.py proofs.jsonl [--project stdpp] [--sample 50] [--timeout 2]

Scope store has every file but the lemma's own, and those that depend on that.
"""

import argparse
from pathlib import Path

from searches import compare, search

from tactician_store import SearchSettings, Store
from tactician_store.index.scope import SnapshotFilter
from tactician_store.prove.job import ProveRequest


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("proofs", type=Path)
    parser.add_argument("--project", default="stdpp")
    parser.add_argument("--sample", type=int, default=50)
    parser.add_argument("--timeout", type=float, default=2)
    args = parser.parse_args()
    with Store() as store:
        targets = store.targets(args.project, sample=args.sample)
    settings, among = SearchSettings(timeout=args.timeout), SnapshotFilter(independent=True)
    runs = {
        scope: search(targets, [settings], ProveRequest(scope, among=among))[settings]
        for scope in ("visible", "store")
    }
    compare(runs, args.proofs)


if __name__ == "__main__":
    main()
