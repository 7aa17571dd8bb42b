"""A brief search from the goal, for a proof to suggest."""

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
from tactician_store.settings import SearchSettings
from tactician_store.suggest.offer import Offer
from tactician_store.suggest.query import Query

_LONGEST = 400  # characters, for a proof that is offered as one tactic


def look_ahead(
    runner: Runner, lemma: str, predictor: Predictor, style: ProofStyle, query: Query
) -> Offer | None:
    """A tactic that closes the goal, or if that would be too long to read, its first step."""
    subject = GoalContext(runner, lemma, query.look_ahead, style)
    # The caller tests the goal and the lemmas that are named, and nobody waits for an audit.
    subject.is_for_user, subject.overtime = False, LOOK_AHEAD_OVERTIME_SECONDS
    around, outcome = Surroundings(predictor.memory, name=lemma), Outcome("", 0, lemma, "unproved")
    settings = SearchSettings(timeout=query.look_ahead)
    pipeline.run(work := Work(subject, settings, predictor, around, outcome, hints=query.hints))
    if (script := work.script) is None or script.blemishes:
        return None
    proof = with_bullets(script.moves, style=style) or f"{script.text}."
    if len(script.text) > _LONGEST:
        for trial in runner.run(runner.root, [script.moves[0].tactic], query.check_seconds):
            if not trial.failure:
                goals = runner.goals.printed(trial.nodes)
                return Offer(Prediction(trial.tactic, 1.0, []), goals, origin="search", proof=proof)
    return Offer(Prediction(script.text, 1.0, []), (), origin="search", proof=proof)
