"""Walking through a file to the lemmas that are wanted, whatever befalls Coq on the way."""

import threading
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial

from tactician_store.coq.channel import CoqLostError
from tactician_store.coq.installation import Coq
from tactician_store.coq.sentences import ProofEnd, last_admitted, line_at, proof_end
from tactician_store.coq.session import Lemma, Session
from tactician_store.coq.unit import Unit
from tactician_store.errors import CoqError
from tactician_store.project.sources import read_source
from tactician_store.records import Recording
from tactician_store.settings import Target


@dataclass(frozen=True)
class Stop:
    """A wanted lemma, and the targets that name it."""

    lemma: Lemma
    end: ProofEnd
    targets: tuple[Target, ...]


class Walk:
    """`unmet` holds the targets that no stop has covered so far.

    A wanted lemma's own proof may be broken, and if `tolerant` any may. Each such is admitted, and
    noted in `broken`.
    """

    def __init__(
        self,
        coq: Coq,
        unit: Unit,
        targets: Sequence[Target] = (),
        *,
        tolerant: bool = False,
        printed: bool = False,
        cancel: threading.Event | None = None,
    ) -> None:
        self._unit, self._tolerant = unit, tolerant
        self._start = partial(Session, coq, unit, printed=printed, cancel=cancel)
        self.broken: dict[Lemma, CoqError] = {}
        self.source = read_source(unit.path, unit.shown)
        self.unmet = [target for target in targets if target.line is not None]
        self._admitted = tuple(target for target in targets if target.line is None)
        self._last_admitted = last_admitted(self.source) if self._admitted else -1
        self._stops: dict[int, Stop] = {}
        self._session: Session | None = None
        self._at: Lemma | None = None

    @property
    def recording(self) -> Recording:
        """Of the proofs that have been passed."""
        return Recording() if self._session is None else self._session.recording

    def close(self) -> None:
        if self._session is not None:
            self._session.close()
        self._session = self._at = None

    def stops(self) -> Iterator[Stop]:
        """The wanted lemmas, in order. Raises `CoqError` if Coq refuses what precedes one."""
        passed = -1
        while self.unmet or passed < self._last_admitted:
            if (lemma := self._next()) is None:
                return
            if lemma.body <= passed:
                continue  # read again by a new Coq
            end = proof_end(self.source, lemma.body)
            lines = range(lemma.line, line_at(self.source, end.stop) + 1)
            wanted = [
                target
                for target in self.unmet
                if target.line in lines and target.name in (None, lemma.name)
            ]
            self.unmet = [target for target in self.unmet if target not in wanted]
            if end.keyword == "Admitted":
                wanted += self._admitted
            passed = lemma.body
            if wanted:
                self._stops[lemma.statement] = Stop(lemma, end, tuple(wanted))
                yield self._stops[lemma.statement]
            if end.stop > self._last_admitted and all(
                (target.line or 0) < lemma.line for target in self.unmet
            ):
                return

    def finish(self) -> CoqError | None:
        """Read to the end of the file. Gives what stopped Coq, if anything did."""
        try:
            while self._next() is not None:
                pass
            assert self._session is not None
            self._session.finish()
        except CoqError as error:
            return error
        return None

    def session_at(self, lemma: Lemma) -> Session:
        """A Coq at the start of the lemma's proof: a new one, if the last was closed."""
        while self._at != lemma:
            if self._next() is None:
                raise CoqError(self._unit.shown, lemma.line, "the file changed. Try again.")
        assert self._session is not None
        return self._session

    def _next(self) -> Lemma | None:
        if self._session is None:
            self._session = self._start()
        try:
            self._at = self._session.next_lemma()
        except CoqLostError:
            raise
        except CoqError as error:
            lemma = self._at
            if lemma is None or not (self._tolerant or lemma.statement in self._stops):
                raise
            end = proof_end(self.source, lemma.body)
            if end.keyword and (error.line or 0) > line_at(self.source, end.stop):
                raise
            self._at = None
            try:
                self._session.admit(end.stop)
            except CoqError:
                raise error from None
            self.broken[lemma] = error
            self._at = self._session.next_lemma()
        return self._at
