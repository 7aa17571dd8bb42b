"""The values that only a client and its server have."""

from typing import NamedTuple

from tactician_store.index.arrays import Arrays
from tactician_store.memory.interface import CommonTactics, StepTraits, StoredStep
from tactician_store.memory.nearness import Pool
from tactician_store.session.memories import StoreView


class Opening(NamedTuple):
    """What a memory is to hold, as for `Memories.predictor`."""

    view: StoreView
    above: tuple[str, Arrays] | None = None  # a module, and the segment of the proofs above
    lemma: str | None = None
    repair: bool = False


class Copy(NamedTuple):
    """A stored proof, cut out of its segment."""

    version: str
    position: int
    columns: Arrays


class Survey(NamedTuple):
    """The answers to all that gathering the candidates for one goal will ask."""

    pool: Pool | None  # only the steps that matter
    alike: list[int]
    traits: StepTraits | None  # of the pool's steps
    common: CommonTactics
    children: dict[int, list[int]]
    steps: dict[int, StoredStep]  # those that it names, and that were not sent before
    counts: list[int]  # of the tactics that were asked about
    uses: list[tuple[float, float]]  # of the names that were asked about
