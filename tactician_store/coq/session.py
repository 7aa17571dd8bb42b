"""One Coq reading one file. `coq_plugin/protocol/server.ml` is the other end."""

import logging
import threading
from collections.abc import Collection
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple, Self

from tactician_store.coq.channel import Channel
from tactician_store.coq.decoding import add_proof, decode_state, decode_terms
from tactician_store.coq.installation import Coq
from tactician_store.coq.lemma import Lemma, Signature, Span
from tactician_store.coq.process import file_seconds
from tactician_store.coq.unit import Unit
from tactician_store.coq.verdict import Accepted, decode_verdict
from tactician_store.records import Goal, Recording

# What is kept of each proof: its steps with their terms as text, its steps, or its signature.
Detail = Literal["printed", "features", "signatures"]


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


class Session:
    """`recording` or `signatures` holds the proofs that have ended so far."""

    def __init__(
        self,
        coq: Coq,
        unit: Unit,
        detail: Detail,
        *,
        cancel: threading.Event | None = None,
        megabytes: float = float("inf"),
    ) -> None:
        self.recording = Recording()
        self.signatures: dict[int, Signature | None] = {}  # by the byte of the statement
        self._shown = unit.shown
        self.channel = Channel(coq, unit, self._note, cancel, megabytes)
        try:
            self._read("open", unit.path, detail)
        except BaseException:
            self.close()
            raise

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self.channel.close()

    def finish(self) -> None:
        """Read the rest of the file."""
        self._read("finish")

    def next_lemma(self) -> Lemma | None:
        """Read up to the first tactic of the next proof."""
        sent = self._read("next")
        return None if sent is None else Lemma.decode(sent)

    def where(self) -> tuple[int, int | None]:
        """The byte after the last sentence read, and that of the open proof's statement."""
        sent = self._read("where")
        return sent["offset"], sent["statement"]

    def pass_over(self, variables: Collection[str] | None) -> None:
        """Admit the open proof, with these section variables if it has a choice, and go on."""
        self._read(*(["pass"] if variables is None else ["pass_using", *variables]))

    def rewind(self, lemma: Lemma) -> None:
        """Go back to where a proof was passed over."""
        self._read("rewind", lemma.statement)
        self.signatures = {at: s for at, s in self.signatures.items() if at < lemma.statement}

    def index_lemmas(self) -> None:
        """Read the statements of all that is loaded, so that a search need only read newer ones."""
        self._read("index")

    def goal_at(self, start: int, stop: int) -> Focus | None:
        """The goal before the first tactic that starts in these bytes, or else the open goal."""
        sent = self._read("goal_at", start, stop)
        return None if sent is None else _focus(sent)

    def pose(self, term: str, seconds: float) -> Focus:
        """The goal that a term states, read as one term that runs no tactic."""
        return _focus(self.channel.ask("pose", term, seconds=seconds))

    def gaps(self, begun: bytes) -> Gaps:
        """What the open proof would leave to do after these sentences."""
        sent = self._read("gaps", _text(begun))
        admits = [
            Admit(Span(a["start"], a["stop"]), a["goals"], _spans(a["levels"]), a["ltac2"])
            for a in sent["admits"]
        ]
        levels = _spans(sent["levels"])
        return Gaps(admits, sent["open"], sent["shelved"], levels, sent["commands"], sent["ltac2"])

    def assumptions(self, lemma: Lemma, source: bytes) -> tuple[str, ...] | None:
        """What the file's own proof of the open lemma rests on. None if it is broken."""
        script, ending = _text(source[lemma.body : lemma.last.start]), _text(lemma.last.of(source))
        sent = self._read("check", script, file_seconds(), "true", len(script), ending)
        verdict = decode_verdict(sent)
        return verdict.assumptions if isinstance(verdict, Accepted) else None

    def _read(self, *request: object) -> Any:
        return self.channel.ask(*request, seconds=file_seconds())

    def _note(self, event: dict[str, Any]) -> None:
        if "fault" in event:
            logging.getLogger("tactician_store").warning("%s: %s", self._shown, event["fault"])
        elif "closed" in event:
            sent = event["as"]
            self.signatures[event["closed"]] = sent and Signature(
                frozenset(sent["variables"]), sent["universes"], sent["transparent"]
            )
        else:
            add_proof(self.recording, event)


def _text(source: bytes) -> str:
    return source.decode(errors="surrogateescape")


def _spans(sent: list[list[int]]) -> list[Span]:
    return [Span(*span) for span in sent]


def _focus(sent: dict[str, Any]) -> Focus:
    terms = decode_terms(sent["terms"])
    goal = Goal.of(decode_state(sent["state"], terms), {term.id: term for term in terms})
    return Focus(goal, sent["lemma"], sent["previous"], sent["mode"])
