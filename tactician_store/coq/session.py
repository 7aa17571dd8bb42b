"""One Coq reading one file. `coq_plugin/server.ml` is the other end."""

import threading
from dataclasses import dataclass
from functools import partial
from typing import Any, Self

from tactician_store.coq.channel import Channel
from tactician_store.coq.decoding import add_proof, decode_state, decode_terms
from tactician_store.coq.installation import Coq
from tactician_store.coq.process import file_seconds
from tactician_store.coq.unit import Unit
from tactician_store.records import Goal, Recording


@dataclass(frozen=True)
class Lemma:
    """A proof that has been opened. `statement` and `body` are the bytes at which they start."""

    name: str
    path: str
    line: int
    statement: int
    body: int
    ltac1: bool

    @property
    def full_name(self) -> str:
        return f"{self.path}.{self.name}" if self.path else self.name


@dataclass(frozen=True)
class Focus:
    """A goal that was asked for. It is gap 0 for a search that starts now."""

    goal: Goal
    lemma: str
    previous: str | None  # the tactic that made it


@dataclass(frozen=True)
class Gaps:
    """The goals that a begun proof leaves. Searches number them in this order."""

    admits: list[tuple[int, int, int]]  # a sentence's start and stop, and the goals it gives up
    open: list[int]  # how many are in focus at the end, then in each bullet or brace around that


class Session:
    """Reads forward only. `recording` holds the proofs that have ended so far."""

    def __init__(
        self,
        coq: Coq,
        unit: Unit,
        *,
        printed: bool,
        cancel: threading.Event | None = None,
        megabytes: float = float("inf"),
    ) -> None:
        self.recording = Recording()
        self.channel = Channel(coq, unit, partial(add_proof, self.recording), cancel, megabytes)
        try:
            self._read("open", unit.path, str(printed).lower())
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
        return None if sent is None else Lemma(**sent)

    def admit(self, resume: int) -> None:
        """Admit the open proof, and go on at the byte `resume`."""
        self._read("admit", resume)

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
        sent = self._read("gaps", begun.decode(errors="surrogateescape"))
        return Gaps([(start, stop, count) for start, stop, count in sent["admits"]], sent["open"])

    def _read(self, *request: object) -> Any:
        return self.channel.ask(*request, seconds=file_seconds())


def _focus(sent: dict[str, Any]) -> Focus:
    terms = decode_terms(sent["terms"])
    goal = Goal.of(decode_state(sent["state"], terms), {term.id: term for term in terms})
    return Focus(goal, sent["lemma"], sent["previous"])
