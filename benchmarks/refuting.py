"""How many false variants of library lemmas `prove` refutes, and whether it refutes a true lemma.

    python benchmarks/refuting.py [--count 100] [--seed 0]

The lemmas are those of four modules that have no quantifier but the leading ones. A variant changes
one symbol or drops one premise. It counts as false unless the search proves it, so the rate is a
lower bound. The lemma behind each variant is tried too.
"""

import argparse
import random
import re
import subprocess
from collections.abc import Iterator, Sequence
from pathlib import Path
from tempfile import TemporaryDirectory

from coq_text import coqtop

from tactician_store import Outcome, SearchSettings, Store, Target

PRELUDE = "Require Import Bool List Arith ZArith Lia. Set Printing Width 100000.\n"
MODULES = ("Bool", "List", "PeanoNat.Nat", "BinInt.Z")
SECONDS = 2
PAIRS = (
    "+ -",
    "* +",
    "<= <",
    "0 1",
    "1 2",
    "/\\ \\/",
    "&& ||",
    "true false",
    "firstn skipn",
    "min max",
)
SWAPS = [swap for a, b in map(str.split, PAIRS) for swap in ((a, b), (b, a))]


def coq_says(sentences: str) -> str:
    command = [*coqtop(), "-q"]
    return subprocess.run(
        command, input=PRELUDE + sentences, capture_output=True, text=True, check=False
    ).stdout


def statements(module: str) -> list[str]:
    said = re.sub(
        r"\n +",
        " ",
        coq_says(f"Search is:Theorem inside {module}. Search is:Lemma inside {module}."),
    )
    found = re.findall(r"^[\w.']+: +(forall .*)$", said, re.MULTILINE)
    plain = (re.sub(r"[\[{]([\w' ]+ : [^]}]*)[]}]", r"(\1)", each) for each in found)
    return sorted({x for x in plain if not re.search(r"(?<!^)\b(forall|exists)\b|[{}]", x)})


def variants(statement: str) -> Iterator[str]:
    binders, _, claim = statement.partition(", ")
    for old, new in SWAPS:
        for found in re.finditer(rf"(?<=[ (.]){re.escape(old)}(?=[ )%]|$)", f" {claim}"):
            yield f"{binders}, {claim[: found.start() - 1]}{new}{claim[found.end() - 1 :]}"
    if " -> " in claim:
        yield f"{binders}, {claim.partition(' -> ')[2]}"


def well_typed(claims: Sequence[str]) -> set[str]:
    said = coq_says("".join(f'Goal {x}. idtac "typed {n}". Abort.\n' for n, x in enumerate(claims)))
    return {claims[int(number)] for number in re.findall(r"^typed (\d+)", said, re.MULTILINE)}


def outcomes(store: Store, claims: Sequence[str]) -> list[Outcome]:
    """Each is aborted, so that none can be used for a later one."""
    with TemporaryDirectory() as folder:
        path = Path(folder, "Variants.v")
        path.write_text(PRELUDE + "".join(f"Lemma claim : {x}. Abort.\n" for x in claims))
        targets = [Target(str(path), line + 2) for line in range(len(claims))]
        return list(store.prove(targets, SearchSettings(timeout=SECONDS), scope="visible", jobs=1))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--count", type=int, default=100)
    parser.add_argument("--seed", type=int, default=0)
    args = parser.parse_args()
    chance, pairs = random.Random(args.seed), list[tuple[str, str]]()
    for module in MODULES:
        lemmas = [each for each in statements(module) if any(variants(each))]
        drawn = chance.sample(lemmas, min(len(lemmas), args.count // 2))
        pairs += [(lemma, chance.choice(list(variants(lemma)))) for lemma in drawn]
    typed = well_typed([claim for pair in pairs for claim in pair])
    pairs = [pair for pair in chance.sample(pairs, len(pairs)) if typed.issuperset(pair)]
    with Store() as store:
        tried = zip(pairs, outcomes(store, [variant for _, variant in pairs]), strict=True)
        false = [(pair, outcome) for pair, outcome in tried if not outcome.proof][: args.count]
        true = outcomes(store, [lemma for (lemma, _), _ in false])
    times = [x.seconds for _, x in false if x.counterexample is not None and x.seconds <= SECONDS]
    for (_, variant), outcome in false:
        if outcome.counterexample is None:
            print(f"not refuted: {variant}")
    print(f"{len(times)} of {len(false)} variants refuted, the slowest in {max(times):.2f} s")
    print(f"{sum(x.counterexample is not None for x in true)} of {len(true)} true lemmas refuted")


if __name__ == "__main__":
    main()
