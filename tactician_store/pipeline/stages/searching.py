"""Searching for a proof, and for a better one where the first has a flaw."""

from dataclasses import replace
from functools import partial

from tactician_store.budget import UNBLEMISHED_SEARCH_SECONDS
from tactician_store.conjecture.theory import Helper
from tactician_store.pipeline.posing import NotPosedError, OpenGoal
from tactician_store.pipeline.work import Work
from tactician_store.results import Subgoal
from tactician_store.script.checker import ScriptChecker
from tactician_store.script.script import Script
from tactician_store.search.problem import Problem


def run(work: Work) -> None:
    if not work.is_open or (goal := open_goal(work)) is None:
        return
    problem, context = work.problem(goal.checker), work.subject.lemma_context
    if context and context.is_for_user and work.outcome.partial is None:
        take = partial(_take_partial, work, context.purpose.writes_partial)
        problem = problem._replace(on_unfinished=take)
    if not context or context.is_for_user:
        problem = problem._replace(on_conditional=partial(_take_missing, work))
    if (script := _search(work, problem)) is not None:
        accept(work, script, goal.checker)
    elif advice := _conditionally(work.missing) or _why_not(goal):
        also = goal.checker.advice if work.missing else None
        message = " ".join(filter(None, (work.outcome.message, advice, also)))
        work.outcome = replace(work.outcome, message=message)


def open_goal(work: Work) -> OpenGoal | None:
    """The goals to solve. None if there can be no search, but a repair has something to show."""
    try:
        work.goal = work.goal or work.subject.pose()
    except NotPosedError:
        if work.outcome.partial is None:
            raise
    return work.goal


def accept(work: Work, script: Script, checker: ScriptChecker) -> None:
    """Take a script, or a better one if it has a blemish or takes unwanted section variables."""
    script = _unblemished(work, work.problem(checker), script)
    work.take(script, checker)
    context = work.subject.lemma_context
    if context and context.purpose.unwanted & script.variables:
        replace_with_better(work, context.purpose.unwanted)


def replace_with_better(work: Work, unwanted: frozenset[str]) -> None:
    """Look for a proof without some section variables, or if there are none, without a blemish."""
    checker = work.subject.pose().checker
    script = solve(work, work.problem(checker), unwanted)
    if script is not None and (unwanted or not script.blemishes):
        work.take(script, checker)


def solve(work: Work, problem: Problem, unwanted: frozenset[str]) -> Script | None:
    """A proof without some section variables, and without a blemish if there is one."""
    with problem.runner.checker.forbidding(unwanted):
        script = _search(work, problem)
        return script and _unblemished(work, problem, script)


def _search(work: Work, problem: Problem) -> Script | None:
    if work.replay:
        work.replay.used = []
    if not problem.runner.root.goals:
        return problem.checker.accepted([])
    return work.strategy.search(problem)


def _unblemished(work: Work, problem: Problem, script: Script) -> Script:
    if not script.blemishes or work.strategy.external or problem.runner.seconds_left() <= 0:
        return script
    followed = work.replay.used if work.replay else []
    with problem.runner.choosy(UNBLEMISHED_SEARCH_SECONDS):
        other = _search(work, problem)
    if other is not None and not other.blemishes:
        return other
    if work.replay:
        work.replay.used = followed
    return script


def _take_partial(work: Work, is_written: bool, script: Script, left: tuple[Subgoal, ...]) -> None:
    place = work.subject.place(script.ending) if is_written else None
    work.outcome = replace(work.outcome, partial=script.text, goals=left, place=place)


def _take_missing(work: Work, helper: Helper) -> None:
    work.missing = helper


def _conditionally(missing: Helper | None) -> str | None:
    return missing and f"This holds if you prove that {missing.conjecture.statement}."


def _why_not(goal: OpenGoal) -> str | None:
    if goal.checker.advice or not goal.gap_lines:
        return goal.checker.advice
    line = goal.gap_lines[goal.checker.runner.goals.furthest()]
    return f"the goal left on line {line} is still open"
