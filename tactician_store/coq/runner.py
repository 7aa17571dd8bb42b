"""Running tactics on one lemma's proof states. `coq_plugin/runner.mli` is the other end."""

import time
from collections.abc import Sequence
from functools import cached_property
from itertools import chain
from pathlib import Path
from typing import Any, NamedTuple

from tactician_store.coq.decoding import decode_terms
from tactician_store.coq.session import Session
from tactician_store.records import Goal, Term

# Some tactics cannot be interrupted. Coq is killed if one runs this long past its time.
_GRACE_SECONDS = 2.0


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


class Runner:
    """Starts at the session's open proof, and keeps every state that it reaches.

    Its time is up after `seconds`, or as soon as the file `stop` exists.
    """

    def __init__(self, session: Session, seconds: float, stop: Path | None = None) -> None:
        self._stop = stop
        self._channel = session.channel
        self.confined = self._channel.confined
        self._deadline = time.monotonic() + seconds
        self._terms: list[Term] = []
        self.tactics_run, self.coq_seconds = 0, 0.0
        self.root = Node(*self._ask("search"))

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
        results = self._ask("try", node.number, self.seconds_left(), *pairs)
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

    def rejection(self, script: str) -> str | None:
        """Why Coq refuses the script followed by Qed, or None if it accepts it."""
        if self.seconds_left() <= 0:
            return "out of time"
        why: str | None = self._ask("check", script, self.seconds_left()).get("rejected")
        return why

    def assumptions(self, script: str) -> tuple[str, ...] | None:
        """The axioms and admitted lemmas under an accepted script, or None if time runs out."""
        found = self._ask("assumptions", script, self.seconds_left()).get("accepted")
        return None if found is None else tuple(sorted(found))

    def notices(self) -> list[str]:
        """What tactics have printed lately."""
        return list(self._ask("notices"))

    def _ask(self, *request: object) -> Any:
        return self._channel.ask(*request, seconds=max(self.seconds_left(), 0) + _GRACE_SECONDS)
