"""What each part of the default prover contributes: the lemmas proved without it.

    python benchmarks/ablation.py proofs.jsonl [--sample 80] [--timeout 1]

The lemmas are a seeded sample of stdlib-dev.tsv, in scope visible. The networks are not trained
again, so this shows what a part gives to the prover as it is.
"""

import argparse
from collections.abc import Callable, Collection, Mapping, Sequence
from contextlib import ExitStack
from pathlib import Path
from unittest.mock import patch

from searches import compare, search

from tactician_store import SearchSettings, read_targets
from tactician_store.candidates import stock
from tactician_store.candidates.neighbours import Votes
from tactician_store.coq.runner import GoalGroup, Proposal, Runner
from tactician_store.prove.job import ProveRequest
from tactician_store.script.script import Script
from tactician_store.search import guided
from tactician_store.search.problem import Problem
from tactician_store.search.registry import STRATEGIES, Strategy


def leads_without(kinds: Collection[str]) -> Callable[..., list[Proposal]]:
    every = Runner.proposals

    def proposals(runner: Runner, node: GoalGroup, favoured: Sequence[str]) -> list[Proposal]:
        return [lead for lead in every(runner, node, favoured) if lead.kind not in kinds]

    return proposals


# For each part, what to put in the place of each name.
PARTS: dict[str, dict[str, object]] = {
    "lemmas": {
        "coq.runner.Runner.proposals": leads_without(stock.LEMMA_FORMS),
        "coq.runner.Runner.finishers": lambda *_: [],
    },
    "structure": {"coq.runner.Runner.proposals": leads_without(stock.ANATOMY_FORMS)},
    "stored tactics": {
        "predict.learned.neighbours.Neighbours.propose": lambda *_: Votes(),
        "predict.learned.neighbours.Neighbours.closers": lambda _: [],
    },
    "fitting": {"predict.learned.fitting.Fitter.fit": lambda _, recorded: (recorded.text, 1.0)},
    "analogy and following": {
        "predict.learned.analogy.Analogy.carry": lambda _, text, names: text,
        "predict.learned.neighbours.Neighbours._following": lambda *_: {},
    },
    "stock": {
        "predict.learned.predictor.propose_stock": lambda *_, **__: None,
        "predict.learned.stock.QUICK": (),
        "predict.learned.stock.QUICK_WITH_EVARS": (),
    },
}


def guided_with(replacements: Mapping[str, object]) -> Strategy:
    def run(problem: Problem) -> Script | None:
        with ExitStack() as stack:
            for name, value in replacements.items():
                stack.enter_context(patch(f"tactician_store.{name}", value))
            return guided.search(problem)

    return Strategy(run)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("proofs", type=Path)
    parser.add_argument("--sample", type=int, default=80)
    parser.add_argument("--timeout", type=float, default=1)
    args = parser.parse_args()
    STRATEGIES.update({part: guided_with(replacements) for part, replacements in PARTS.items()})
    variants = {
        "everything": SearchSettings(timeout=args.timeout),
        **{f"without {p}": SearchSettings(strategy=p, timeout=args.timeout) for p in PARTS},
        "diagonal in place of guided": SearchSettings(strategy="diagonal", timeout=args.timeout),
    }
    targets = read_targets(
        Path(__file__).with_name("samples") / "stdlib-dev.tsv", sample=args.sample
    )
    # The first search for a lemma fills caches that help the later ones, so it does not count.
    first = SearchSettings(timeout=args.timeout + 0.001)
    found = search(targets, [first, *variants.values()], ProveRequest())
    compare({name: found[settings] for name, settings in variants.items()}, args.proofs)


if __name__ == "__main__":
    main()
