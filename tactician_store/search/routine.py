"""The steps that a person takes without thought: compute, use the hypotheses, and go by cases.

It tries little, so a failure is quick, and a proof reads as people write them.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import islice

from tactician_store.coq.link import Trial
from tactician_store.coq.procedures import SAFE_STEPS, SATURATION
from tactician_store.coq.protocol import GoalGroup
from tactician_store.coq.recursion import Openings
from tactician_store.script.script import Move
from tactician_store.search.trial_cache import FIRST_SECONDS, TrialCache

CLOSERS = ("reflexivity", "assumption", "lia", "congruence", "auto", "tauto")
_TACTIC_SECONDS, _CLOSER_SECONDS = 0.1, 0.03
_DEEPEST, _MOST_GUESSES = 8, 3
_MOST_REWRITES, _MOST_USES = 12, 3  # on one goal, and of one equation there


@dataclass
class Routine:
    """It gives up when `reserve` seconds are left."""

    cache: TrialCache
    reserve: float
    helpers: Sequence[str] = ()  # the hypotheses that are lemmas
    rules: Sequence[str] = ()  # rewrites to try after those with hypotheses
    closers: Sequence[str] = CLOSERS
    saturating: float = FIRST_SECONDS[SATURATION]  # the seconds for one goal
    is_thorough: bool = False  # whether to saturate after a guess too
    _guessed: int = 0  # on the way to the goal in hand
    failed: list[GoalGroup] = field(default_factory=list)  # on the way to the last failure

    def solve(self, node: GoalGroup, guesses: int = 0) -> list[Move] | None:
        """Steps that the goal does not plainly call for may nest `guesses` deep."""
        self.failed = []
        return self._solve(node, _DEEPEST, guesses)

    def solve_after(self, trial: Trial, guesses: int) -> list[Move] | None:
        """The same, for all that a tactic has left."""
        self.failed = []
        return self._all(trial, _DEEPEST, guesses)

    def by_lemma(self, node: GoalGroup) -> list[Move] | None:
        """One step, if the goal is an instance of a lemma that is loaded."""
        moves: list[Move] = []
        return moves if self._closes(node, moves, self.cache.closers(node)) else None

    def saturated(self, node: GoalGroup, seconds: float) -> list[Move] | None:
        trial = self.cache.procedure(node, SATURATION, seconds)
        return None if trial.failure or trial.nodes else _moves(trial)

    def after(self, node: GoalGroup, tactics: Sequence[str], lead: list[Move]) -> GoalGroup | None:
        """The one goal that the first fitting tactic leaves. That tactic is added to `lead`."""
        for trial in self.that_work(node, tactics):
            if trial.made > 1 and trial.tactic.startswith("rewrite"):
                trial = next(self.that_work(node, [f"{trial.tactic} by auto"]), trial)
            if trial.made == 1:
                lead.append(Move(trial.tactic, 1))
                return trial.nodes[0]
        return None

    def that_work(self, node: GoalGroup, tactics: Sequence[str]) -> Iterator[Trial]:
        """Those that change a goal, and leave no existential variable."""
        for tactic in tactics:
            for trial in self.cache.run(node, [tactic], _TACTIC_SECONDS):
                is_idle = any(each.has_evar or each.key == node.key for each in trial.nodes)
                if not (trial.failure or is_idle) and trial.made == len(trial.nodes):
                    yield trial

    def openings(self, node: GoalGroup) -> Openings:
        return self.cache.runner.recursion.openings(node, self.helpers)

    def _solve(self, node: GoalGroup, depth: int, guesses: int) -> list[Move] | None:
        if self.cache.runner.seconds_left() <= self.reserve:
            return None
        lead: list[Move] = []
        if (first := self._tidied(node, lead)) is None or self._closes(first, lead):
            return lead
        before = list(lead)
        last, openings = self._rewritten(first, lead)
        if last is None or (last.key != first.key and self._closes(last, lead)):
            return lead
        if openings.closers and self._closes(last, lead, openings.closers):
            return lead
        self.failed.append(first)
        splits = _splits(openings, is_nested=depth < _DEEPEST) if depth else []
        trials = list(islice(self.that_work(last, splits), 1 + len(openings.specifications)))
        may_not_end = depth < _DEEPEST and trials and _unrolls(trials[0].tactic)
        if may_not_end and self.saturating and (moves := self.saturated(last, self.saturating)):
            return lead + moves
        if (moves := self._any(trials, depth - 1, guesses)) is not None:
            return lead + moves
        ends = list({last.key: (lead, last), first.key: (before, first)}.values())
        for start, end in ends[: self._saturations(has_cases=bool(trials))]:
            if (moves := self.saturated(end, self.saturating)) is not None:
                return start + moves
        failed, most = list(self.failed), 0 if trials or not guesses else _MOST_GUESSES
        self._guessed += 1
        moves = self._any(
            list(islice(self.that_work(last, openings.guesses), most)), depth, guesses - 1
        )
        self.failed, self._guessed = failed, self._guessed - 1
        return None if moves is None else lead + moves

    def _saturations(self, *, has_cases: bool) -> int:
        """On how many forms of a goal to spend one. They take most of the time of a failure."""
        if not self.saturating or (not self.is_thorough and (has_cases or self._guessed)):
            return 0
        return 1 + (not has_cases and not self._guessed)

    def _any(self, trials: Sequence[Trial], depth: int, guesses: int) -> list[Move] | None:
        above = len(self.failed)
        for trial in trials:
            del self.failed[above:]
            if (moves := self._all(trial, depth, guesses)) is not None:
                return moves
        return None

    def _all(self, trial: Trial, depth: int, guesses: int) -> list[Move] | None:
        """A tactic, and a proof of each goal that it leaves."""
        moves, above = [Move(trial.tactic, trial.made)], len(self.failed)
        for case in trial.nodes:
            del self.failed[above:]
            if (own := self._solve(case, depth, guesses)) is None:
                return None
            moves += own
        return moves

    def _rewritten(self, start: GoalGroup, lead: list[Move]) -> tuple[GoalGroup | None, Openings]:
        """What is left once the equations have been used, if anything is."""
        node, uses, seen = start, Counter[str](), {start.key}
        for _ in range(_MOST_REWRITES):
            openings, step = self.openings(node), list[Move]()
            own = (x for x in openings.rewrites if turned(x) not in self.rules)
            rewrites = [text for text in (*own, *self.rules) if uses[text] < _MOST_USES]
            after = self.after(node, [*openings.unfoldings, *rewrites], step)
            if after is None or after.key in seen:
                return node, openings
            uses[used := step[0].tactic.removesuffix(" by auto")] += 1
            uses[turned(used)] = _MOST_USES
            lead += step
            if (tidy := self._tidied(after, lead)) is None:
                return None, openings
            seen |= {after.key, (node := tidy).key}
        return node, self.openings(node)

    def _tidied(self, node: GoalGroup, lead: list[Move]) -> GoalGroup | None:
        trial = self.cache.procedure(node, SAFE_STEPS, _TACTIC_SECONDS)
        if trial.failure:
            return node
        lead += _moves(trial)
        return trial.nodes[0] if trial.nodes else None

    def _closes(self, node: GoalGroup, lead: list[Move], closers: Sequence[str] = ()) -> bool:
        trials = self.cache.run(node, closers or self.closers, _CLOSER_SECONDS)
        closer = next((each for each in trials if not each.failure and not each.nodes), None)
        lead += [Move(closer.tactic, 0)] if closer else []
        return closer is not None


def _unrolls(tactic: str) -> bool:
    """Whether it splits a variable. A function that looks two levels down asks for that forever."""
    return len(tactic.split()) == 2


def _splits(openings: Openings, *, is_nested: bool) -> list[str]:
    cases = openings.cases
    if is_nested and any(map(_unrolls, cases[:1])):
        unfoldings = (text for text in openings.guesses if text.startswith("unfold "))
        cases = sorted([*cases, *unfoldings], key=_unrolls)
    return [*openings.specifications, *cases[:3]]


def turned(rewrite: str) -> str:
    """The same rewrite in the other direction."""
    lemma = rewrite.removeprefix("rewrite ")
    return f"rewrite {lemma[3:]}" if lemma.startswith("<- ") else f"rewrite <- {lemma}"


def _moves(trial: Trial) -> list[Move]:
    """Those of a procedure that leaves at most one goal, which is then its last."""
    return [Move(*move) for move in trial.moves if move]
