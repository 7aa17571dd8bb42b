"""The default search: always do what has the best chance of a proof for the time that it takes."""

from collections import Counter
from collections.abc import Sequence

from tactician_store.budget import conjecturing_turns, search_reserves
from tactician_store.candidates import forms
from tactician_store.conjecture.goals import Conjecturing
from tactician_store.predict.registry import predictor_named
from tactician_store.results import Subgoal
from tactician_store.script.polish import polished
from tactician_store.script.script import Move, Script
from tactician_store.search import diagonal
from tactician_store.search.exploring import Exploration
from tactician_store.search.pace import undisturbed
from tactician_store.search.problem import Problem
from tactician_store.search.reproving import Reprover
from tactician_store.search.routine import Routine
from tactician_store.search.trial_cache import TrialCache
from tactician_store.search.unfinished import unfinished

_RECURSIVE_SCORE = 0.75  # of an induction, with which a goal counts as about recursion


@undisturbed()
def search(problem: Problem) -> Script | None:
    runner, guided = problem.runner, _Search(problem)
    wrapping_up, reserve = search_reserves(runner.seconds_left())
    reserve *= problem.lane.number == 0
    found = guided.taking_turns(reserve + wrapping_up * bool(problem.on_unfinished))
    if not found and problem.on_conditional and (conditional := guided.conjecturing.conditional()):
        problem.on_conditional(conditional.missing.helper)
    tell = None if found else problem.on_unfinished
    if tell and (best := guided.unfinished(reserve + wrapping_up / 3)):
        tell(*best)
    found = found or guided.run(reserve)
    if not found and reserve and runner.seconds_left() > 0:
        plain = problem._replace(predictor=predictor_named("tfidf")(problem.predictor.corpus))
        found = diagonal.search(plain)
    return found and guided.polished(found)


class _Search:
    """One guided search, which starts again whenever the kernel refuses its proof.

    Each method returns when `reserve` seconds are left, at the latest.
    """

    def __init__(self, problem: Problem) -> None:
        self._runner, self._checker = problem.runner, problem.checker
        self._cache, self._root = TrialCache(problem), problem.runner.root
        self._attempt = Exploration(self._cache, self._root)
        self._opening: list[Move] = []
        self._suspects = Counter[str]()
        self.conjecturing = Conjecturing(self._cache, self._root)

    def taking_turns(self, reserve: float) -> Script | None:
        """Search and conjecture in turn. The last turn at conjecturing must be earned."""
        turns = conjecturing_turns(self._cache.budget, is_recursive=self._is_recursive())
        for start, stop in turns:
            if (start, stop) == turns[-1] and not self.conjecturing.is_promising:
                break
            if found := self.run(max(start, reserve)) or self._conjecture(max(stop, reserve)):
                return found
        return self.run(reserve)

    def _is_recursive(self) -> bool:
        routine = Routine(self._cache, 0)
        goal = routine.after(self._root, ["intros"], []) or self._root
        goal = routine.after(goal, routine.openings(goal).unfoldings, []) or goal
        return max(self._runner.recursion.inductions(goal).values(), default=0) >= _RECURSIVE_SCORE

    def _conjecture(self, reserve: float) -> Script | None:
        moves = self.conjecturing.run(reserve)
        if script := moves and self._checker.accepted(moves):
            self.conjecturing.keep_helpers()
        return script or None

    def polished(self, script: Script) -> Script:
        overtime, reprover = self._cache.problem.overtime, Reprover(self._cache)
        script = polished(self._checker, script, overtime, reprover=reprover)
        stated = (helper.as_stated(script.moves) for helper in self.conjecturing.helpers)
        return script._replace(conjectures=tuple(dict.fromkeys(filter(None, stated))))

    def run(self, reserve: float) -> Script | None:
        """Search until Coq's kernel accepts a proof, learning from each one that it refuses."""
        while (moves := self._attempt.run(reserve)) is not None:
            if isinstance(verdict := self._checker.verdict([*self._opening, *moves]), Script):
                return verdict
            if not (verdict.undeclared and self._clear(verdict.undeclared)):
                self._cache.refused.add(self._attempt.last)
                self._suspects.update({move.tactic for move in moves} - set(forms.GENERAL))
                self._cache.banned.update(t for t, n in self._suspects.items() if n > 1)
            self._attempt = Exploration(self._cache, self._root)
        return None

    def unfinished(self, reserve: float) -> tuple[Script, tuple[Subgoal, ...]] | None:
        if (conditional := self.conjecturing.conditional()) and (
            script := self._checker.unfinished(conditional.moves)
        ):
            script = polished(self._checker, script, is_finished=False)
            return script, self._runner.goals.printed([conditional.missing.own])
        root, steps = self._attempt.root, self._attempt.steps
        for each in unfinished(self._cache, root, steps, reserve):
            script = self._checker.unfinished([*self._opening, *each.moves])
            if script and not script.blemishes:
                return script, self._runner.goals.printed(each.left)
        return None

    def _clear(self, names: Sequence[str]) -> bool:
        """Start without some section variables that `Proof using` forbids, if they can go."""
        clear = "; ".join(f"try clear dependent {name}" for name in names)
        for trial in self._runner.run(self._root, [clear], 1):
            if len(trial.nodes) == 1 and trial.nodes[0].key != self._root.key:
                self._root = trial.nodes[0]
                self._opening.append(Move(clear, 1))
                return True
        return False
