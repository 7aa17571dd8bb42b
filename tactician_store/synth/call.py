"""What Coq says when it runs one of our commands. `coq_plugin/editor/editor.ml` sends it."""

from dataclasses import dataclass, replace
from typing import Any, Self


@dataclass(frozen=True)
class Leaf:
    """The part of a sentence, between its `;` and `|`, in which `synth` stands."""

    start: int
    stop: int
    column: int
    text: str  # without comments, and on one line
    standing: str  # "inner", "last" or "whole"; see `coq_plugin/compat/compat.mli`
    scripts: list[str]  # that were found for its goals before this one


@dataclass(frozen=True)
class Call:
    """One run of `Suggest`, `synth` or `Fill` on one goal."""

    call: str  # "suggest", "synth" or "fill"
    seconds: int | None
    allowed: float | None  # the seconds that are left of a `Timeout` around it
    hints: list[str]
    lemma: str
    is_placed: bool  # whether the goal is part of the proof's term yet
    mode: str
    path: str
    module: str
    loaded: list[str]
    proofs: list[int]
    previous: str | None
    leaf: Leaf | None  # None outside a sentence of Ltac1
    bullets: list[str] | None  # those that are open, or None if another goal is in focus
    program: str  # the name of the program that Coq runs as

    @classmethod
    def decode(cls, sent: dict[str, Any]) -> Self:
        call = cls(**sent)
        return replace(call, leaf=Leaf(**sent["leaf"])) if sent["leaf"] else call

    @property
    def full_name(self) -> str:
        return ".".join(filter(None, (self.path, self.lemma)))

    def seconds_or(self, default: float) -> float:
        asked = default if self.seconds is None else self.seconds
        return asked if self.allowed is None else min(asked, self.allowed)
