"""What the ways of mending are given, and what they give."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from math import log2
from typing import NamedTuple, Protocol

from tactician_store.candidates.wording import pieces
from tactician_store.changes.evidence import Evidence
from tactician_store.coq.names import Names
from tactician_store.coq.protocol import TextState
from tactician_store.mend.attempt import Attempt
from tactician_store.mend.draft import Draft
from tactician_store.mend.history import ProofHistory
from tactician_store.records import Goal
from tactician_store.replay.surroundings import Surroundings
from tactician_store.script.script import Script, in_ltac2

_MOST_COMPARED = 40  # sentences before a failure whose goals are held against the old ones


class GoalSolver(Protocol):
    """The proof search as mending uses it, on the first goal in focus at a state."""

    def solve(self, state: TextState, seconds: float) -> Script | None: ...

    def ranked(self, state: TextState) -> list[str]: ...

    def fitting(self, state: TextState) -> list[str]:
        """The lemmas and hypotheses that Coq finds to fit."""


class Idea(NamedTuple):
    """Drafts that may mend one failure, and are tried together.

    A cost is minus the logarithm of a chance, as in search.
    """

    cost: float
    drafts: Callable[[], Iterable[Draft]]
    may_stand_still: bool = False  # whether another error at the same place is progress
    is_fallback: bool = False  # whether it goes before cheaper ones, once those have stalled


@dataclass(eq=False)
class MendContext:
    """What holds for the whole of one proof's mending: its names, past, dialect and deadline."""

    lookup: Names
    surroundings: Surroundings
    history: ProofHistory | None
    prover: GoalSolver | None
    is_ssreflect: bool
    is_ltac2: bool
    seconds_left: Callable[[], float]
    evidence: Evidence = field(default_factory=Evidence)
    follows_shifts: bool = True  # whether a name that Coq made up is changed in each use
    aliases: dict[str, str] = field(default_factory=dict)  # what each lost name last meant
    # What `Search` has found for some words: each lemma's name, and the words of its statement.
    searched: dict[tuple[str, ...], list[tuple[str, list[str]]]] = field(default_factory=dict)

    def sentence(self, tactic: str) -> str:
        """An Ltac1 tactic as a sentence in the proof's own language."""
        return f"{in_ltac2(tactic) if self.is_ltac2 else tactic}."

    @cached_property
    def closers(self) -> list[str]:
        """Tactics for an easy goal, plainest first."""
        loaded = [each for each in ("lia", "lra") if self.lookup.meanings(each)]
        first = ["done"] if self.is_ssreflect else []
        return [*first, "trivial", "auto", "easy", "congruence", *loaded, "eauto", "tauto"]

    @property
    def any_closer(self) -> str:
        return f"solve [{' | '.join(self.closers)}]"


@dataclass(eq=False)
class FailureCase:
    """One failure of a draft, with the evidence on which tactic is at fault."""

    context: MendContext
    attempt: Attempt
    blamed: frozenset[str]  # names whose uses have needed mending earlier in this proof

    @property
    def draft(self) -> Draft:
        return self.attempt.draft

    def goal(self, at: int) -> Goal | None:
        state = self.attempt.states[at]
        return self.attempt.stepper.goal(state) if state.focused else None

    def old_goal(self, at: int) -> Goal | None:
        history, step = self.context.history, self.draft[at].step if self.draft[at:] else None
        return None if history is None or step is None else history.exemplar.goal(step)

    def likeness(self, at: int) -> float | None:
        """How like the goal before a sentence is to the one that it once had."""
        history, old = self.context.history, self.old_goal(at)
        new = old and self.goal(at)
        return history.comparer.of_goals(old, new) if history and old and new else None

    def changed_names(self, at: int) -> list[str]:
        """The names in a sentence that are known to mean something else than they did."""
        history, names = self.context.history, dict.fromkeys(pieces(self.draft[at].text)[1::2])
        known = history.exemplar.globals if history else {}
        return [
            name
            for name in names
            if name in self.blamed
            or (history and name in known and history.translation.has_changed(name))
        ]

    @cached_property
    def suspicion(self) -> dict[int, float]:
        """For each tactic that may be at fault, the cost of thinking so."""
        suspects, costs = self.attempt.suspects, {}
        later = None  # the likeness at the suspect after it
        for rank, at in enumerate(suspects):
            likeness = self.likeness(at) if rank < _MOST_COMPARED else None
            costs[at] = 0.45 * log2(1 + rank)
            if likeness is not None and later is not None:
                if likeness > later + 0.01:
                    costs[at] = min(costs[at], 0.25)  # it is here that the goals part
                elif later == 1:
                    costs[at] += 1
            if self.changed_names(at):
                costs[at] = min(costs[at], 0.1)
            later = later if likeness is None else likeness
        return costs


Ideas = Iterator[Idea]
