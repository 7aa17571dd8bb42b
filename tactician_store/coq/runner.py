"""Running tactics on one lemma's proof states. `coq_plugin/searching.ml` is the other end."""

import time
from collections.abc import Sequence
from contextlib import AbstractContextManager
from functools import cached_property
from itertools import chain
from pathlib import Path
from typing import Any, NamedTuple, Protocol

from tactician_store.coq.channel import Channel
from tactician_store.coq.decoding import decode_terms
from tactician_store.records import Goal, Term
from tactician_store.results import Subgoal

# Some tactics cannot be interrupted. Coq is killed if one runs this long past its time.
_GRACE_SECONDS = 2.0
_PATIENCE_SECONDS = 30.0  # past their own limits, for tactics in a search that has long to go


class Node(NamedTuple):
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
    nodes: tuple[Node, ...]  # all that is left of the node
    seconds: float


class Lead(NamedTuple):
    """Something that Coq finds worth trying on a goal. See `coq_plugin/lead.mli`."""

    kind: str
    subject: str  # a lemma, hypothesis, constant or term
    place: str
    measures: list[int]  # in hundredths


class Requests(Protocol):
    def ask(self, *request: object, seconds: float) -> Any: ...


class Runner:
    """Starts at Coq's open proof or at one of its gaps, and keeps every state that it reaches.

    Its time is up after `seconds`, or as soon as the file `stop` exists.
    """

    def __init__(
        self,
        channel: Requests,
        seconds: float,
        stop: Path | None = None,
        *,
        gap: int | None = None,
        meanings: dict[str, dict[str, str]] | None = None,  # of earlier runs in one environment
    ) -> None:
        self._channel, self._stop = channel, stop
        self.in_gap = gap is not None  # if so, its proof is one tactic, not a script
        self._meanings = {} if meanings is None else meanings
        self._deadline = time.monotonic() + seconds
        self._terms: list[Term] = []
        self.tactics_run, self.coq_seconds = 0, 0.0
        self.root = Node(*self._ask("search", *([] if gap is None else [gap])))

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

    def goal(self, node: Node) -> Goal:
        """A node's first goal, unprinted."""
        sent = self._ask("describe", node.number)
        self._terms += decode_terms(sent["terms"])
        names, hypotheses, conclusion = sent["state"]
        terms = self._terms
        return Goal(tuple(names), tuple(terms[h] for h in hypotheses), terms[conclusion])

    def subgoals(self, nodes: Sequence[Node]) -> tuple[Subgoal, ...]:
        """The goals of some nodes as text, with the hypotheses that the root does not have."""
        sent = self._ask("show", *(node.number for node in nodes))
        return tuple(Subgoal(goal, tuple(hypotheses)) for goal, hypotheses in sent)

    def meanings(self, name: str) -> dict[str, str]:
        """The global and the tactic that a name stands for: the shortest name of each, by full."""
        if (found := self._meanings.get(name)) is None:
            found = self._meanings[name] = dict(self._ask("meanings", name))
        return found

    def loaded(self) -> list[str]:
        """The modules that have been required."""
        return list(self._ask("loaded"))

    def leads(self, node: Node, favoured: Sequence[str]) -> list[Lead]:
        """For a node's first goal. Lemmas with these last names get a head start."""
        return list(map(Lead._make, self._ask("leads", node.number, *favoured)))

    def finishers(self, node: Node) -> list[Lead]:
        """The few lemmas most likely to finish a node's first goal."""
        return list(map(Lead._make, self._ask("finishers", node.number)))

    def rehearse(self) -> list[tuple[Node, str, int]]:
        """Run the lemma's own proof, for training. Gives each step's goal, tactic and parent."""
        return [(Node(*node), tactic, parent) for node, tactic, parent in self._ask("rehearse")]

    def run(
        self, node: Node, tactics: Sequence[str], seconds: float | Sequence[float]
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
                nodes = tuple(Node(*sent) for sent in result[1])
                trials.append(Trial(tactic, None, result[0], nodes, took))
        self.tactics_run += len(trials)
        return trials

    def rejection(self, script: str, *, own: bool = False) -> str | None:
        """Why Coq refuses a proof, or None. The file's `own` text is a whole proof's."""
        if (seconds := self.seconds_left()) <= 0:
            return "out of time"
        if self.in_gap and not own:
            verdict = self._ask("closes", script, seconds)
        else:
            verdict = self._ask("check", script, seconds, str(own).lower())
        why: str | None = verdict.get("rejected")
        return why

    def assumptions(self, script: str, *, own: bool = False) -> tuple[str, ...] | None:
        """The axioms and admitted lemmas under an accepted script, or None if time runs out."""
        verdict = self._ask("assumptions", script, self.seconds_left(), str(own).lower())
        return tuple(sorted(verdict["accepted"])) if "accepted" in verdict else None

    def notices(self) -> list[str]:
        """What tactics have printed lately."""
        return list(self._ask("notices"))

    def _ask(self, *request: object) -> Any:
        return self._channel.ask(*request, seconds=max(self.seconds_left(), 0) + _GRACE_SECONDS)
