"""Whether each name that `find` prints is that very global, after the `Require` that it prints.

    python benchmarks/names.py [--project NAME]... [--count 5000]

The projects must be installed libraries. The names are a seeded sample of all that is listed.
"""

import argparse
import random
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from itertools import count, groupby
from operator import attrgetter

from coq_text import coqtop

from tactician_store import FoundLemma, Store


def listed(store: Store, projects: list[str]) -> list[FoundLemma]:
    found = set[FoundLemma]()
    for letter in "_eN":
        pages = (store.find(letter, projects=projects, k=1000, offset=at) for at in count(0, 1000))
        for page in iter(pages.__next__, []):
            found.update(page)
    return sorted(found, key=attrgetter("require", "full_name"))


def wrong(lemmas: list[FoundLemma]) -> list[str]:
    """For those of one file, by plain Coq."""
    script = [lemmas[0].require, "Goal True."]
    for number, each in enumerate(lemmas):
        same = f"constr_eq_nounivs (@{each.written}) (@{each.full_name})"
        script.append(f'{same}; idtac "right {number};".')
    text = "\n".join([*script, ""])
    done = subprocess.run(
        [*coqtop(), "-q"], input=text, capture_output=True, text=True, check=False
    )
    return [x.full_name for at, x in enumerate(lemmas) if f"right {at};\n" not in done.stdout]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--project", action="append", default=[])
    parser.add_argument("--count", type=int, default=5000)
    args = parser.parse_args()
    with Store() as store:
        every = listed(store, args.project)
    drawn = sorted(random.Random(0).sample(range(len(every)), min(args.count, len(every))))
    files = [list(some) for _, some in groupby((every[at] for at in drawn), attrgetter("require"))]
    with ThreadPoolExecutor(2) as pool:
        failed = [name for names in pool.map(wrong, files) for name in names]
    print(*failed, sep="\n")
    print(
        f"{len(drawn) - len(failed):,} of {len(drawn):,} names are right, of {len(every):,} listed"
    )
    sys.exit(bool(failed))


if __name__ == "__main__":
    main()
