"""Running tactics on one lemma's proof states. `coq_plugin/protocol/searching.ml` is the other end."""

import time
from collections.abc import Iterable, Sequence
from contextlib import AbstractContextManager
from functools import cached_property
from itertools import chain
from pathlib import Path
from typing import Any, NamedTuple, Protocol

from tactician_store.coq.channel import Channel
from tactician_store.coq.decoding import decode_terms
from tactician_store.coq.verdict import Refused, Verdict, decode_verdict
from tactician_store.records import Goal, Term
from tactician_store.results import Subgoal

# Some tactics cannot be interrupted. Coq is killed if one runs this long past its time.
_GRACE_SECONDS = 2.0
_PATIENCE_SECONDS = 30.0  # past their own limits, for tactics in a search that has long to go


class GoalGroup(NamedTuple):
    """Goals that share existential variables, and so are solved together. Most often one."""

    number: int
    key: int  # equal for nodes that the same script solves
    shape: int  # equal for nodes that differ only in the names of hypotheses
    goals: int
    size: int
    hypotheses: int
    has_evar: bool


class Trial(NamedTuple):
    """What a tactic did to a node's first goal."""

    tactic: str
    failure: str | None  # "failed", "late", or "invalid" if it can work on no goal
    made: int  # goals in place of the first
    nodes: tuple[GoalGroup, ...]  # all that is left of the node
    seconds: float


class Proposal(NamedTuple):
    """Something that Coq finds worth trying on a goal. See `coq_plugin/candidates/proposal.mli`."""

    kind: str
    subject: str  # a lemma, hypothesis, constant or term
    place: str
    measures: list[int]  # in hundredths


class Nature(NamedTuple):
    """What a lemma's statement, and the goals of a search, say of their terms."""

    statement: str  # "data", "witness" or "specified"; see `coq_plugin/terms/nature.mli`
    goals: str  # the same, of the goal that says least
    must_compute: bool


class Mangling(NamedTuple):
    """How Coq makes up names under `Set Mangle Names`."""

    prefix: str
    light: bool  # whether the usual name follows the prefix, and not a number

    def made_up(self, name: str) -> bool:
        return name.startswith(self.prefix) and (self.light or name[len(self.prefix) :].isdigit())


class Requests(Protocol):
    def ask(self, *request: object, seconds: float) -> Any: ...


class Runner:
    """Keeps every state that it reaches.

    It starts at the open proof, or at what was last `found`: a goal at a place, or a proof's gaps.
    Its time is up after `seconds`, or as soon as the file `stop` exists.
    """

    def __init__(
        self,
        channel: Requests,
        seconds: float,
        stop: Path | None = None,
        *,
        found: bool = False,
        meanings: dict[str, dict[str, str]] | None = None,  # of earlier runs in one environment
    ) -> None:
        self._channel, self._stop = channel, stop
        self._meanings = {} if meanings is None else meanings
        self._deadline = time.monotonic() + seconds
        self._terms: list[Term] = []
        self.tactics_run, self.coq_seconds = 0, 0.0
        sent = self._ask("search", "found" if found else "lemma")
        self.root = GoalGroup(*sent["root"])
        self.mangling: Mangling | None = sent["mangling"] and Mangling(**sent["mangling"])

    def confined(self) -> AbstractContextManager[None]:
        """Keep a Coq of our own, and all that it starts, on one core."""
        assert isinstance(self._channel, Channel)
        return self._channel.confined()

    @cached_property
    def has_ssreflect(self) -> bool:
        probe = self.run(self.root, ["fail; move=> //"], 1)
        return bool(probe) and probe[0].failure != "invalid"

    def seconds_left(self) -> float:
        if self._stop is not None and self._stop.exists():
            return 0
        return self._deadline - time.monotonic()

    def extend(self, seconds: float) -> None:
        """Have at least so long left."""
        self._deadline = max(self._deadline, time.monotonic() + seconds)

    def goal(self, node: GoalGroup) -> Goal:
        """A node's first goal, unprinted."""
        sent = self._ask("describe", node.number)
        self._terms += decode_terms(sent["terms"])
        names, hypotheses, conclusion = sent["state"]
        terms = self._terms
        return Goal(tuple(names), tuple(terms[h] for h in hypotheses), terms[conclusion])

    def subgoals(self, nodes: Sequence[GoalGroup]) -> tuple[Subgoal, ...]:
        """The goals of some nodes as text, with the hypotheses that the root does not have."""
        sent = self._ask("show", *(node.number for node in nodes))
        return tuple(Subgoal(goal, tuple(hypotheses)) for goal, hypotheses in sent)

    def names(self, nodes: Sequence[GoalGroup]) -> list[list[str]]:
        """For each goal of some nodes, those of its hypotheses, oldest first."""
        return list(self._ask("names", *(node.number for node in nodes)))

    def nature(self) -> Nature:
        return Nature(**self._ask("nature"))

    def furthest(self) -> int:
        """The position of the last of the root's goals that a tactic has been tried on."""
        return int(self._ask("furthest"))

    def set_unmangled(self, unmangled: bool) -> None:
        """Have tactics name hypotheses as usual though the file mangles names, or stop that."""
        self._ask("unmangled", str(unmangled).lower())

    def forbid(self, variables: Iterable[str]) -> None:
        """Refuse proofs that use these section variables."""
        self._ask("forbid", *variables)

    def meanings(self, name: str) -> dict[str, str]:
        """The global and the tactic that a name stands for: the shortest name of each, by full."""
        if (found := self._meanings.get(name)) is None:
            found = self._meanings[name] = dict(self._ask("meanings", name))
        return found

    def loaded(self) -> list[str]:
        """The modules that have been required."""
        return list(self._ask("loaded"))

    def proposals(self, node: GoalGroup, favoured: Sequence[str]) -> list[Proposal]:
        """For a node's first goal. Lemmas with these last names get a head start."""
        return list(map(Proposal._make, self._ask("proposals", node.number, *favoured)))

    def finishers(self, node: GoalGroup) -> list[Proposal]:
        """The few lemmas most likely to finish a node's first goal."""
        return list(map(Proposal._make, self._ask("finishers", node.number)))

    def rehearse(self) -> list[tuple[GoalGroup, str, int]]:
        """Run the lemma's own proof, for training. Gives each step's goal, tactic and parent."""
        return [
            (GoalGroup(*node), tactic, parent) for node, tactic, parent in self._ask("rehearse")
        ]

    def run(
        self, node: GoalGroup, tactics: Sequence[str], seconds: float | Sequence[float]
    ) -> list[Trial]:
        """Try tactics in order, for `seconds` each, until one solves the node or time is up."""
        trials = []
        limits = seconds if isinstance(seconds, Sequence) else [seconds] * len(tactics)
        pairs = chain.from_iterable(zip(limits, tactics, strict=True))
        total = min(self.seconds_left(), sum(limits) + _PATIENCE_SECONDS)
        results = self._channel.ask(
            "try", node.number, total, *pairs, seconds=max(total, 0) + _GRACE_SECONDS
        )
        for tactic, (result, microseconds) in zip(tactics, results, strict=False):
            took = microseconds / 1e6
            self.coq_seconds += took
            if isinstance(result, str):
                trials.append(Trial(tactic, result, 0, (), took))
            else:
                nodes = tuple(GoalGroup(*sent) for sent in result[1])
                trials.append(Trial(tactic, None, result[0], nodes, took))
        self.tactics_run += len(trials)
        return trials

    def check_script(
        self,
        script: str,
        endings: Sequence[str] = ("Qed.",),
        *,
        commands: int = 0,
        audit: bool = False,
    ) -> Verdict:
        """As the open lemma's whole proof, with the first ending that Coq accepts.

        All of its sentences but `commands` must be tactics, bullets or braces. `audit` has its
        assumptions looked up.
        """
        return self._verdict("check", script, str(audit).lower(), commands, *endings)

    def check_tactic(self, tactic: str, *, audit: bool = False) -> Verdict:
        """As the proof of the root's one goal."""
        return self._verdict("closes", tactic, str(audit).lower())

    def notices(self) -> list[str]:
        """What tactics have printed lately."""
        return list(self._ask("notices"))

    def _verdict(self, request: str, text: str, *more: object) -> Verdict:
        if (seconds := self.seconds_left()) <= 0:
            return Refused("out of time")
        return decode_verdict(self._ask(request, text, seconds, *more))

    def _ask(self, *request: object) -> Any:
        return self._channel.ask(*request, seconds=max(self.seconds_left(), 0) + _GRACE_SECONDS)
