"""Taking a Coq to each lemma of a table, for the benchmarks that look inside a search."""

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from contextlib import closing
from dataclasses import dataclass, replace
from functools import cache, partial
from typing import TypeVar

from tactician_store import Target
from tactician_store.coq.installation import find_coq
from tactician_store.coq.lemma import Lemma
from tactician_store.coq.plugin import build_plugin
from tactician_store.coq.runner import Runner
from tactician_store.coq.session import Session
from tactician_store.errors import CoqError
from tactician_store.predict.prediction import Predictor
from tactician_store.project import OpenFile, open_file
from tactician_store.session.memories import StoreView
from tactician_store.session.sources import find_source
from tactician_store.session.walk import Walk
from tactician_store.session.warm_state import WarmState
from tactician_store.settings import DEFAULT_PREDICTOR
from tactician_store.store import Database

T = TypeVar("T")


@dataclass
class Place:
    """A Coq at the start of a lemma's proof."""

    warm: WarmState
    file: OpenFile
    source: bytes
    session: Session
    lemma: Lemma

    def predictor(self, *, has_store: bool = True) -> Predictor:
        """It has seen what the file requires and the proofs above, and saturation is weighed."""
        memories = self.warm.memories
        view = replace(StoreView("visible", self.file.requirements), is_empty=not has_store)
        above = memories.above(self.session, self.file.module, DEFAULT_PREDICTOR)
        stored = memories.stored(view)
        Runner(self.session.channel, 60).procedures.weigh(stored.identity, stored.used)
        return memories.predictor(DEFAULT_PREDICTOR, view, above, self.lemma.full_name)


def at_each(
    targets: Sequence[Target], measure: Callable[[Place], T], jobs: int = 2
) -> Iterator[tuple[Target, T | None]]:
    """What `measure` makes of each lemma, or None if it lost its Coq there."""
    build_plugin(find_coq())
    by_file: dict[str, list[Target]] = {}
    for target in targets:
        by_file.setdefault(target.file, []).append(target)
    with ProcessPoolExecutor(jobs) as pool:
        longest_first = sorted(by_file.values(), key=len, reverse=True)
        for found in pool.map(partial(_in_file, measure), longest_first):
            yield from found


@cache
def _warm() -> WarmState:
    return WarmState(Database())


def _in_file(
    measure: Callable[[Place], T], targets: Sequence[Target]
) -> list[tuple[Target, T | None]]:
    coq, warm, name = find_coq(), _warm(), targets[0].file
    file, found = open_file(coq, find_source(coq, name), name), list[tuple[Target, T | None]]()
    warm.memories.refresh()
    stored = warm.stored_proofs(file.module, file.version)
    with closing(Walk(coq, file.unit, targets, stored=stored, skip=True)) as walk:
        for stop in walk.stops():
            session = walk.session_at(stop.lemma)
            session.index_lemmas()
            try:
                result = measure(Place(warm, file, walk.source, session, stop.lemma))
            except CoqError:
                result = None
                walk.discard()
            found.append((stop.targets[0], result))
    return found
