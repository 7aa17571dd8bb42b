"""How long `find` takes in a store of 2 million steps.

    python benchmarks/finding.py FOLDER [--steps 2000000]

It fills a store in FOLDER from yours, as scale.py does, unless it is there. The queries are seeded,
and are made from the names, statements and tactics of your store.
"""

import argparse
import logging
import os
import random
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from memory import peak_megabytes
from scale import fill, timed

from tactician_store import Store, TacticianStoreError, stop_server
from tactician_store.candidates.wording import words
from tactician_store.runtime.home import HOME_VARIABLE
from tactician_store.store import URL_VARIABLE, Database

LEMMAS = 200
PATTERNS = (
    *("length (_ ++ _)", "?a + ?b = ?b + ?a", "rev (rev _)", "|- _ <= _ * _", "_ = _", "_ -> _"),
    *("?f (?f ?x) = ?x", "_ mod _ = 0", "In _ (map _ _)", "?a * (?b + ?c)", "_ < _ |- _ <= _"),
    *("nth_error _ _ = None", "_ <> 0, _ / _", "exists x, _ = Some x", "?f ?a ?b = ?f ?b ?a"),
)


def queries(source: Database) -> Iterator[tuple[str, dict[str, Any]]]:
    chance = random.Random(0)
    files = [file for file in source.chosen_files() if file.steps]
    for file in chance.choices(files, k=LEMMAS):
        proof = chance.choice(source.stored_texts(file.version))
        name, text = proof.name.rpartition(".")[2], proof.text
        stated, used = sorted(words(text.statement)), sorted(words(text.source))
        at = chance.randrange(len(name))
        yield "a whole name", {"text": name}
        yield "a part of a name", {"text": name[at // 2 :][:4]}
        yield "a name with a slip", {"text": f"{name[:at]}q{name[at + 1 :]}"}
        yield "--about, twice", {"about": chance.choices(stated, k=2)}
        yield "--uses", {"uses": [chance.choice(used)]}
        yield "two words", {"text": " ".join(chance.choices(stated, k=2))}
        yield "--pattern, common", {"pattern": chance.choice(PATTERNS)}
        yield "--pattern, a conclusion", {"pattern": conclusion_of(text.statement)}


def conclusion_of(statement: str) -> str:
    """The end of a statement. Its variables of one letter count as a pattern's."""
    return re.split(r"->|→|,|\s:\s", statement)[-1][:300]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--steps", type=int, default=2_000_000)
    args = parser.parse_args()
    logging.disable(logging.WARNING)
    with Database() as own:
        address, asked = own.address(), list(queries(own))
    os.environ.pop(URL_VARIABLE, None)
    os.environ[HOME_VARIABLE] = str(args.folder.absolute() / str(args.steps))
    times: dict[str, list[float]] = {}
    try:
        with Database(address) as source, Database() as target:
            if not target.snapshot_numbers():
                fill(source, args.steps)
        for turn in ("first", "second"):
            with Store() as store:
                print(f"the {turn} opening: {timed(store.find, 'a'):.1f} s", flush=True)
        with Store() as store:
            status = store.status()
            print(
                f"{sum(x.steps for x in status):,} steps, {sum(x.proofs for x in status):,} proofs"
            )
            print(f"the first pattern and words: {timed(store.find, 'q z', pattern='_ + 0'):.1f} s")
            refused = 0
            for kind, query in asked:
                try:
                    times.setdefault(kind, []).append(timed(store.find, **query))
                except TacticianStoreError:
                    refused += 1
            print(
                f"{refused} of {len(asked)} queries were refused; peak {peak_megabytes():,.0f} MB"
            )
    finally:
        stop_server()
    for kind, seconds in (times | {"all": [s for each in times.values() for s in each]}).items():
        median, high = 1000 * np.percentile(seconds, (50, 95))
        print(f"{kind:24} median {median:5.1f} ms, 95th percentile {high:5.1f} ms")


if __name__ == "__main__":
    main()
