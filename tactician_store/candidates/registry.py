"""The sources of candidate tactics, by name."""

import time
from collections.abc import Callable, Sequence
from math import log
from typing import NamedTuple

import numpy as np

from tactician_store.candidates import (
    forward,
    habit,
    hints,
    lemmas,
    procedures,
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
    """

    propose: Callable[[Gathering], None]
    prior: float | None = None


# In the order in which they are asked. Later ones use the votes of the first.
SOURCES: dict[str, Source] = {
    "similar": Source(similar.propose),
    "habit": Source(habit.propose),
    "lemmas": Source(lemmas.propose),
    "structure": Source(structure.propose),
    "forward": Source(forward.propose),
    "refilling": Source(refilling.propose),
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


def check_sources(names: Sequence[str]) -> None:
    for name in names:
        if name not in (known := (*SOURCES, *ADAPTATIONS, REPLAY, STORE, COUNTEREXAMPLE)):
            raise TacticianStoreError(
                f"there is no source {name!r}. Choose from {', '.join(known)}."
            )


def gather(gathering: Gathering) -> tuple[Array, Array]:
    """Fill the table. Gives `Candidates.priors` and `Candidates.is_untrained`."""
    context, table = gathering.context, gathering.table
    by_prior: list[tuple[float | None, list[str]]] = []
    for name, (propose, prior) in SOURCES.items():
        if name not in context.without:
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
