"""Questions about the goals of a search. None of them changes it."""

from collections.abc import Sequence
from typing import NamedTuple

from tactician_store.coq import protocol
from tactician_store.coq.decoding import add_terms, decode_goal
from tactician_store.coq.link import SearchLink
from tactician_store.coq.protocol import GoalGroup, Proposal
from tactician_store.records import Goal, Term
from tactician_store.results import Subgoal


class Nature(NamedTuple):
    """What a lemma's statement, and the goals of a search, say of their terms."""

    statement: str  # "data", "witness" or "specified"; see `coq_plugin/terms/nature.mli`
    goals: str  # the same, of the goal that says least
    must_compute: bool


class Goals:
    def __init__(self, link: SearchLink) -> None:
        self._link, self._ask = link, link.ask
        self._terms: list[Term] = []

    def first(self, node: GoalGroup, *, trees: bool = False) -> Goal:
        """A node's first goal, unprinted. A term has its tree once that has been asked for."""
        sent = self._ask(protocol.Describe(node.number, trees))
        add_terms(self._terms, sent)
        return decode_goal(sent["state"], self._terms)

    def printed(self, nodes: Sequence[GoalGroup]) -> tuple[Subgoal, ...]:
        """The goals of some nodes as text, with the hypotheses that the root does not have."""
        sent = self._ask(protocol.Show([node.number for node in nodes]))
        return tuple(Subgoal(goal, tuple(hypotheses)) for goal, hypotheses in sent)

    def subterm(self, node: GoalGroup, hypothesis: str, path: Sequence[int]) -> str | None:
        """The text of a part of a hypothesis or the conclusion. None if it cannot be written."""
        text: str | None = self._ask(protocol.Subterm(node.number, hypothesis, path))
        return text

    def hypothesis_names(self, nodes: Sequence[GoalGroup]) -> list[list[str]]:
        """A list for each goal of some nodes, oldest first."""
        return list(self._ask(protocol.Names([node.number for node in nodes])))

    def skeletons(self, node: GoalGroup) -> list[int]:
        """A nameless feature for each hypothesis of a node's first goal, then its conclusion."""
        return list(self._ask(protocol.Skeletons(node.number)))

    def structure(self, node: GoalGroup) -> list[Proposal]:
        """What a node's first goal holds to split, unfold or do induction on."""
        return list(map(Proposal._make, self._ask(protocol.Structure(node.number))))

    def lemmas(self, node: GoalGroup, favoured: Sequence[str]) -> list[Proposal]:
        """The lemmas that fit a node's first goal. Those with these last names get a head start."""
        return list(map(Proposal._make, self._ask(protocol.Lemmas(node.number, favoured))))

    def finishers(self, node: GoalGroup) -> list[Proposal]:
        """The few lemmas most likely to finish a node's first goal."""
        return list(map(Proposal._make, self._ask(protocol.Finishers(node.number))))

    def counterexample(self, node: GoalGroup, effort: float) -> dict[str, str] | None:
        """Values with which Coq has proved a node's first goal false.

        `effort` is the work to spend, in seconds of an idle core.
        """
        if node.has_evar or not node.goals:
            return None
        sent = self._ask(protocol.Refute(node.number, effort, self._link.seconds_left()))
        self._link.meter.tactics_run += sent is not None  # the one that confirms it
        return None if sent is None else dict(sent)

    def nature(self) -> Nature:
        return Nature(**self._ask(protocol.Nature()))

    def furthest(self) -> int:
        """The position of the last of the root's goals that a tactic has been tried on."""
        return int(self._ask(protocol.Furthest()))

    def rehearse(self) -> list[tuple[GoalGroup, str, int]]:
        """Run the lemma's own proof, for training. Gives each step's goal, tactic and parent."""
        steps = self._ask(protocol.Rehearse())
        return [(GoalGroup(*step["group"]), step["tactic"], step["parent"]) for step in steps]
