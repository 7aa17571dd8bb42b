"""Walking through a file to the lemmas that are wanted, whatever befalls Coq on the way."""

import threading
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial

from tactician_store.coq.channel import CoqLostError
from tactician_store.coq.installation import Coq
from tactician_store.coq.lemma import Lemma
from tactician_store.coq.sentences import last_mention, line_at, sentences
from tactician_store.coq.session import Detail, Session
from tactician_store.coq.unit import Unit
from tactician_store.errors import CoqError
from tactician_store.project.sources import read_source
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


def likely_variables(lemma: Lemma) -> frozenset[str]:
    """The optional section variables that a proof took, as far as its text tells."""
    return (
        lemma.optional_names if lemma.ending == "Admitted" else lemma.optional_names & lemma.named
    )


def is_whole_file(target: Target) -> bool:
    return target.line is None and target.name is None


def is_named_by(target: Target, lemma: Lemma, source: bytes) -> bool:
    """Whether a lemma has the target's name and covers its line, if it has those."""
    if target.name is not None and not lemma.is_called(target.name):
        return False
    return target.line is None or lemma.line <= target.line <= line_at(source, lemma.last.stop)


class Walk:
    """`unmet` holds the targets with a line or a name that no stop has covered so far.

    A wanted lemma's own proof may be broken, and if `tolerant` any may. Each such is noted in
    `broken` and passed over, with the section variables in `variables` or else the likely ones.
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
    ) -> None:
        self._unit, self._tolerant, self._targets = unit, tolerant, targets
        self._start = partial(Session, coq, unit, detail, cancel=cancel)
        self.source = read_source(unit.path, unit.shown)
        self.variables = dict(variables or {})
        self.lemmas: dict[int, Lemma] = {}  # these two by the byte of the statement
        self.broken: dict[int, Breakage] = {}
        self.unmet = [t for t in targets if not is_whole_file(t)]
        self._stops: set[int] = set()
        self._session: Session | None = None
        self._at: Lemma | None = None

    @property
    def session(self) -> Session:
        """A new one, at the top of the file, if the last was closed."""
        if self._session is None:
            self._session = self._start()
        return self._session

    def close(self) -> None:
        if self._session is not None:
            self._session.close()
        self._session = self._at = None

    def stops(self) -> Iterator[Stop]:
        """The wanted lemmas, in order. Raises `CoqError` if Coq refuses what precedes one."""
        passed, ends = -1, {target: self._last_chance(target) for target in self._targets}
        while any(self._may_follow(target, passed, end) for target, end in ends.items()):
            if (lemma := self.next()) is None:
                return
            if lemma.statement <= passed:
                continue  # read again by a new Coq
            passed = lemma.statement
            if wanted := tuple(target for target in ends if self._wants(target, lemma)):
                self.unmet = [target for target in self.unmet if target not in wanted]
                self._stops.add(lemma.statement)
                yield Stop(lemma, wanted)

    def next(self) -> Lemma | None:
        """The next lemma, with Coq at the start of its proof."""
        self._at = None
        while True:
            try:
                self._at = self.session.next_lemma()
            except CoqError as error:
                self._get_past(error)
                continue
            if self._at is not None:
                self.lemmas[self._at.statement] = self._at
            return self._at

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

    def session_at(self, lemma: Lemma) -> Session:
        """A Coq at the start of the lemma's proof."""
        while self._at != lemma:
            if self.next() is None:
                raise CoqError(self._unit.shown, lemma.line, "the file changed. Try again.")
        return self.session

    def retake(self, lemma: Lemma) -> None:
        """Go back to a broken proof, and pass over it with what `variables` holds now."""
        self.session.rewind(lemma)
        self.broken = {at: each for at, each in self.broken.items() if at <= lemma.statement}
        self._pass_over(lemma)

    def _get_past(self, error: CoqError) -> None:
        # An error with no line is not the file's fault, and so shows no proof to be broken.
        if isinstance(error, CoqLostError) or error.line is None:
            raise error
        offset, statement = self.session.where()
        if statement is None or not (self._tolerant or statement in self._stops):
            raise error
        try:
            self._pass_over(lemma := self.lemmas[statement])
        except CoqError:
            raise error from None
        self.broken[statement] = Breakage(lemma, offset, error)

    def _pass_over(self, lemma: Lemma) -> None:
        variables = self.variables.get(lemma.statement, likely_variables(lemma))
        self.session.pass_over(variables if lemma.optional else None)

    def _wants(self, target: Target, lemma: Lemma) -> bool:
        if is_whole_file(target):
            return lemma.ending == "Admitted"
        is_due = target.line is None or target in self.unmet
        return is_due and is_named_by(target, lemma, self.source)

    def _last_chance(self, target: Target) -> int:
        """A byte past which no lemma that a target wants can start."""
        if target.line is not None:
            return sum(len(line) + 1 for line in self.source.split(b"\n")[: target.line])
        if target.name is None:
            return last_mention(self.source, "Admitted")
        return len(self.source)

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
        return end >= lemma.last.stop or any(start < end for start in _nested(lemma, self.source))


def _nested(lemma: Lemma, source: bytes) -> list[int]:
    """Where the lemmas that are nested in a proof start. Each is a command of several sentences."""
    return [at for at, stop in lemma.commands if len(list(sentences(source[at:stop]))) > 1]
