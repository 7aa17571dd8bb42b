"""The default search: always do what has the best chance of a proof for the time that it takes."""

from collections import Counter

from tactician_store.candidates import forms
from tactician_store.predict.registry import predictor_named
from tactician_store.script.script import Move, Script
from tactician_store.script.shorten import shorten
from tactician_store.search import diagonal
from tactician_store.search.experience import Experience
from tactician_store.search.exploring import Exploration
from tactician_store.search.pace import undisturbed
from tactician_store.search.problem import Problem
from tactician_store.search.unfinished import unfinished

# A long search gains little near its end, so that part goes to one with other biases.
_LONG_SECONDS = 15
_RESERVED_SHARE = 0.2
# For choosing a partial proof, if one is wanted.
_WRAPPING_UP_SECONDS = 0.6
_WRAPPING_UP_SHARE = 0.15


@undisturbed()
def search(problem: Problem) -> Script | None:
    """Search until Coq's kernel accepts a proof, learning from each one that it refuses."""
    runner, judge = problem.runner, problem.judge
    experience, root = Experience(problem), runner.root
    opening: list[Move] = []
    suspects = Counter[str]()
    is_long = experience.budget > _LONG_SECONDS and problem.lane.number == 0
    wrapping_up = min(_WRAPPING_UP_SECONDS, _WRAPPING_UP_SHARE * experience.budget)
    last = experience.budget * _RESERVED_SHARE * is_long
    reserve = last + wrapping_up * bool(problem.on_unfinished)
    while (moves := (attempt := Exploration(experience, root)).run(reserve)) is not None:
        script = judge.verdict([*opening, *moves])
        if isinstance(script, Script):
            return shorten(judge, script)
        if script.undeclared:  # by `Proof using`
            clear = "; ".join(f"try clear dependent {name}" for name in script.undeclared)
            cleared = runner.run(root, [clear], 1)
            if cleared and len(cleared[0].nodes) == 1 and cleared[0].nodes[0].key != root.key:
                root, opening = cleared[0].nodes[0], [*opening, Move(clear, 1)]
                continue
        experience.refused.add(attempt.last)
        suspects.update({move.tactic for move in moves} - set(forms.GENERAL))
        experience.banned.update(tactic for tactic, times in suspects.items() if times > 1)
    if problem.on_unfinished:
        for partial in unfinished(experience, attempt.tasks(), last + wrapping_up / 3):
            if accepted := judge.accepted([*opening, *partial.moves]):
                problem.on_unfinished(accepted, runner.subgoals(partial.left))
                break
    if last and runner.seconds_left() > 0:
        plain = problem._replace(predictor=predictor_named("tfidf")(problem.predictor.corpus))
        if found := diagonal.search(plain):
            return shorten(judge, found)
    return None
