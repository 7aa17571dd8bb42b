"""One Coq reading one file. `coq_plugin/protocol/server.ml` is the other end."""

import threading
from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from hashlib import md5
from pathlib import Path
from typing import Any, Literal, NamedTuple, Self

from tactician_store import definitions, exports
from tactician_store.coq import protocol
from tactician_store.coq.channel import Channel
from tactician_store.coq.decoding import add_terms, decode_goal
from tactician_store.coq.installation import Coq
from tactician_store.coq.lemma import Lemma, Span
from tactician_store.coq.passed import Passed
from tactician_store.coq.unit import Unit
from tactician_store.coq.verdict import Accepted, decode_verdict
from tactician_store.environment import file_seconds
from tactician_store.records import Goal, StoredText, Term
from tactician_store.reporting import LOGGER

# What is kept of each proof: its steps with their terms as text, its steps, or its signature.
Detail = Literal["printed", "features", "signatures"]
# Answers a call of `synth`. It is given the call, and the byte after the sentence before.
Assistant = Callable[[Channel, dict[str, Any], int], protocol.Advice]


@dataclass(frozen=True)
class Focus:
    """A goal that was asked for. A search can start from it."""

    goal: Goal
    lemma: str
    previous: str | None  # the tactic that made it
    mode: str


class Admit(NamedTuple):
    """A sentence that gives goals up."""

    span: Span
    goals: int
    levels: list[Span]  # the bullets and braces that are open there, outermost first
    ltac2: bool


@dataclass(frozen=True)
class Gaps:
    """The goals that a begun proof leaves, in the order of these fields. Spans are of its text."""

    admits: list[Admit]
    open: list[int]  # how many are in focus at the end, then in each of `levels`, innermost first
    shelved: int
    levels: list[Span]  # the bullets and braces that are open at the end, outermost first
    commands: int  # how many of its sentences are no tactics, bullets or braces
    ltac2: bool  # at the end
    groups: list[list[int]]  # the goals' positions, together where they share existential variables

    def offsets(self, lemma: Lemma) -> list[int]:
        """Where in the file each goal is left."""
        admitted = [lemma.body + each.span.start for each in self.admits for _ in range(each.goals)]
        return admitted + [lemma.last.start] * (sum(self.open) + self.shelved)


class FaultyStep(NamedTuple):
    """A recorded step that does not do again what the record says."""

    line: int
    tactic: str
    kind: str  # "does not parse", "fails" or "other goals"


class Rechecked(NamedTuple):
    steps: int
    faults: list[FaultyStep]


class Session:
    """It reads `source`, or else the unit's file.

    If the file is `trusted`, Coq has accepted it before, and the kernel skips its opaque proofs.
    """

    def __init__(
        self,
        coq: Coq,
        unit: Unit,
        detail: Detail,
        *,
        cancel: threading.Event | None = None,
        megabytes: float = float("inf"),
        source: bytes | None = None,
        trusted: bool = False,
        assistant: Assistant | None = None,
    ) -> None:
        self._assistant = assistant
        self.passed, self._unit, self._detail = Passed(), unit, detail
        self.cancel = cancel or threading.Event()  # setting it ends the Coq, from any thread
        self.has_answered = False  # whether it has found a goal while deferring proofs
        self._seconds: float | None = None
        text = _text(unit.path.read_bytes() if source is None else source)
        self.channel = Channel(coq, unit, self._note, self.cancel, megabytes)
        try:
            protocol.check_agreement(self._read(protocol.Hello()))
            assists = assistant is not None
            self._read(protocol.Open(text, detail, unit.setting, trusted, unit.patience, assists))
        except BaseException:
            self.close()
            raise

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self.channel.close()

    def serves(self, path: Path, detail: Detail) -> bool:
        return (path, detail) == (self._unit.path, self._detail)

    @contextmanager
    def limited_to(self, seconds: float) -> Iterator[None]:
        """Meanwhile Coq is killed if a request to read takes longer."""
        self._seconds = seconds
        try:
            yield
        finally:
            self._seconds = None

    def know(self, stored: Sequence[StoredText]) -> None:
        """Say which proofs may be skipped."""
        if (known := [each for each in stored if each.text.context]) != self.passed.known:
            self._read(protocol.Know(list(map(_skippable, known))))
            self.passed.known = known

    def return_to(self, source: bytes, at: int, *, outside: bool) -> None:
        """Take a new text, and go back to the last place up to a byte that it leaves as it was.

        With `outside`, that place is in no proof.
        """
        self.passed.forget(self._read(protocol.Return(_text(source), at, outside)))

    def finish(self) -> None:
        """Read the rest of the file."""
        self._read(protocol.Finish())

    def recheck(self) -> Rechecked:
        """Read the rest of the file, and run each recorded step again at its own goal."""
        sent = self._read(protocol.Recheck())
        return Rechecked(sent["steps"], [FaultyStep(*each) for each in sent["faults"]])

    def definitions(self) -> definitions.Definitions:
        """What the file has defined so far. A session that keeps only features has none."""
        return definitions.decoded(self._read(protocol.Definitions()))

    def exports(self) -> exports.Exports:
        """What a finished file gives to those that require it."""
        return exports.decoded(self._read(protocol.Exports()))

    def digests(self) -> dict[str, tuple[str, str]]:
        """Of the type and the value of each of those. They change when its meaning does."""
        return {name: (typ, value) for name, typ, value in self._read(protocol.Digests())}

    def save(self, path: Path) -> None:
        """Write the .vo of a finished file."""
        self._read(protocol.Save(str(path)))

    def next_lemma(self, skip_before: int = 0) -> Lemma | None:
        """Read up to the first tactic of the next proof, past known ones that end by a byte."""
        sent = self._read(protocol.Next(skip_before))
        return None if sent is None else Lemma.decode(sent)

    def where(self) -> tuple[int, Lemma | None]:
        """The byte after the last sentence read, and the lemma whose proof is open."""
        sent = self._read(protocol.Where())
        return sent["offset"], sent["lemma"] and Lemma.decode(sent["lemma"])

    def pass_over(self, variables: Collection[str] | None) -> None:
        """Admit the open proof, with these section variables if it has a choice, and go on."""
        self._read(protocol.PassOver(None if variables is None else sorted(variables)))

    def rewind(self, lemma: Lemma) -> None:
        """Go back to where a proof was passed over."""
        self._read(protocol.Retake(lemma.statement))
        self.passed.forget(lemma.statement)

    def index_lemmas(self) -> None:
        """Read the statements of all that is loaded, so that a search need only read newer ones."""
        self._read(protocol.Index())

    def goal_at(self, start: int, stop: int) -> Focus | None:
        """The goal before the first tactic that starts in these bytes, or else the open goal."""
        sent = self._read(protocol.GoalAt(start, stop))
        return None if sent is None else _focus(sent)

    def goal_deferring(
        self, start: int, stop: int, closed: Sequence[tuple[int, int]]
    ) -> Focus | None:
        """As `goal_at`, but opaque proofs on the way are admitted where no type depends on them.

        `closed` must cover the sections that end before the goal.
        """
        opens, ends = [span[0] for span in closed], [span[1] for span in closed]
        sent = self._read(protocol.GoalDeferring(start, stop, opens, ends))
        return None if sent is None else _focus(sent)

    def record_deferred(self, seconds: float) -> None:
        """Run deferred proofs for a while, nearest first. In Coq, their lemmas stay admitted."""
        if self.passed.deferred:
            self._read(protocol.RecordDeferred(seconds))
            self.passed.sort()

    def pose(self, term: str, seconds: float) -> Focus:
        """The goal that a term states, read as one term that runs no tactic."""
        return _focus(self.channel.ask(protocol.Pose(term), seconds=seconds))

    def gaps(self, begun: bytes) -> Gaps:
        """What the open proof would leave to do after these sentences."""
        sent = self._read(protocol.Gaps(_text(begun)))
        admits = [
            Admit(Span(a["start"], a["stop"]), a["goals"], _spans(a["levels"]), a["ltac2"])
            for a in sent["admits"]
        ]
        return Gaps(**sent | {"admits": admits, "levels": _spans(sent["levels"])})

    def choose_gaps(self, positions: Sequence[int]) -> None:
        """Have the next `Runner` that starts from what was found take only these of the gaps."""
        self._read(protocol.ChooseGaps(positions))

    def gap(self, position: int) -> Goal:
        """One of the gaps, printed."""
        return _goal(self._read(protocol.LookAtGap(position)))

    def assumptions(self, lemma: Lemma, source: bytes) -> tuple[str, ...] | None:
        """What the file's own proof of the open lemma rests on. None if it is broken."""
        script, ending = _text(source[lemma.body : lemma.last.start]), _text(lemma.last.of(source))
        sent = self._read(protocol.CheckOwn(script, file_seconds(), True, len(script), [ending]))
        verdict = decode_verdict(sent)
        return verdict.assumptions if isinstance(verdict, Accepted) else None

    def _read(self, request: protocol.Request) -> Any:
        return self.channel.ask(request, seconds=self._seconds or file_seconds())

    def _note(self, event: dict[str, Any]) -> None:
        if "fault" in event:
            LOGGER.warning("%s: %s", self._unit.shown, event["fault"])
        elif "broken" in event:
            self.passed.note_broken(event["broken"], f"{self._unit.shown}:{event['line']}")
        elif "consults" in event and self._assistant:
            self.channel.tell(self._assistant(self.channel, event["consults"], event["after"]))
        else:
            self.passed.note(event)


def _skippable(stored: StoredText) -> protocol.Skippable:
    own, source = stored.text, stored.text.source.encode(errors="surrogateescape")
    digest = md5(source, usedforsecurity=False).hexdigest()
    return protocol.Skippable(own.context or "", len(source), digest, own.variables or ())


def _text(source: bytes) -> str:
    return source.decode(errors="surrogateescape")


def _spans(sent: list[list[int]]) -> list[Span]:
    return [Span(*span) for span in sent]


def _goal(sent: dict[str, Any]) -> Goal:
    terms: list[Term] = []
    add_terms(terms, sent)
    return decode_goal(sent["state"], terms)


def _focus(sent: dict[str, Any]) -> Focus:
    return Focus(_goal(sent), sent["lemma"], sent["previous"], sent["mode"])
