"""Walking through a file to the lemmas that are wanted, whatever befalls Coq on the way."""

import threading
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial

from tactician_store.coq.channel import CoqLostError
from tactician_store.coq.installation import Coq
from tactician_store.coq.lemma import Lemma
from tactician_store.coq.passed import GivenUp, Skipped
from tactician_store.coq.sentences import is_statement, last_mention, sentences
from tactician_store.coq.session import Assistant, Detail, Focus, Session
from tactician_store.coq.unit import Unit
from tactician_store.errors import CoqError, ErrorKind
from tactician_store.project.sources import read_source
from tactician_store.records import StoredText
from tactician_store.reporting import LOGGER
from tactician_store.session.pool import SessionPool
from tactician_store.session.wanted import (
    first_chance,
    is_named_by,
    is_whole_file,
    last_chance,
    nested,
)
from tactician_store.settings import Target

# For proofs that are passed over, by the byte of the statement: the section variables to take.
Variables = Mapping[int, frozenset[str]]


@dataclass(frozen=True)
class Stop:
    """A wanted lemma, and the targets that name it."""

    lemma: Lemma
    targets: tuple[Target, ...]


@dataclass(frozen=True)
class Breakage:
    """A sentence that Coq refuses."""

    lemma: Lemma | None  # None if the reading ended there
    offset: int  # the byte after the sentence before it
    error: CoqError

    @property
    def is_endless(self) -> bool:
        """Whether it ran past the unit's patience."""
        return self.lemma is not None and self.error.info.kind == ErrorKind.LATE


class Walk:
    """Takes one Coq through a file, and stops at each lemma that a target wants.

    `unmet` holds the targets with a line or a name that no stop has covered so far.

    A wanted lemma's own proof may be broken, and if `tolerant` any may. Each such is noted in
    `broken` and passed over, with the section variables in `variables` or else the likely ones.

    `stored` holds the file's proofs in the store, oldest first. With `skip`, those that are still
    the same are not run. With a `pool`, the walk starts where an earlier one left its Coq.
    """

    def __init__(
        self,
        coq: Coq,
        unit: Unit,
        targets: Sequence[Target] = (),
        *,
        tolerant: bool = False,
        detail: Detail = "features",
        variables: Variables | None = None,
        cancel: threading.Event | None = None,
        stored: Sequence[StoredText] = (),
        skip: bool = False,
        pool: SessionPool | None = None,
        endless: Mapping[int, Breakage] | None = None,
        source: bytes | None = None,
        assistant: Assistant | None = None,
    ) -> None:
        self._assistant = assistant
        self.endless = dict(endless or {})  # proofs that are not waited for a second time
        self._coq, self._unit, self._detail, self._cancel = coq, unit, detail, cancel
        self._tolerant, self._targets, self._pool = tolerant, targets, pool
        self.source = read_source(unit.path, unit.shown) if source is None else source
        self.variables = dict(variables or {})
        self.lemmas: dict[int, Lemma] = {}  # these two by the byte of the statement
        self.broken: dict[int, Breakage] = {}
        self.unmet = [t for t in targets if not is_whole_file(t)]
        self._taken_before = {each.name: each.text.variables for each in stored}
        named = {t.name.rpartition(".")[2] for t in targets if t.name and t.line is None}
        self._skippable = [x for x in stored if skip and x.name.rpartition(".")[2] not in named]
        self._stops: set[int] = set()
        self._session: Session | None = None
        self._at: Lemma | None = None

    @property
    def session(self) -> Session:
        """The Coq. If the last was closed, a new one at a place before the first wanted lemma."""
        chances = (first_chance(target, self.source) for target in self._targets)
        return self._session or self._start(min(chances, default=0), outside=True)

    def close(self) -> None:
        if self._session is not None and self._pool is not None:
            self._pool.give_back(self._session)
        elif self._session is not None:
            self._session.close()
        self._session = self._at = None

    def discard(self) -> None:
        """End the Coq, which can no longer be relied on."""
        if self._session is not None:
            self._session.close()
        self.close()

    def stops(self) -> Iterator[Stop]:
        """The wanted lemmas, in order. Raises `CoqError` if Coq refuses what precedes one."""
        passed, ends = -1, {target: last_chance(target, self.source) for target in self._targets}
        starts = {t: first_chance(t, self.source) for t in self._targets if t.line is not None}
        while any(self._may_follow(target, passed, end) for target, end in ends.items()):
            ahead = (starts[t] for t in self.unmet if t in starts and ends[t] > passed)
            if (lemma := self.next(min(ahead, default=len(self.source)))) is None:
                return
            if lemma.statement <= passed:
                continue  # read again by a new Coq
            passed = lemma.statement
            if wanted := tuple(target for target in ends if self._wants(target, lemma)):
                self.unmet = [target for target in self.unmet if target not in wanted]
                self._stops.add(lemma.statement)
                yield Stop(lemma, wanted)

    def next(self, skip_before: int = 0) -> Lemma | None:
        """The next lemma, with Coq at the start of its proof."""
        if self._at is not None and self._at.statement in self.endless:
            self.give_up(self.endless[self._at.statement])
        self._at = None
        while True:
            try:
                self._at = self.session.next_lemma(skip_before)
            except CoqError as error:
                self._get_past(error)
                continue
            if self._at is not None:
                self.lemmas[self._at.statement] = self._at
            return self._at

    def goal_at(self, start: int, stop: int) -> Focus | None:
        """The goal at a span, as `Session.goal_at` gives it, past any broken proofs above."""
        self.close()
        session = self._start(start, outside=False)
        return self._read_past_broken(start, partial(session.goal_at, start, stop))

    def finish(self) -> CoqError | None:
        """Read to the end of the file. Gives what stopped Coq, if anything did."""
        try:
            while True:
                while self.next() is not None:
                    pass
                try:
                    self.session.finish()
                    return None
                except CoqError as error:  # the last proof may lack its ending
                    self._get_past(error)
        except CoqError as error:
            return error

    def warn_of_given_up(self) -> None:
        for given_up in self.session.passed.given_up.values():
            LOGGER.warning("%s, and was taken as admitted.", given_up.why)

    def session_at(self, lemma: Lemma) -> Session:
        """A Coq at the start of the lemma's proof."""
        while self._at != lemma:
            if self.next(lemma.statement) is None:
                raise CoqError(self._unit.shown, lemma.line, "the file changed. Try again.")
        return self.session

    def edit(self, source: bytes) -> None:
        """Take another text, and go back to before the first lemma or command that differs."""
        self.source, self._at = source, None
        if self._session is not None:
            self._session.return_to(source, len(source), outside=True)
        kept = self._session.where()[0] if self._session else 0
        self.lemmas = {at: each for at, each in self.lemmas.items() if at < kept}
        self.broken = {at: each for at, each in self.broken.items() if at < kept}
        self.endless = {at: each for at, each in self.endless.items() if at < kept}

    def retake(self, lemma: Lemma) -> None:
        """Go back to a broken proof, and pass over it with what `variables` holds now."""
        self.session.rewind(lemma)
        self.broken = {at: each for at, each in self.broken.items() if at <= lemma.statement}
        self._pass_over(lemma)

    def likely_variables(self, lemma: Lemma) -> frozenset[str]:
        """The optional section variables that a proof took, by the store or else by its text."""
        if lemma.ending == "Admitted":
            return lemma.optional_names
        if (before := self._taken_before.get(lemma.full_name)) is None:
            return lemma.optional_names & lemma.named
        return frozenset().union(*(needs for name, needs in lemma.optional if name in before))

    def is_recorded(self, lemma: Lemma) -> bool:
        """Whether the store has the variables that a lemma took, and they are all still there."""
        before = self._taken_before.get(lemma.full_name)
        return before is not None and lemma.section.issuperset(before)

    def _start(self, at: int, *, outside: bool) -> Session:
        if self._pool is None:
            self._session = session = Session(
                self._coq,
                self._unit,
                self._detail,
                cancel=self._cancel,
                source=self.source,
                assistant=self._assistant,
            )
        else:
            session = self._pool.take(self._coq, self._unit, self._detail, self.source[:at])
            self._session = session
        known, passed = session.passed.known, session.passed
        session.know(self._skippable)
        # A kept Coq must go back to before whatever a new one would have done otherwise.
        is_alike = self._tolerant and not self.variables and known == passed.known
        doubts = [s for s, each in passed.given_up.items() if not is_alike or each.until > at]
        if known != passed.known:
            still = {(each.version, each.position) for each in passed.known}
            skipped = ((s, p.stored) for s, p in passed.proofs.items() if isinstance(p, Skipped))
            doubts += [s for s, each in skipped if (each.version, each.position) not in still]
        session.return_to(self.source, min([at, *doubts, *passed.deferred]), outside=outside)
        return session

    def _read_past_broken(self, before: int, read: Callable[[], Focus | None]) -> Focus | None:
        while True:
            try:
                return read()
            except CoqError as error:
                self._get_past(error, before)

    def _get_past(self, error: CoqError, before: int | None = None) -> None:
        # An error with no line is not the file's fault, and so shows no proof to be broken.
        if isinstance(error, CoqLostError) or error.line is None:
            raise error
        offset, lemma = self.session.where()
        if lemma is None or not (self._tolerant or lemma.statement in self._stops):
            raise error
        if before is not None and self._end_of(lemma) > before:
            raise error
        lemma = self.lemmas.setdefault(lemma.statement, lemma)
        self.give_up(Breakage(lemma, offset, error))

    def give_up(self, breakage: Breakage) -> None:
        """Pass over the open proof, which is broken."""
        lemma, error, self._at = breakage.lemma, breakage.error, None
        assert lemma is not None
        try:
            self._pass_over(lemma)
        except CoqError:
            raise error from None
        self.broken[lemma.statement] = breakage
        if breakage.is_endless:
            self.endless[lemma.statement] = breakage
        given_up = GivenUp.at(f"{error.file}:{error.line}", self._end_of(lemma), lemma.full_name)
        self.session.passed.given_up[lemma.statement] = given_up

    def _end_of(self, lemma: Lemma) -> int:
        """A proof that lacks its ending may go on up to the next statement."""
        if lemma.ending:
            return lemma.last.stop
        later = (at for at, _ in sentences(self.source, lemma.last.stop))
        return next((at for at in later if is_statement(self.source, at)), len(self.source) + 1)

    def _pass_over(self, lemma: Lemma) -> None:
        variables = self.variables.get(lemma.statement, self.likely_variables(lemma))
        self.session.pass_over(variables if lemma.optional else None)

    def _wants(self, target: Target, lemma: Lemma) -> bool:
        if is_whole_file(target):
            return lemma.ending == "Admitted"
        is_due = target.line is None or target in self.unmet
        return is_due and is_named_by(target, lemma, self.source)

    def _may_follow(self, target: Target, passed: int, end: int) -> bool:
        """Whether a target may want a lemma after the one whose statement starts at `passed`."""
        if target.line is not None and target not in self.unmet:
            return False
        if passed < 0:
            return end >= 0
        lemma = self.lemmas[passed]
        if target.name is not None and target not in self.unmet:
            # Modules may each have a lemma of the name.
            return last_mention(self.source, target.name, stated=True) > lemma.last.stop
        return end >= lemma.last.stop or any(start < end for start in nested(lemma, self.source))
