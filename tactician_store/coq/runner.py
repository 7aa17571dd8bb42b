"""Running tactics on one lemma's goals. `coq_plugin/protocol/searching.ml` is the other end."""

import time
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, contextmanager
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple, Protocol

from tactician_store.coq import protocol
from tactician_store.coq.channel import Channel
from tactician_store.coq.decoding import decode_goal, decode_terms
from tactician_store.coq.protocol import GoalGroup, Proposal, Request, SentTrial
from tactician_store.coq.verdict import Refused, Verdict, decode_verdict
from tactician_store.records import Goal, Term
from tactician_store.results import Subgoal

# Some tactics cannot be interrupted. Coq is killed if one runs this long past its time.
GRACE_SECONDS = 2.0
# The work for a counterexample, in seconds of an idle core. Most goals take far less.
REFUTING_EFFORT = 0.5
_PATIENCE_SECONDS = 30.0  # past their own limits, for tactics in a search that has long to go

# The plugin's own procedures, which take many steps at once. No tactic can be written like them.
SATURATION, CASES, SAFE_STEPS = "<saturation>", "<cases>", "<safe steps>"
PROCEDURES = {name: name[1:-1] for name in (SATURATION, CASES, SAFE_STEPS)}


class Trial(NamedTuple):
    """What a tactic did to a node's first goal."""

    tactic: str
    failure: str | None  # "failed", "late", or "invalid" if it can work on no goal
    made: int  # goals in place of the first
    nodes: tuple[GoalGroup, ...]  # all that is left of the node
    seconds: float
    # For a procedure: the tactics that it ran, in the order of a script, each with the goals that
    # it made. None stands for each of `nodes`.
    moves: tuple[tuple[str, int] | None, ...] = ()


class Nature(NamedTuple):
    """What a lemma's statement, and the goals of a search, say of their terms."""

    statement: str  # "data", "witness" or "specified"; see `coq_plugin/terms/nature.mli`
    goals: str  # the same, of the goal that says least
    must_compute: bool


class Mangling(NamedTuple):
    """How Coq makes up names under `Set Mangle Names`."""

    is_set: bool
    prefix: str
    light: bool  # whether the usual name follows the prefix, and not a number

    def made_up(self, name: str) -> bool:
        return name.startswith(self.prefix) and (self.light or name[len(self.prefix) :].isdigit())


class Requests(Protocol):
    def ask(self, request: Request, seconds: float) -> Any: ...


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
        barred: dict[str, str] | None = None,  # as for `bar`, which adds to it
        on_trials: Callable[["Runner", GoalGroup, Sequence[Trial]], None] | None = None,
    ) -> None:
        self._channel, self._stop, self._on_trials = channel, stop, on_trials
        self._meanings = {} if meanings is None else meanings
        self._deadline = time.monotonic() + seconds
        self._terms: list[Term] = []
        self.tactics_run, self.coq_seconds = 0, 0.0
        sent = self._ask(protocol.Search(found))
        self.root = GoalGroup(*sent["root"])
        self._is_weighed: bool = sent["weighed"]
        self.mangling = Mangling(**sent["mangling"])
        self._mangles = self.mangling.is_set
        self.barred = {} if barred is None else barred
        self.bar(self.barred)

    def confined(self) -> AbstractContextManager[None]:
        """Keep a Coq of our own, and all that it starts, on one core."""
        assert isinstance(self._channel, Channel)
        return self._channel.confined()

    @cached_property
    def has_ssreflect(self) -> bool:
        probe = self._run(self.root, ["fail; move=> //"], [1])
        return bool(probe) and probe[0].failure != "invalid"

    def seconds_left(self) -> float:
        if self._stop is not None and self._stop.exists():
            return 0
        return self._deadline - time.monotonic()

    def end_within(self, seconds: float) -> None:
        self._deadline = min(self._deadline, time.monotonic() + seconds)

    def extend(self, seconds: float) -> None:
        """Have at least so long left."""
        self._deadline = max(self._deadline, time.monotonic() + seconds)

    def goal(self, node: GoalGroup) -> Goal:
        """A node's first goal, unprinted."""
        sent = self._ask(protocol.Describe(node.number))
        self._terms += decode_terms(sent["terms"])
        return decode_goal(sent["state"], self._terms)

    def subgoals(self, nodes: Sequence[GoalGroup]) -> tuple[Subgoal, ...]:
        """The goals of some nodes as text, with the hypotheses that the root does not have."""
        sent = self._ask(protocol.Show([node.number for node in nodes]))
        return tuple(Subgoal(goal, tuple(hypotheses)) for goal, hypotheses in sent)

    def names(self, nodes: Sequence[GoalGroup]) -> list[list[str]]:
        """For each goal of some nodes, those of its hypotheses, oldest first."""
        return list(self._ask(protocol.Names([node.number for node in nodes])))

    def nature(self) -> Nature:
        return Nature(**self._ask(protocol.Nature()))

    def furthest(self) -> int:
        """The position of the last of the root's goals that a tactic has been tried on."""
        return int(self._ask(protocol.Furthest()))

    def name_as_usual(self) -> None:
        """Have tactics name hypotheses as usual, even if the file mangles names."""
        self._mangle(False)

    @contextmanager
    def naming(self, *, mangled: bool) -> Iterator[None]:
        """Meanwhile, have tactics run as under `Set Mangle Names`, or not."""
        before = self._mangles
        self._mangle(mangled)
        yield
        self._mangle(before)

    def _mangle(self, mangles: bool) -> None:
        if mangles != self._mangles:
            self._mangles = mangles
            self._ask(protocol.Mangle(mangles))

    @contextmanager
    def forbidding(self, variables: Collection[str]) -> Iterator[None]:
        """Meanwhile, refuse proofs that use these section variables."""
        if variables:
            self._ask(protocol.Forbid(list(variables)))
        yield
        if variables:
            self._ask(protocol.Forbid([]))

    def meanings(self, name: str) -> dict[str, str]:
        """The global and the tactic that a name stands for: the shortest name of each, by full."""
        if (found := self._meanings.get(name)) is None:
            found = self._meanings[name] = dict(self._ask(protocol.Meanings(name)))
        return found

    def homes(self, name: str) -> list[str]:
        """How to write each global and tactic whose name ends so, whether or not it is imported."""
        return list(self._ask(protocol.Homes(name)))

    @cached_property
    def vocabulary(self) -> list[str]:
        """The last parts of the names of all that is loaded."""
        return sorted(self._ask(protocol.Vocabulary()))

    def skeletons(self, node: GoalGroup) -> list[int]:
        """For each hypothesis of a node's first goal, then its conclusion, a nameless feature."""
        return list(self._ask(protocol.Skeletons(node.number)))

    def loaded(self) -> list[str]:
        """The modules that have been required."""
        return list(self._ask(protocol.Loaded()))

    def structure(self, node: GoalGroup) -> list[Proposal]:
        """What a node's first goal holds to split, unfold or do induction on."""
        return list(map(Proposal._make, self._ask(protocol.Structure(node.number))))

    def lemmas(self, node: GoalGroup, favoured: Sequence[str]) -> list[Proposal]:
        """Those that fit a node's first goal. Those with these last names get a head start."""
        return list(map(Proposal._make, self._ask(protocol.Lemmas(node.number, favoured))))

    def finishers(self, node: GoalGroup) -> list[Proposal]:
        """The few lemmas most likely to finish a node's first goal."""
        return list(map(Proposal._make, self._ask(protocol.Finishers(node.number))))

    def counterexample(self, node: GoalGroup, effort: float) -> dict[str, str] | None:
        """Values with which Coq has proved a node's first goal false. See `REFUTING_EFFORT`."""
        if node.has_evar or not node.goals:
            return None
        sent = self._ask(protocol.Refute(node.number, effort, self.seconds_left()))
        self.tactics_run += sent is not None  # the one that confirms it
        return None if sent is None else dict(sent)

    def false_lemmas(self, names: Iterable[str], effort: float) -> dict[str, dict[str, str]]:
        """A counterexample to each axiom or admitted lemma among some names, by its full name."""
        found = (self._ask(protocol.RefuteLemma(x, effort, self.seconds_left())) for x in names)
        return {name: dict(values) for name, values in filter(None, found)}

    def bar(self, reasons: Mapping[str, str]) -> None:
        """From now on, no proof may rest on these lemmas. Each reason goes on from "which"."""
        if reasons:
            self._ask(protocol.Bar(list(reasons), list(reasons.values())))
            self.barred.update(reasons)

    def beneath(self, lemmas: Collection[str], names: Collection[str]) -> list[str]:
        """Those of some admitted lemmas that any of the names stands for or rests on."""
        return list(self._ask(protocol.Beneath(list(lemmas), list(names)))) if lemmas else []

    @contextmanager
    def choosy(self, seconds: float) -> Iterator[None]:
        """For at most so long, tactics fail if they have a `Blemish`."""
        deadline = self._deadline
        self.end_within(seconds)
        self._ask(protocol.Choosy(True))
        yield
        self._deadline = max(deadline, self._deadline)
        self._ask(protocol.Choosy(False))

    def blemish(self, name: str) -> str | None:
        """Why a name is better not written, if it is deprecated or private."""
        found: str | None = self._ask(protocol.Blemish(name))
        return found

    def weigh(self, used: Callable[[list[str]], Mapping[str, int]]) -> None:
        """Tell saturation how often people use each loaded name, unless it has been told."""
        if not self._is_weighed:
            uses, self._is_weighed = used(self.vocabulary), True
            self._ask(protocol.Weigh(list(uses), list(uses.values())))

    def plan(
        self,
        node: GoalGroup,
        procedure: str,
        favoured: Sequence[str],
        seconds: float,
        closers: Sequence[str] = (),
    ) -> Trial:
        """What one of `PROCEDURES` makes of a node with one goal, in about so long.

        `closers` are tried on each case, after the usual ones.
        """
        began, seconds = time.monotonic(), max(0, min(seconds, self.seconds_left() / 2))
        name = PROCEDURES[procedure]
        sent = self._ask(
            protocol.Plan(node.number, name, favoured, closers, self.has_ssreflect, seconds)
        )
        nodes, took = tuple(map(GoalGroup._make, sent["groups"])), time.monotonic() - began
        if nodes and (sent["is_late"] or sent["moves"] == [None]):
            trial = Trial(procedure, "late" if sent["is_late"] else "failed", 0, (), took)
        else:
            moves = tuple(move and (move[0], move[1]) for move in sent["moves"])
            trial = Trial(procedure, None, len(nodes), nodes, took, moves)
        return self._counted(node, [trial])[0]

    def rehearse(self) -> list[tuple[GoalGroup, str, int]]:
        """Run the lemma's own proof, for training. Gives each step's goal, tactic and parent."""
        steps = self._ask(protocol.Rehearse())
        return [(GoalGroup(*step["group"]), step["tactic"], step["parent"]) for step in steps]

    def run(
        self, node: GoalGroup, tactics: Sequence[str], seconds: float | Sequence[float]
    ) -> list[Trial]:
        """Try tactics in order, for `seconds` each, until one solves the node or time is up."""
        limits = seconds if isinstance(seconds, Sequence) else [seconds] * len(tactics)
        return self._counted(node, self._run(node, tactics, limits))

    def _counted(self, node: GoalGroup, trials: list[Trial]) -> list[Trial]:
        self.tactics_run += len(trials)
        self.coq_seconds += sum(trial.seconds for trial in trials)
        if self._on_trials:
            self._on_trials(self, node, trials)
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
        return self._verdict(
            protocol.CheckScript(script, self.seconds_left(), audit, commands, endings)
        )

    def check_tactic(self, tactic: str, *, audit: bool = False) -> Verdict:
        """As the proof of the root's one goal."""
        return self._verdict(protocol.CheckTactic(tactic, self.seconds_left(), audit))

    def notices(self) -> list[str]:
        """What tactics have printed lately."""
        return list(self._ask(protocol.Notices()))

    def _run(self, node: GoalGroup, tactics: Sequence[str], limits: Sequence[float]) -> list[Trial]:
        total = max(0, min(self.seconds_left(), sum(limits) + _PATIENCE_SECONDS))
        request = protocol.Run(node.number, total, tactics, limits)
        rows = map(SentTrial._make, self._channel.ask(request, seconds=total + GRACE_SECONDS))
        return [
            Trial(
                tactic, row.failure, row.made, tuple(map(GoalGroup._make, row.groups)), row.seconds
            )
            for tactic, row in zip(tactics, rows, strict=False)
        ]

    def _verdict(self, request: protocol.CheckScript | protocol.CheckTactic) -> Verdict:
        return decode_verdict(self._ask(request)) if request.seconds > 0 else Refused("out of time")

    def _ask(self, request: Request) -> Any:
        return self._channel.ask(request, seconds=max(self.seconds_left(), 0) + GRACE_SECONDS)
