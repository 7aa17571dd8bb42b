"""What a goal may learn from, where a server has the store."""

from functools import lru_cache

from tactician_store.errors import TacticianStoreError
from tactician_store.index.corpus import Corpus
from tactician_store.index.scope import Files
from tactician_store.index.segment import Segment
from tactician_store.memory.interface import Memory
from tactician_store.predict.learned.model import Model
from tactician_store.predict.prediction import Backing, Predictor
from tactician_store.predict.registry import predictor_named
from tactician_store.remote.database import RemoteDatabase
from tactician_store.remote.memory import RemoteMemory
from tactician_store.remote.messages import Opening
from tactician_store.session.memories import Memories, ProofsAbove, StoreView


class RemoteMemories(Memories):
    """It keeps no index. The server hides a lemma's own proof, by the same code."""

    def __init__(self, database: RemoteDatabase) -> None:
        super().__init__(database)
        self._link = database.link
        self._chosen = lru_cache(2)(lambda x: Files(database.chosen_files(x.projects, x.snapshots)))
        self._stored = lru_cache(2)(lambda view: self._opened(Opening(view)))
        self._segments = lru_cache(4)(lambda version: Segment(self._link.ask("segment", version)))

    def forget(self) -> None:
        super().forget()
        self._chosen.cache_clear()
        self._stored.cache_clear()
        self._segments.cache_clear()

    def files(self, view: StoreView) -> Files:
        return Files() if view.is_empty else self._chosen(view.among)

    def prepare(self, view: StoreView, predictor: str) -> None:
        with self._lock:
            if not view.is_empty and (view, predictor) not in self._prepared:
                _check(predictor)
                self._link.ask("prepare", view)
                self.files(view)
                self.model()
                self._prepared.add((view, predictor))

    def stored(self, view: StoreView) -> Memory:
        return super().stored(view) if view.is_empty else self._stored(view)

    def _present_stamp(self) -> object:
        return self._link.ask("stamp")

    def _made(
        self,
        name: str,
        view: StoreView,
        above: ProofsAbove | None,
        lemma: str | None,
        repair: bool,
        model: Model | None,
    ) -> Predictor:
        if view.is_empty:
            return super()._made(name, view, above, lemma, repair, model)
        _check(name)
        sent = (above.module, above.part.segment.columns) if above else None
        memory = self._opened(Opening(view, sent, lemma, repair))
        backing = Backing(model=model or self.model(), memory=memory)
        return predictor_named(name)(Corpus([above.part] if above else []), backing)

    def _file(self, version: str) -> Segment:
        return self._segments(version)

    def _opened(self, opening: Opening) -> Memory:
        assert self.archive is not None
        return RemoteMemory(self._link, self.archive, opening)


def _check(predictor: str) -> None:
    if not predictor_named(predictor).writes_new_tactics:
        raise TacticianStoreError(
            f"the predictor {predictor} needs an index of its own. Leave it out, or give --db."
        )
