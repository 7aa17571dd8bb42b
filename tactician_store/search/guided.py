"""The default search: always do what has the best chance of a proof for the time that it takes."""

from collections import Counter
from collections.abc import Sequence

from tactician_store.budget import search_reserves
from tactician_store.candidates import forms
from tactician_store.predict.registry import predictor_named
from tactician_store.results import Subgoal
from tactician_store.script.polish import polished
from tactician_store.script.script import Move, Script
from tactician_store.search import diagonal
from tactician_store.search.exploring import Exploration
from tactician_store.search.pace import undisturbed
from tactician_store.search.problem import Problem
from tactician_store.search.trial_cache import TrialCache
from tactician_store.search.unfinished import unfinished


@undisturbed()
def search(problem: Problem) -> Script | None:
    runner, guided = problem.runner, _Search(problem)
    wrapping_up, reserve = search_reserves(runner.seconds_left())
    reserve, found = reserve * (problem.lane.number == 0), None
    if problem.on_unfinished:
        found = guided.run(reserve + wrapping_up)
        if not found and (partial := guided.unfinished(reserve + wrapping_up / 3)):
            problem.on_unfinished(*partial)
    found = found or guided.run(reserve)
    if not found and reserve and runner.seconds_left() > 0:
        plain = problem._replace(predictor=predictor_named("tfidf")(problem.predictor.corpus))
        found = diagonal.search(plain)
    return found and polished(problem.checker, found, problem.overtime)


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
        root, steps = self._attempt.root, self._attempt.steps
        for partial in unfinished(self._cache, root, steps, reserve):
            script = self._checker.unfinished([*self._opening, *partial.moves])
            if script and not script.blemishes:
                return script, self._runner.goals.printed(partial.left)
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
