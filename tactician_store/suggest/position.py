"""Tactics for the goal at a place in a file."""

import codecs
from collections.abc import Callable
from contextlib import closing
from dataclasses import replace
from functools import partial

from tactician_store.candidates.wording import last_name
from tactician_store.coq.installation import Coq
from tactician_store.coq.runner import Runner
from tactician_store.environment import file_seconds
from tactician_store.errors import CoqError
from tactician_store.predict.registry import predictor_named
from tactician_store.project import OpenFile
from tactician_store.results import Source, Subgoal, Suggestion
from tactician_store.runtime.background import in_background
from tactician_store.script.style import ProofStyle
from tactician_store.session.first_answer import GoalWalk
from tactician_store.session.memories import StoreView
from tactician_store.session.retrying import again_if_coq_died
from tactician_store.session.warm_state import WarmState
from tactician_store.suggest.evidence import Evidence
from tactician_store.suggest.offer import Offer
from tactician_store.suggest.query import Query
from tactician_store.suggest.ranking import offers


@again_if_coq_died
def suggest_at(
    warm: WarmState,
    coq: Coq,
    file: OpenFile,
    line: int,
    column: int,
    query: Query,
    early: Callable[[list[Suggestion]], None] | None = None,
) -> list[Suggestion]:
    """For the goal before the first tactic that starts on a line, at or after a column."""
    shown, memories = file.unit.shown, warm.memories
    view = StoreView(query.scope, file.requirements, query.limit, query.among)
    stored, pool = warm.stored_proofs(file.module, file.version), warm.sessions
    walk = GoalWalk(
        coq, file.unit, tolerant=True, detail="printed", stored=stored, skip=True, pool=pool
    )
    span = _span(walk.source, shown, line, column)
    prepared = in_background(partial(memories.prepare, view, query.predictor))
    with closing(walk):
        try:
            focus = walk.goal_at(*span)
        except CoqError as error:
            message = " ".join([error.message, *map(str, file.problems)])
            raise type(error)(shown, error.line, message) from None
        if focus is None:
            advice = "Give a line inside a proof, or use --goal."
            raise CoqError(shown, line, f"no goal is open on this line. {advice}")
        session, above = walk.session, None
        walk.warn_of_given_up()
        if not query.among.projects or file.project in query.among.projects:
            above = memories.above(session, file.module, query.predictor)
        made = in_background(partial(memories.predictor, query.predictor, view, above))
        if predictor_named(query.predictor).writes_new_tactics:
            session.index_lemmas()
        prepared.result()
        predictor, files = made.result(), memories.files(view)
        runner = Runner(session.channel, file_seconds(), found=True)
        query = replace(query, proved=frozenset(map(last_name, session.passed.proved())))
        earlier, here = session.passed.recording, (file.project, file.relative)
        state = Subgoal(focus.goal.conclusion.text, focus.goal.lines())
        own: Source | None = Source(*here, line, focus.lemma, state.goal, state.hypotheses)
        if query.needs_source or above is None:
            own, query = None, replace(query, needs_source=True)
        evidence = Evidence(warm.database, predictor, files, earlier, here, own)

        def tell(quick: list[Offer]) -> None:
            if early:
                early(evidence.suggestions(quick, state))

        style = ProofStyle.of_source(walk.source, span[0])
        found = offers(runner, focus, predictor, files, query, tell if early else None, style)
        return evidence.suggestions(found, state)


def _span(source: bytes, shown: str, line: int, column: int) -> tuple[int, int]:
    """The bytes from a line's column to its end. Columns count characters."""
    lines = source.split(b"\n")
    if not 1 <= line <= len(lines) or column < 1:
        raise CoqError(
            shown,
            line,
            f"there is no such place. Give a line from 1 to {len(lines)}, and a column from 1.",
        )
    start = sum(len(earlier) + 1 for earlier in lines[: line - 1])
    text = lines[line - 1].decode(errors="surrogateescape")
    before = text[: column - 1 + (line == 1 and source.startswith(codecs.BOM_UTF8))]
    return start + len(before.encode(errors="surrogateescape")), start + len(lines[line - 1]) + 1
