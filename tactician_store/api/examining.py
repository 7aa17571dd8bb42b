"""Questions about a whole file or lemma."""

from collections.abc import Sequence
from pathlib import Path

from tactician_store.api.base import Base
from tactician_store.coq.installation import find_coq
from tactician_store.coq.runner import Runner
from tactician_store.environment import file_seconds
from tactician_store.errors import TacticianStoreError
from tactician_store.interact.checking import check_file
from tactician_store.interact.place import at_lemma
from tactician_store.interact.similar import similar_proofs
from tactician_store.interact.verifying import verify
from tactician_store.project import OpenFile
from tactician_store.replay.surroundings import Surroundings
from tactician_store.results import Diagnostic, StoredProof, Verification
from tactician_store.session.earlier_proofs import surroundings_of
from tactician_store.session.edited_files import EditedFiles
from tactician_store.session.memories import StoreView
from tactician_store.session.retrying import again_if_coq_died
from tactician_store.session.sources import find_source
from tactician_store.settings import DEFAULT_PREDICTOR

_MOST_PROOFS = 1000


class Examining(Base):
    def check(self, file: str | Path, *, flags: Sequence[str] = ()) -> list[Diagnostic]:
        """Every error and every open proof of a file, in order, with their goals."""
        return check_file(*self._edited(file, flags))

    def verify(self, file: str | Path, name: str, *, flags: Sequence[str] = ()) -> Verification:
        """Have plain Coq judge a lemma, and compare its statement with the stored one."""
        return verify(*self._edited(file, flags), name.strip())

    @again_if_coq_died
    def similar_proofs(
        self, file: str | Path, line: int, *, k: int = 3, flags: Sequence[str] = ()
    ) -> list[StoredProof]:
        """The proofs of statements like that of the lemma on a line, best first. There may be none.

        One that stands above it and is not stored has snapshot 0, and no `steps`.
        """
        opened, memories = self._opened(file, flags), self._warm.memories
        self._start_comparing(k)
        with at_lemma(self._warm, find_coq(), opened, line) as (session, source, lemma):
            above = memories.above(session, opened.module, DEFAULT_PREDICTOR)
            view = StoreView("store", opened.requirements)
            memory = memories.predictor(DEFAULT_PREDICTOR, view, above, lemma.full_name).memory
            around = surroundings_of(memory, opened, session, source, lemma)
            runner = Runner(session.channel, file_seconds())
            return list(similar_proofs(self._database, runner, around, k))

    def similar_proofs_for_goal(
        self, goal: str, *, requires: Sequence[str] = (), k: int = 3
    ) -> list[StoredProof]:
        """The same for a statement's text, which is read as by `suggest_for_goal`."""
        self._start_comparing(k)
        self._check_filled()
        memory = self._warm.memories.predictor(DEFAULT_PREDICTOR, StoreView("store")).memory
        with self._terms.posed(find_coq(), goal, requires, introduces=False) as posed:
            return list(similar_proofs(self._database, posed.runner, Surroundings(memory), k))

    def _start_comparing(self, k: int) -> None:
        if not 1 <= k <= _MOST_PROOFS:
            raise TacticianStoreError(f"cannot list {k} proofs. Ask for 1 to {_MOST_PROOFS}.")
        self._warm.memories.refresh()

    def _edited(self, file: str | Path, flags: Sequence[str]) -> tuple[EditedFiles, Path, OpenFile]:
        """A tactic that does not end counts as an error, as in a repair."""
        edited = EditedFiles(find_coq(), tuple(flags), self._warm, is_repair=True)
        path = find_source(edited.coq, str(file))
        return edited, path, edited.open(path, str(file))
