"""Taking a proof that an earlier search has found, and keeping a new one for the next."""

from dataclasses import replace

from tactician_store.budget import RECALL_SHARE
from tactician_store.coq.runner import Runner
from tactician_store.pipeline.stages import searching
from tactician_store.pipeline.work import Work
from tactician_store.records import content_id
from tactician_store.script.playback import Playback
from tactician_store.script.script import ADMIT, Move
from tactician_store.settings import SearchSettings
from tactician_store.store.found import FoundKey, FoundProof

_USUAL = SearchSettings()


def recall(work: Work) -> None:
    """Someone else wrote the text. So each move must run as one tactic before any is laid out."""
    if not (work.is_open and _shares(work)) or (goal := searching.open_goal(work)) is None:
        return
    if not (runner := goal.checker.runner).root.goals:
        return
    work.found_key = _key(work, runner)
    for found in work.predictor.memory.found_proofs(work.found_key):
        moves = [Move(*each) for each in found.moves]
        playback = Playback(runner, RECALL_SHARE * runner.seconds_left())
        if ADMIT in moves or not playback.starts(moves):
            continue
        if script := goal.checker.accepted(moves):
            searching.accept(work, script._replace(conjectures=found.conjectures), goal.checker)
            is_taken = work.script is not None and work.script.text == script.text
            work.outcome = replace(work.outcome, recalled=is_taken)
            return


def keep(work: Work) -> None:
    """A search that another core has overtaken had no time to polish its proof."""
    script, around = work.script, work.surroundings
    if not (work.found_key and script) or work.outcome.recalled or work.subject.is_cancelled():
        return
    # The text of a twin has no moves that could be run again, and the store has it anyway.
    if work.subject.is_for_user and script.moves and not script.moves[-1].made:
        found = FoundProof(tuple((x.tactic, x.made) for x in script.moves), script.conjectures)
        work.predictor.memory.keep_found(work.found_key, found, around.here[0])


def _shares(work: Work) -> bool:
    """Whoever chooses how to search wants to see that search."""
    context, usual = work.subject.lemma_context, replace(work.settings, timeout=_USUAL.timeout)
    is_repair = context is not None and context.purpose.replaces == "broken"
    return work.shares and usual == _USUAL and not is_repair


def _key(work: Work, runner: Runner) -> FoundKey:
    goal, versions = runner.goals.first(runner.root), sorted(work.surroundings.required)
    features = (each for term in (*goal.hypotheses, goal.conclusion) for each in term.features)
    return FoundKey(
        content_id(str(runner.root.goals), *goal.names, *features), content_id(*versions)
    )
