"""Tactics for a goal, with where they worked."""

import codecs
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from tempfile import TemporaryDirectory

from tactician_store.coq.channel import CoqLostError
from tactician_store.coq.installation import Coq
from tactician_store.coq.process import file_seconds
from tactician_store.coq.runner import Runner
from tactician_store.coq.session import Focus, Session
from tactician_store.errors import CoqError, TacticianStoreError
from tactician_store.index.corpus import Corpus, Part
from tactician_store.index.scope import Limit, Scope
from tactician_store.index.segment import Segment
from tactician_store.index.signatures import sign
from tactician_store.predict.prediction import Prediction, context_of
from tactician_store.predict.registry import predictor_named
from tactician_store.project import OpenFile, open_scratch
from tactician_store.project.sources import read_source
from tactician_store.records import Goal, Recording
from tactician_store.results import Source, Suggestion
from tactician_store.store import Database

_LONGEST_GOAL = 1_000_000  # characters


@dataclass(frozen=True)
class Query:
    count: int
    scope: str
    predictor: str
    limit: Limit


def suggest_at(
    database: Database,
    coq: Coq,
    file: OpenFile,
    line: int,
    column: int,
    query: Query,
) -> list[Suggestion]:
    """For the goal before the first tactic that starts on a line, at or after a column."""
    shown = file.unit.shown
    span = _span(read_source(file.unit.path, shown), shown, line, column)
    stored = {other.version for other in database.newest_files() if other.module == file.module}
    scope = Scope(database, query.scope, file.requirements, query.limit)
    with Session(coq, file.unit, printed=True) as session:
        try:
            found = session.goal_at(*span)
        except CoqError as error:
            message = " ".join([error.message, *map(str, file.problems)])
            raise CoqError(shown, error.line, message) from None
        if found is None:
            advice = "Give a line inside a proof, or use --goal."
            raise CoqError(shown, line, f"no goal is open on this line. {advice}")
        earlier = session.recording
        if predictor_named(query.predictor).needs_signatures:
            sign(earlier)
        recorded = {proof.full_name for proof in earlier.proofs}
        corpus = scope.corpus(Part(Segment.of(earlier, "")), stored, recorded)
        predictions = _predict(session, found, corpus, query)
    return _with_evidence(database, corpus, predictions, earlier, (file.project, file.relative))


def suggest_for(
    database: Database, coq: Coq, term: str, requires: Sequence[str], query: Query
) -> list[Suggestion]:
    """For a goal given as text, read after importing some modules."""
    if query.limit.file_only or query.scope != "store":
        raise TacticianStoreError(
            "a goal's text is in no file, so it has only scope store and no limit file. "
            "Give FILE:LINE instead."
        )
    if len(term) > _LONGEST_GOAL:
        raise TacticianStoreError(f"the goal is over {_LONGEST_GOAL:,} characters. Shorten it.")
    unit = open_scratch(coq, Path.cwd(), requires)
    with TemporaryDirectory() as scratch:
        imports = Path(scratch, "Imports.v")
        imports.write_text("".join(f"Require Import {module}.\n" for module in requires), "utf-8")
        with Session(coq, replace(unit, path=imports), printed=True) as session:
            corpus = Scope(database, query.scope, (), query.limit).corpus()
            predictions = _predict(session, _pose(session, term), corpus, query)
    return _with_evidence(database, corpus, predictions, Recording(), ("", ""))


def _pose(session: Session, term: str) -> Focus:
    session.finish()
    try:
        return session.pose(term.strip().removesuffix("."))
    except CoqLostError:
        raise
    except CoqError as error:
        raise TacticianStoreError(
            f"cannot read the goal: {error.message}\nGive one Coq term, such as "
            "'forall n, n + 0 = n', and load its names and notations with --require."
        ) from None


def _predict(session: Session, focus: Focus, corpus: Corpus, query: Query) -> list[Prediction]:
    """The best tactics that have evidence."""
    runner = Runner(session, file_seconds())
    context = replace(context_of(runner, runner.root, focus.lemma), previous=focus.previous)
    predictor = predictor_named(query.predictor)(corpus)
    count = query.count + 200 * predictor.writes_new_tactics
    return [p for p in predictor.predict(focus.goal, count, context) if p.steps][: query.count]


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


def _with_evidence(
    database: Database,
    corpus: Corpus,
    predictions: Sequence[Prediction],
    earlier: Recording,
    here: tuple[str, str],
) -> list[Suggestion]:
    places = {step: corpus.locate(step) for found in predictions for step in found.steps}
    versions = {step: s.versions[s.owner("file", row)] for step, (s, row) in places.items()}
    states = {step: int(segment.columns["state"][row]) for step, (segment, row) in places.items()}
    files = {v: (f.project, f.path) for v, f in database.locate(set(versions.values())).items()}
    texts = database.describe_states(states.values())
    for state in earlier.states.keys() & states.values():
        goal = Goal.of(earlier.states[state], earlier.terms)
        lines = (f"{n} : {h.text}" for n, h in zip(goal.names, goal.hypotheses, strict=True))
        texts[state] = goal.conclusion.text, tuple(lines)

    def source(step: int) -> Source:
        segment, row = places[step]
        lemma = segment.proof_name(segment.owner("proof", row)).rpartition(".")[2]
        line = int(segment.columns["line"][row])
        return Source(*files.get(versions[step], here), line, lemma, *texts[states[step]])

    return [
        Suggestion(
            found.tactic, round(found.score, 6), tuple(dict.fromkeys(map(source, found.steps)))
        )
        for found in predictions
    ]
