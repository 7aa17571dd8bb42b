"""A brief search from the goal, for a proof to suggest."""

from dataclasses import replace

from tactician_store.budget import LOOK_AHEAD_OVERTIME_SECONDS
from tactician_store.coq.runner import Runner
from tactician_store.pipeline import pipeline
from tactician_store.pipeline.goal_context import GoalContext
from tactician_store.pipeline.work import Work
from tactician_store.predict.prediction import Prediction, Predictor
from tactician_store.replay.surroundings import Surroundings
from tactician_store.results import Outcome
from tactician_store.script.script import with_bullets
from tactician_store.script.style import ProofStyle
from tactician_store.session.memories import StoreView
from tactician_store.settings import SearchSettings
from tactician_store.suggest.offer import Offer
from tactician_store.suggest.query import Query

_LONGEST = 400  # characters, for a proof that is offered as one tactic


def look_ahead(
    runner: Runner, lemma: str, predictor: Predictor, style: ProofStyle, query: Query
) -> Offer | None:
    """A tactic that closes the goal, or if that would be too long to read, its first step.

    Failing that, it is one that states a lemma from which the goal follows.
    """
    subject = GoalContext(runner, lemma, query.look_ahead, style)
    # The caller tests the goal and the lemmas that are named, and nobody waits for an audit.
    subject.is_for_user, subject.overtime = False, LOOK_AHEAD_OVERTIME_SECONDS
    around, outcome = Surroundings(predictor.memory, name=lemma), Outcome("", 0, lemma, "unproved")
    settings = SearchSettings(timeout=query.look_ahead)
    work = Work(subject, settings, predictor, around, outcome, hints=query.hints)
    work.shares = StoreView(query.scope, (), query.limit, query.among).is_whole
    pipeline.run(work)
    if (script := work.script) is None or script.blemishes:
        return work.missing and _step(runner, work.missing.stating.tactic, "conjecture", query)
    proof = with_bullets(script.moves, style=style) or f"{script.text}."
    is_long = len(script.text) > _LONGEST
    first = _step(runner, script.moves[0].tactic, "search", query) if is_long else None
    whole = Offer(Prediction(script.text, 1.0, []), (), origin="search")
    return replace(first or whole, proof=proof)


def _step(runner: Runner, tactic: str, origin: str, query: Query) -> Offer | None:
    for trial in runner.run(runner.root, [tactic], query.check_seconds):
        if not trial.failure:
            goals = runner.goals.printed(trial.nodes)
            return Offer(Prediction(tactic, 1.0, []), goals, origin=origin)
    return None
