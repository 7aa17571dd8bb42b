"""Questions about a whole file or lemma."""

from collections.abc import Sequence
from itertools import islice
from pathlib import Path

from tactician_store.api.browsing import Browsing
from tactician_store.coq.installation import find_coq
from tactician_store.coq.stepper import Stepper
from tactician_store.errors import TacticianStoreError
from tactician_store.find.working_copy import WorkingCopy
from tactician_store.interact.checking import check_file
from tactician_store.interact.place import at_lemma
from tactician_store.interact.similar import most_alike, telling_names
from tactician_store.interact.verifying import verify
from tactician_store.project import OpenFile
from tactician_store.records import Term
from tactician_store.results import Diagnostic, FoundLemma, StoredProof, Verification
from tactician_store.session.edited_files import EditedFiles
from tactician_store.session.retrying import again_if_coq_died
from tactician_store.session.sources import find_source

_MOST_PROOFS = 1000


class Examining(Browsing):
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

        One of the open project that is not stored as it stands has snapshot 0, and no `steps`.
        """
        opened = self._opened(file, flags)
        with at_lemma(self._warm, find_coq(), opened, line) as (session, _, lemma):
            stepper = Stepper(session.channel)
            conclusion = stepper.goal(stepper.root).conclusion if stepper.root.focused else None
        own = f"{opened.module}.{lemma.full_name}"
        return self._proofs_like(conclusion, k, [opened.unit.path], own) if conclusion else []

    def similar_proofs_for_goal(
        self, goal: str, *, requires: Sequence[str] = (), k: int = 3
    ) -> list[StoredProof]:
        """The same for a statement's text, which is read as by `suggest_for_goal`."""
        with self._terms.posed(find_coq(), goal, requires, introduces=False) as posed:
            return self._proofs_like(posed.focus.goal.conclusion, k, ["."])

    def _proofs_like(
        self, conclusion: Term, k: int, near: Sequence[str | Path], own: str = ""
    ) -> list[StoredProof]:
        if not 1 <= k <= _MOST_PROOFS:
            raise TacticianStoreError(f"cannot list {k} proofs. Ask for 1 to {_MOST_PROOFS}.")
        copy, names = WorkingCopy(self._database, near), telling_names(conclusion)
        unstored = copy.sharing(names)

        def proof(lemma: FoundLemma) -> StoredProof:
            if lemma not in unstored:
                return self.proof(lemma.project, lemma.file, lemma.line, name=lemma.name)
            source = lemma.statement + unstored[lemma]
            return StoredProof(lemma.project, 0, lemma.file, lemma.line, lemma.written, (), source)

        lemmas = (*unstored, *self._finder.sharing(names, copy.outdated))
        alike = most_alike(conclusion, [each for each in lemmas if each.full_name != own])
        return list(map(proof, islice(alike, k)))

    def _edited(self, file: str | Path, flags: Sequence[str]) -> tuple[EditedFiles, Path, OpenFile]:
        """A tactic that does not end counts as an error, as in a repair."""
        edited = EditedFiles(find_coq(), tuple(flags), self._warm, is_repair=True)
        path = find_source(edited.coq, str(file))
        return edited, path, edited.open(path, str(file))
