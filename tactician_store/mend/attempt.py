"""A draft, run as far as Coq accepts it."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

from tactician_store.coq.protocol import TextState
from tactician_store.coq.stepper import Failed, Stepper
from tactician_store.errors import ErrorInfo, ErrorKind
from tactician_store.mend.draft import BULLET, ORNAMENT, TACTIC, Draft, Sentence


@dataclass(eq=False)
class Attempt:
    """A draft that has been run up to the first sentence that Coq refuses, or to its end."""

    stepper: Stepper
    draft: Draft
    states: list[TextState]  # before each sentence that ran, and after the last
    failed: Failed | None

    @classmethod
    def of(cls, stepper: Stepper, draft: Draft, seconds: Callable[[Sentence], float]) -> "Attempt":
        states = [stepper.root]
        for each in draft:
            after = stepper.step(states[-1], each.text, seconds(each), commands=each.may_be_command)
            if isinstance(after, Failed):
                return cls(stepper, draft, states, after)
            states.append(after)
        return cls(stepper, draft, states, None)

    @property
    def at(self) -> int:
        """The position of the sentence that failed, or the number of them."""
        return len(self.states) - 1

    @property
    def state(self) -> TextState:
        return self.states[-1]

    @property
    def is_complete(self) -> bool:
        return self.failed is None and not self.state.open and not self.state.shelved

    @property
    def is_unfinished(self) -> bool:
        """Whether a goal is still in focus where the text takes it to be solved."""
        if not self.state.focused or self.failed is None:
            return bool(self.state.focused)
        return self.draft[self.at].role == BULLET

    @cached_property
    def error(self) -> ErrorInfo:
        if self.failed is None:
            message = "" if self.is_complete else "Attempt to save an incomplete proof."
            return ErrorInfo(ErrorKind.OTHER, message)
        return self.stepper.error(self.failed)

    @cached_property
    def passed(self) -> frozenset[int]:
        """The author's sentences that ran, by their origins."""
        ran = (each for each in self.draft[: self.at] if each.role != ORNAMENT)
        return frozenset(each.origin for each in ran if each.origin is not None)

    @cached_property
    def lineage(self) -> list[int]:
        """The tactics that led to the goal at the failure, nearest first."""
        found, fewest = [], self.state.open
        for at in reversed(range(self.at)):
            if self.states[at].open <= fewest:
                fewest = self.states[at].open
                found += [at] if self.draft[at].role == TACTIC else []
        return found

    @cached_property
    def suspects(self) -> list[int]:
        """The tactics that may be at fault: the one that failed, the last, and its lineage."""
        last = [
            at for at in range(min(self.at + 1, len(self.draft))) if self.draft[at].role == TACTIC
        ]
        near = [at for at in last[:-3:-1] if at == self.at or self.at - at <= 2]
        return list(dict.fromkeys((*near, *self.lineage)))

    def marks(self, at: int) -> list[str]:
        """The bullets and braces that are open before a sentence, outermost first."""
        marks: list[str] = []
        for each in self.draft[:at]:
            marks = _after(marks, each)
        return marks

    def block_end(self, at: int) -> int:
        """Where the bullet or brace ends that is open before a sentence."""
        outer = marks = self.marks(at)
        for later in range(at, len(self.draft)):
            marks = _after(marks, each := self.draft[later])
            if each.role == BULLET and len(marks) < len(outer) + (each.text != "}"):
                return later
        return len(self.draft)


def _after(marks: list[str], sentence: Sentence) -> list[str]:
    if sentence.role != BULLET:
        return marks
    if sentence.text.endswith("{"):
        return [*marks, "{"]
    braces = max((at + 1 for at, mark in enumerate(marks) if mark == "{"), default=0)
    if sentence.text == "}":
        return marks[: max(braces - 1, 0)]
    at = marks.index(sentence.text, braces) if sentence.text in marks[braces:] else len(marks)
    return [*marks[:at], sentence.text]
