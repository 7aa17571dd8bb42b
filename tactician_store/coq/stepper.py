"""Running a proof's text one sentence at a time. `coq_plugin/run/stepper.mli` is the other end."""

import time
from typing import Any, NamedTuple

from tactician_store.coq import protocol
from tactician_store.coq.decoding import add_terms, decode_goal
from tactician_store.coq.link import GRACE_SECONDS, Meter, Requests
from tactician_store.coq.protocol import Request, TextState
from tactician_store.errors import ErrorInfo, ErrorKind
from tactician_store.records import Goal, Term


class Failed(NamedTuple):
    number: int  # -1 if time ran out
    seconds: float  # that the sentence was allowed

    @property
    def is_late(self) -> bool:
        return self.number < 0


class Stepper:
    """Keeps every state, and runs no sentence twice from one."""

    def __init__(self, channel: Requests, meter: Meter | None = None) -> None:
        self._channel, self._meter = channel, meter or Meter()
        self._terms: list[Term] = []
        self._results: dict[tuple[int, str], TextState | Failed] = {}
        self._goals: dict[tuple[int, int], Goal] = {}
        self.root = TextState(*self._ask(protocol.Begin()))

    def step(
        self, state: TextState, text: str, seconds: float, *, commands: bool = False
    ) -> TextState | Failed:
        """Only the user's own text may hold `commands`."""
        known = self._results.get((state.number, text))
        is_late = isinstance(known, Failed) and known.is_late and seconds > 2 * known.seconds
        if known is not None and not is_late:
            return known
        if seconds <= 0:
            return Failed(-1, 0)
        began = time.perf_counter()
        sent = self._ask(protocol.Step(state.number, text, seconds, commands), seconds)
        self._meter.tactics_run += 1
        self._meter.coq_seconds += time.perf_counter() - began
        result = Failed(sent, seconds) if isinstance(sent, int) else TextState(*sent)
        self._results[state.number, text] = result
        return result

    def query(self, state: TextState, command: str, seconds: float) -> list[str] | Failed:
        """What a command such as `Search` prints at a state."""
        sent = self._ask(protocol.Query(state.number, command, seconds), seconds)
        return Failed(sent, seconds) if isinstance(sent, int) else list(sent)

    def ignores_bullets(self) -> bool:
        after = self.step(self.root, "-", 1)
        return not isinstance(after, Failed) and after.key == self.root.key

    def error(self, failed: Failed) -> ErrorInfo:
        """Coq's error, with its message on one line."""
        if failed.is_late:
            return ErrorInfo(ErrorKind.LATE, "It did not end in time.")
        info = protocol.decode_error(self._ask(protocol.Explain(failed.number)))
        return info._replace(message=" ".join(info.message.split()))

    def explain(self, failed: Failed) -> str:
        return self.error(failed).message

    def goal(self, state: TextState, position: int = 0) -> Goal:
        """One of those in focus, with its terms as text and as trees."""
        if (state.number, position) not in self._goals:
            sent = self._ask(protocol.Look(state.number, position))
            add_terms(self._terms, sent)
            self._goals[state.number, position] = decode_goal(sent["state"], self._terms)
        return self._goals[state.number, position]

    def single_out(self, state: TextState, position: int = 0) -> None:
        """Have the next `Runner` that starts from what was found take a goal in focus."""
        self._ask(protocol.SingleOut(state.number, position))

    def _ask(self, request: Request, seconds: float = 10) -> Any:
        return self._channel.ask(request, seconds=seconds + GRACE_SECONDS)
