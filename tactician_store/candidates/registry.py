"""The sources of candidate tactics, by name."""

import time
from collections.abc import Callable, Sequence
from math import log
from typing import NamedTuple

import numpy as np

from tactician_store.candidates import (
    forward,
    habit,
    helpers,
    hints,
    lemmas,
    procedures,
    recursion,
    refilling,
    similar,
    stock,
    structure,
)
from tactician_store.candidates.gathering import Gathering
from tactician_store.errors import TacticianStoreError
from tactician_store.index.arrays import Array


class Source(NamedTuple):
    """`propose` puts tactics in a gathering's table.

    A source on which the model has not been trained has a `prior`: the chance that one of its
    tactics leads to a proof. It needs no columns, and so can be tried as soon as it is written.

    One that `yields_to_procedures` does not repay its time in a search, where those do its work.
    """

    propose: Callable[[Gathering], None]
    prior: float | None = None
    yields_to_procedures: bool = False


# In the order in which they are asked. Later ones use the votes of the first.
SOURCES: dict[str, Source] = {
    "similar": Source(similar.propose),
    "habit": Source(habit.propose, yields_to_procedures=True),
    "lemmas": Source(lemmas.propose),
    "helpers": Source(helpers.propose, prior=0.05),
    "structure": Source(structure.propose),
    "recursion": Source(recursion.propose, prior=0.15),
    "forward": Source(forward.propose, yields_to_procedures=True),
    "refilling": Source(refilling.propose, yields_to_procedures=True),
    "stock": Source(stock.propose),
    "saturation": Source(procedures.saturation),
    "cases": Source(procedures.cases),
    "hints": Source(hints.propose),
}
# What the first two sources do with a stored tactic. These can be switched off too.
ADAPTATIONS = ("renaming", "analogy", "following")
REPLAY = "replay"  # of whole proofs, which the search does itself
STORE = "store"  # all that is known from recorded proofs, even those above in the file
COUNTEREXAMPLE = "counterexample"  # the look for one, before a search
CONJECTURE = "conjecture"  # helper lemmas, and with them all generalising
_SWITCHES = (*ADAPTATIONS, REPLAY, STORE, COUNTEREXAMPLE, CONJECTURE)


def check_sources(names: Sequence[str]) -> None:
    for name in names:
        if name not in (known := (*SOURCES, *_SWITCHES)):
            raise TacticianStoreError(
                f"there is no source {name!r}. Choose from {', '.join(known)}."
            )


def gather(gathering: Gathering) -> tuple[Array, Array]:
    """Fill the table. Gives `Candidates.priors` and `Candidates.is_untrained`."""
    context, table = gathering.context, gathering.table
    gathering.memory.expect(similar.question(gathering.goal, context))
    by_prior: list[tuple[float | None, list[str]]] = []
    has_procedures = context.trail is not None and "cases" not in context.without
    for name, (propose, prior, yields) in SOURCES.items():
        if name not in context.without and not (yields and has_procedures):
            began = time.perf_counter()
            propose(gathering)
            by_prior.append((prior, proposed := table.take_proposed()))
            if context.on_source:
                context.on_source(name, list(dict.fromkeys(proposed)), time.perf_counter() - began)
    priors = np.full(len(table.rows), -np.inf, np.float32)
    is_untrained = np.zeros(len(table.rows), bool)
    if any(prior and texts for prior, texts in by_prior):
        is_untrained[:] = True
        for prior, texts in by_prior:
            rows = [table.rows[text] for text in texts]
            if prior is None:
                is_untrained[rows] = False
            else:
                priors[rows] = np.maximum(priors[rows], log(prior / (1 - prior)))
    return priors, is_untrained
