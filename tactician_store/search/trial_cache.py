"""What Coq and the predictor have said about one lemma. It outlives a proof that Coq refuses."""

import time
from collections import defaultdict, deque
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property, lru_cache
from math import inf

from tactician_store.candidates import forms
from tactician_store.candidates.context import Tally, Trail
from tactician_store.candidates.table import verb_class
from tactician_store.candidates.wording import family, last_name
from tactician_store.coq.link import Trial
from tactician_store.coq.procedures import CASES, PROCEDURES, SAFE_STEPS, SATURATION
from tactician_store.coq.protocol import GoalGroup
from tactician_store.records import Goal
from tactician_store.search.bias import LANES, Bias
from tactician_store.search.problem import Problem
from tactician_store.search.ranked import RankedTactics

# Tactics that do a search of their own mostly succeed at once or not at all, so they get only this
# share of the time at first.
_SEARCHER_SHARE = 0.25
_QUICK_SECONDS = 0.0015  # on average, for a tactic that is tried on every goal and closes none
_FINISHER_TRIES = 6
# What a procedure is given at first. Saturation finds most of what it ever will at once.
FIRST_SECONDS = {SATURATION: 0.008, CASES: 0.06, SAFE_STEPS: 0.05}
_SOURCES = {SATURATION: "saturation", CASES: "cases", SAFE_STEPS: "cases"}


class TrialCache:
    """Ranks and runs tactics for one search, and does neither twice for a goal."""

    def __init__(self, problem: Problem, bias: Bias | None = None) -> None:
        self.problem, self.predictor, self.runner = problem, problem.predictor, problem.runner
        self.budget, self.memory = self.runner.seconds_left(), problem.predictor.memory
        self.bias = bias or LANES[problem.lane.number % len(LANES)]
        self.options: dict[int, RankedTactics] = {}  # by a node's key
        self.tallies = defaultdict[str, Tally](Tally)
        self.banned: set[str] = set()
        self.refused: set[tuple[int, str]] = set()  # a node's key, and a tactic
        self._goals: dict[int, Goal] = {}
        self.trials: dict[tuple[int, str], Trial] = {}
        self.nodes: dict[int, GoalGroup] = {}  # those that a tactic was tried on
        self._closers = self._from("stock", forms.QUICK)
        self._with_evars = self._from("stock", forms.QUICK_WITH_EVARS)
        # By a goal's essence and a procedure: how it failed, and the time that it had.
        self._futile: dict[tuple[int, str], tuple[str, float]] = {}
        self._planned: dict[tuple[int, str, float], Trial] = {}
        self._proven = deque[str](maxlen=3)

    def goal(self, node: GoalGroup) -> Goal:
        if node.key not in self._goals:
            self._goals[node.key] = self.runner.goals.first(node)
        return self._goals[node.key]

    def ranked(
        self,
        node: GoalGroup,
        tactics: Sequence[str] = (),
        parent: GoalGroup | None = None,
        branch: int = 0,
        followed: Sequence[int] = (),
    ) -> RankedTactics:
        """A node's candidates. The first call says how it was reached, as in `Context`."""
        if node.key not in self.options:
            goal = self.goal(parent or node)
            before = frozenset(zip(goal.names, (term.id for term in goal.hypotheses), strict=True))
            tried = (self.trials.get((parent.key, each)) for each in PROCEDURES if parent)
            failed = [trial.tactic for trial in tried if trial and (trial.failure or trial.nodes)]
            context = replace(
                self.problem.context_of(node),
                previous=tactics[-1] if tactics else None,
                branch=branch,
                followed=followed,
                trail=Trail(tactics, before, failed, node.goals, self.tallies),
            )
            if node.goals > 1 or node.has_evar:  # a procedure leaves existential variables alone
                context = replace(context, without=(*context.without, "saturation", "cases"))
            self.options[node.key] = RankedTactics.of(
                self.predictor, self.goal(node), context, self.bias
            )
        return self.options[node.key]

    def closers(self, node: GoalGroup) -> list[str]:
        """The tactics to try on a new goal before anything is ranked."""
        usual = filter(self._pays, dict.fromkeys([*self._closers, *self._proven]))
        began = time.perf_counter()
        fitting = () if "lemmas" in self.problem.without else self.runner.goals.finishers(node)
        finishers = [forms.FINISHER_FORMS[each.kind].format(each.subject) for each in fitting]
        finishers = [text for text in finishers if not self._fits_anything(text)]
        finishers = self._from("lemmas", finishers, time.perf_counter() - began)
        return [*(self._with_evars if node.has_evar else usual), *finishers]

    def _pays(self, closer: str) -> bool:
        tally = self.tallies[family(closer)]
        return tally.seconds <= _QUICK_SECONDS * (tally.tries + 30 + 20 * tally.successes)

    def _fits_anything(self, finisher: str) -> bool:
        """A lemma such as `eq_sym` fits most goals, and finishes none."""
        tally = self.tallies[family(finisher)]
        return tally.tries >= _FINISHER_TRIES and not tally.solutions

    def _from(self, source: str, tactics: Sequence[str], seconds: float = 0.0) -> list[str]:
        if source in self.problem.without:
            return []
        if self.problem.trace:
            self.problem.trace.on_source(source, tactics, seconds)
        return list(tactics)

    def note_closer(self, trial: Trial) -> None:
        """Goals of one lemma are often alike, so what closed one is tried early on the next."""
        if trial.tactic not in (*self._proven, *self._closers, *PROCEDURES):
            self._proven.append(trial.tactic)

    def run_patiently(self, node: GoalGroup, tactic: str, seconds: float) -> list[Trial]:
        """Run a tactic with all of its time, unless it is known what it does."""
        known = self.trials.get((node.key, tactic))
        again = known is None or (known.failure == "late" and seconds > 2 * known.seconds)
        return self.run(node, [tactic], seconds, again=again)

    def run(
        self, node: GoalGroup, tactics: Sequence[str], seconds: float, *, again: bool = False
    ) -> list[Trial]:
        """The trials that were made, now or earlier, in order."""
        key, trials = node.key, self.trials
        self.nodes[key] = node
        tactics = [t for t in tactics if t not in self.banned and (key, t) not in self.refused]
        new = [t for t in tactics if again or ((key, t) not in trials and not self._hangs(t))]
        for trial in self._made(node, new, seconds, again=again):
            trials[key, trial.tactic] = trial
            tally = self.tallies[family(trial.tactic)]
            tally.tries += 1
            tally.seconds += trial.seconds
            if trial.failure == "invalid":
                self.banned.add(trial.tactic)
            elif trial.failure == "late" and trial.tactic not in PROCEDURES:
                tally.late += 1
            elif not trial.failure and (trial.made != 1 or trial.nodes[0].key != key):
                tally.successes += 1
        return [found for t in tactics if (found := trials.get((key, t)))]

    def _made(
        self, node: GoalGroup, texts: Sequence[str], seconds: float, *, again: bool
    ) -> list[Trial]:
        """Tactics come before procedures, and nothing after what solves the node."""
        plain = [text for text in texts if text not in PROCEDURES]
        limits = [seconds * (_SEARCHER_SHARE if _searches(t) and not again else 1) for t in plain]
        made = self.runner.run(node, plain, limits) if plain else []
        for text in texts if len(plain) < len(texts) else ():
            if text in PROCEDURES and not (made and not made[-1].failure and not made[-1].nodes):
                made.append(self._plan(node, text, seconds if again else FIRST_SECONDS[text]))
        return made

    def procedure(self, node: GoalGroup, procedure: str, seconds: float) -> Trial:
        """What a procedure makes of any node, whether or not that has been ranked."""
        if _SOURCES[procedure] in self.problem.without:
            return Trial(procedure, "failed", 0, (), 0)
        if (key := (node.key, procedure, seconds)) not in self._planned:
            self._planned[key] = self._plan(node, procedure, seconds)
        return self._planned[key]

    def _plan(self, node: GoalGroup, procedure: str, seconds: float) -> Trial:
        """Saturation and case analysis fare alike on all goals that say the same."""
        failure, given = self._futile.get((node.essence, procedure), (None, 0))
        if failure and seconds <= given:
            return Trial(procedure, failure, 0, (), 0)
        self.runner.procedures.weigh(self.memory.identity, self.memory.used)
        own = self.habitual if seconds > FIRST_SECONDS[procedure] else []
        trial = self.runner.procedures.plan(node, procedure, self._favoured(node), seconds, own)
        if trial.failure and procedure != SAFE_STEPS:
            given = seconds if trial.failure == "late" else inf
            self._futile[node.essence, procedure] = trial.failure, given
        elif trial.nodes and procedure == CASES:
            branches = any(move and move[1] > 1 for move in trial.moves)
            for tried in trial.nodes if branches else (node, *trial.nodes):
                self._futile[tried.essence, CASES] = "failed", inf
        return trial

    @cached_property
    def habitual(self) -> list[str]:
        """The tactics with which goals were lately closed. Most are too slow for a first try."""
        return self._from("habit", [t for t in self.memory.closers()[:3] if t not in forms.QUICK])

    def _favoured(self, node: GoalGroup) -> list[str]:
        ranked = self.options.get(node.key)
        return [*(ranked.favoured if ranked else ()), *map(last_name, self.problem.hints)]

    def _hangs(self, tactic: str) -> bool:
        tally = self.tallies[family(tactic)]
        return tally.late >= 3 + tally.successes and 2 * tally.late > tally.tries


@lru_cache(maxsize=1 << 16)
def _searches(tactic: str) -> bool:
    return verb_class(tactic) in ("auto", "logic")
