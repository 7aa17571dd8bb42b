"""The sources of candidate tactics, by name."""

import time
from collections.abc import Callable, Sequence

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

# In the order in which they are asked. Later ones use the votes of the first.
SOURCES: dict[str, Callable[[Gathering], None]] = {
    "similar": similar.propose,
    "habit": habit.propose,
    "lemmas": lemmas.propose,
    "structure": structure.propose,
    "forward": forward.propose,
    "refilling": refilling.propose,
    "stock": stock.propose,
    "saturation": procedures.saturation,
    "cases": procedures.cases,
    "hints": hints.propose,
}
# What the first two sources do with a stored tactic. These can be switched off too.
ADAPTATIONS = ("renaming", "analogy", "following")
REPLAY = "replay"  # of whole proofs, which the search does itself
COUNTEREXAMPLE = "counterexample"  # the look for one, before a search


def check_sources(names: Sequence[str]) -> None:
    for name in names:
        if name not in (known := (*SOURCES, *ADAPTATIONS, REPLAY, COUNTEREXAMPLE)):
            raise TacticianStoreError(
                f"there is no source {name!r}. Choose from {', '.join(known)}."
            )


def gather(gathering: Gathering) -> None:
    context, table = gathering.context, gathering.table
    for name, propose in SOURCES.items():
        if name not in context.without:
            began = time.perf_counter()
            propose(gathering)
            proposed = table.take_proposed()
            if context.on_source:
                context.on_source(name, list(dict.fromkeys(proposed)), time.perf_counter() - began)
