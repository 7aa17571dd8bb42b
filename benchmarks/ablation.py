"""What each part of the default prover contributes: the lemmas proved without it.

    python benchmarks/ablation.py proofs.jsonl [--targets TSV] [--sample 200] [--timeout 1]

The lemmas are a seeded sample of the targets, by default stdlib-dev.tsv, in scope visible. The
networks are not trained again, so this shows what a part gives to the prover as it is.
"""

import argparse
from pathlib import Path

from searches import compare, search

from tactician_store import SearchSettings, read_targets
from tactician_store.prove.job import ProveRequest

PARTS = {
    "saturation": ("saturation",),
    "cases": ("cases",),
    "either procedure": ("saturation", "cases"),
    "lemmas": ("lemmas",),
    "helpers": ("helpers",),
    "structure": ("structure",),
    "similar": ("similar",),
    "renaming": ("renaming",),
    "analogy and following": ("analogy", "following"),
    "stock": ("stock",),
    "replay": ("replay",),
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("proofs", type=Path)
    parser.add_argument("--targets", default=Path(__file__).with_name("samples") / "stdlib-dev.tsv")
    parser.add_argument("--sample", type=int, default=200)
    parser.add_argument("--timeout", type=float, default=1)
    args = parser.parse_args()
    variants = {
        "everything": SearchSettings(timeout=args.timeout),
        **{
            f"without {p}": SearchSettings(without=off, timeout=args.timeout)
            for p, off in PARTS.items()
        },
        "diagonal in place of guided": SearchSettings(strategy="diagonal", timeout=args.timeout),
    }
    targets = read_targets(args.targets, sample=args.sample)
    # The first search for a lemma fills caches that help the later ones, so it does not count.
    first = SearchSettings(timeout=args.timeout + 0.001)
    found = search(targets, [first, *variants.values()], ProveRequest())
    compare({name: found[settings] for name, settings in variants.items()}, args.proofs)


if __name__ == "__main__":
    main()
