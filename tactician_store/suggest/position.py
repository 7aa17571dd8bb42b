"""Tactics for the goal at a place in a file."""

import codecs

from tactician_store.coq.installation import Coq
from tactician_store.coq.process import file_seconds
from tactician_store.coq.runner import Runner
from tactician_store.coq.session import Session
from tactician_store.errors import CoqError
from tactician_store.index.corpus import Part
from tactician_store.index.scope import Scope
from tactician_store.index.segment import Segment
from tactician_store.index.signatures import sign
from tactician_store.predict.registry import predictor_named
from tactician_store.project import OpenFile
from tactician_store.project.sources import read_source
from tactician_store.results import Suggestion
from tactician_store.store import Database
from tactician_store.suggest.evidence import with_evidence
from tactician_store.suggest.ranking import Query, offers


def suggest_at(
    database: Database, coq: Coq, file: OpenFile, line: int, column: int, query: Query
) -> list[Suggestion]:
    """For the goal before the first tactic that starts on a line, at or after a column."""
    shown, kind = file.unit.shown, predictor_named(query.predictor)
    span = _span(read_source(file.unit.path, shown), shown, line, column)
    scope = Scope(database, query.scope, file.requirements, query.limit, query.among)
    with Session(coq, file.unit, "printed") as session:
        try:
            focus = session.goal_at(*span)
        except CoqError as error:
            message = " ".join([error.message, *map(str, file.problems)])
            raise CoqError(shown, error.line, message) from None
        if focus is None:
            advice = "Give a line inside a proof, or use --goal."
            raise CoqError(shown, line, f"no goal is open on this line. {advice}")
        earlier = session.recording
        if kind.needs_signatures:
            sign(earlier)
        if not query.among.projects or file.project in query.among.projects:
            recorded = {proof.full_name for proof in earlier.proofs}
            own = Part(Segment.of(earlier, ""))
            corpus = scope.corpus(own, module=file.module, hidden=recorded)
        else:
            corpus = scope.corpus()
        predictor = kind(corpus)
        runner = Runner(session.channel, file_seconds(), found=True)
        found = offers(runner, focus, predictor, scope.files, query)
    here = file.project, file.relative
    return with_evidence(database, corpus, found, scope.files, earlier, here)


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
