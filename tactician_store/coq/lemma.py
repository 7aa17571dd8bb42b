"""A proof that Coq has opened, as its parser sees it. Places are bytes of the file."""

from dataclasses import dataclass
from typing import Any, NamedTuple, Self

LTAC1, LTAC2 = "Classic", "Ltac2"  # Coq's names for the proof modes


class Span(NamedTuple):
    start: int
    stop: int

    def of(self, source: bytes) -> bytes:
        return source[self.start : self.stop]


class ProofSentence(NamedTuple):
    """A sentence of a proof. `coq_plugin/record/extent.mli` lists the roles."""

    role: str
    span: Span


class Signature(NamedTuple):
    """What later lines can see of a lemma besides its statement."""

    variables: frozenset[str]  # the section variables that it takes
    universes: int  # how many it is polymorphic in
    transparent: bool


@dataclass(frozen=True)
class Lemma:
    name: str
    names: tuple[str, ...]  # its own, and those of the statements that share its proof
    path: str  # the modules around it within the file, dotted
    line: int
    statement: int
    body: int  # after the statement, and after its `Proof` and `Proof Mode` sentences
    keyword: Span | None  # the `Proof` sentence
    mode: str
    parts: tuple[ProofSentence, ...]
    ending: str  # "Qed", "Defined", "Admitted", "Abort", "Proof" for a term, or "" if it has none
    last: Span  # of the ending; with none, an empty span after the last tactic
    # The section variables that its proof may take or leave, each with those that it needs.
    optional: tuple[tuple[str, frozenset[str]], ...]
    named: frozenset[str]  # the section variables that its proof's words stand for or rest on
    section: frozenset[str]  # all the section variables that there are

    @classmethod
    def decode(cls, sent: dict[str, Any]) -> Self:
        ending, *last = sent["ending"]
        return cls(
            sent["name"],
            tuple(sent["names"]),
            sent["path"],
            sent["line"],
            sent["statement"],
            sent["body"],
            sent["keyword"] and Span(*sent["keyword"]),
            sent["mode"],
            tuple(ProofSentence(role, Span(*span)) for role, *span in sent["parts"]),
            ending,
            Span(*last),
            tuple((name, frozenset(needs)) for name, needs in sent["optional"]),
            frozenset(sent["named"]),
            frozenset(sent["section"]),
        )

    @property
    def full_name(self) -> str:
        return f"{self.path}.{self.name}" if self.path else self.name

    @property
    def span(self) -> Span:
        return Span(self.statement, self.last.stop)

    @property
    def optional_names(self) -> frozenset[str]:
        return frozenset(name for name, _ in self.optional)

    @property
    def commands(self) -> list[Span]:
        """What must stay when the proof is replaced. Coq has refused a `Proof` that comes first."""
        parts = self.parts[1:] if self.parts and self.parts[0].role == "keyword" else self.parts
        return [span for role, span in parts if role in ("command", "keyword")]

    def is_called(self, name: str) -> bool:
        """By a short name, or with any of the modules around it."""
        return any(f".{self.path}.{own}".endswith(f".{name}") for own in self.names)
