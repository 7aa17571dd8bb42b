"""Trying the text of a stored proof whole, on a lemma that states the same thing."""

import time
from dataclasses import replace
from functools import cache
from itertools import chain, islice
from textwrap import dedent

from tactician_store.budget import TWIN_SHARE, VISIBLE_TWIN_SHARE
from tactician_store.coq.lemma import LTAC1
from tactician_store.coq.runner import Runner
from tactician_store.coq.stepper import Stepper
from tactician_store.mend.case import MendContext
from tactician_store.mend.draft import TACTIC, Draft
from tactician_store.mend.history import ProofHistory
from tactician_store.mend.mender import BY_NAMES, Mender
from tactician_store.mend.rendering import edits
from tactician_store.pipeline.stages import searching
from tactician_store.pipeline.work import Work
from tactician_store.replay.replay import Replay
from tactician_store.replay.tokens import is_name
from tactician_store.script.checker import ScriptChecker
from tactician_store.script.layout import apply
from tactician_store.script.script import Move, Script
from tactician_store.syntax.tree import decoded

_MOST_TWINS = 4
_MOST_COST, _VISIBLE_COST = 1.9, 0.2  # of the ideas for mending its names


def run(work: Work) -> None:
    context, replay = work.subject.lemma_context, work.replay
    if context is None or replay is None or context.purpose.replaces == "broken":
        return
    if not work.is_open or (goal := searching.open_goal(work)) is None:
        return
    runner, replaces, lemma = goal.checker.runner, context.purpose.replaces, context.lemma
    if not runner.root.goals:
        return
    stepper = context.stepper()
    if replaces is not None:
        replay.given = context.earlier.of(lemma, stepper, own=replaces != "finished")
    if replaces in ("admitted", "begun"):
        found = context.earlier.elsewhere(replay.choices(runner), stepper.goal(stepper.root))
        work.outcome = replace(work.outcome, elsewhere=found)
    is_whole = replaces != "begun" and lemma.mode == LTAC1
    if is_whole and (script := _replay_text(goal.checker, stepper, replay)):
        searching.accept(work, script, goal.checker)


def _replay_text(checker: ScriptChecker, stepper: Stepper, replay: Replay) -> Script | None:
    runner, around = checker.runner, replay.surroundings
    twins = [each.exemplar for each in replay.choices(runner) if each.is_twin][:_MOST_TWINS]
    history_of = cache(lambda exemplar: ProofHistory(exemplar, around, runner.names))
    # Each gets its cheap chance before any gets a costly one.
    for exemplar, most_cost in [(m, c) for c in (_VISIBLE_COST, _MOST_COST) for m in twins]:
        is_visible = around.is_visible(exemplar)
        if is_visible and most_cost > _VISIBLE_COST:
            continue
        until = time.monotonic() + runner.seconds_left() * (
            VISIBLE_TWIN_SHARE if is_visible else TWIN_SHARE
        )
        history = history_of(exemplar)
        if (original := history.original) is None:
            continue
        mender = Mender(stepper, _mend_context(runner, history, until), BY_NAMES)
        drafts = _carried(history, original.draft)
        # A slow proof may have time to run only once, so the very same text is checked at once.
        is_same = drafts == [original.draft] and not is_visible and most_cost == _VISIBLE_COST
        mended = (x.draft for each in drafts for x in islice(mender.solutions(each, most_cost), 1))
        for draft in chain(drafts * is_same, mended):
            text = decoded(apply(original.text, edits(original, draft, b"\n")))
            moves = [Move(each.plain[:-1], 1) for each in draft if each.role == TACTIC]
            if script := checker.accepted_text(_dedented(text), moves):
                replay.used = [exemplar]
                return script
    return None


def _mend_context(runner: Runner, history: ProofHistory, until: float) -> MendContext:
    def seconds_left() -> float:
        return min(runner.seconds_left(), until - time.monotonic())

    return MendContext(
        runner.names, history.surroundings, history, None, False, False, seconds_left
    )


def _carried(history: ProofHistory, draft: Draft) -> list[Draft]:
    """A stored draft with its names carried by analogy, and with only those that must change."""
    translation, drafts = history.translation, []
    for by_analogy in (True, False):
        names = {g: translation.carried(g, by_analogy=by_analogy) for g in history.exemplar.globals}
        if by_analogy:
            names = {
                a: b for a, b in translation.stated.items() if is_name(a) and is_name(b)
            } | names
        drafts.append(tuple(each.with_names(names) for each in draft))
    return list(dict.fromkeys(drafts))


def _dedented(text: str) -> str:
    first, _, rest = text.rstrip().partition("\n")
    return "\n".join(filter(None, (first.strip(), dedent(rest).strip("\n"))))
