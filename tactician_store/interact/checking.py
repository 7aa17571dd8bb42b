"""Every error and every open proof of a file, with its goals."""

import re
from collections.abc import Iterator
from contextlib import closing
from dataclasses import replace
from itertools import groupby
from pathlib import Path

from tactician_store.amend.beyond import Omission, omissions
from tactician_store.coq.lemma import Lemma
from tactician_store.coq.protocol import TextState
from tactician_store.coq.sentences import line_at
from tactician_store.coq.session import Session
from tactician_store.coq.stepper import Failed, Stepper
from tactician_store.environment import tactic_seconds
from tactician_store.errors import CoqError
from tactician_store.interact.running import focused_goals
from tactician_store.project import OpenFile
from tactician_store.results import Diagnostic, Subgoal
from tactician_store.session.diagnosis import diagnose_file
from tactician_store.session.edited_files import EditedFiles
from tactician_store.session.reading import Reading
from tactician_store.session.walk import Breakage, Walk
from tactician_store.syntax.tree import decoded

_ADMITS = re.compile(rb"\b(?:admit|give_up)\b")
_UNREAD = " The rest of the file was not read, since any error there might follow from this one."
_MOST_GOALS = 50


def check_file(edited: EditedFiles, path: Path, file: OpenFile) -> list[Diagnostic]:
    """An error that may only follow from an earlier one outside proofs is left out."""
    shown = file.unit.shown
    if file.problems:
        return [Diagnostic(x.file, x.line or 0, "error", None, x.message) for x in file.problems]
    first = diagnose_file(edited, path, file).reading
    last = Omission(first, frozenset())
    found = list(_fatal(shown, last))
    with edited.reader(file) as reader:

        def read(source: bytes) -> Reading:
            reader.edit(source)
            return reader.read(first.variables)

        for last in omissions(first, read):
            found += _fatal(shown, last)
    if last.reading.fatal and found:
        found[-1] = replace(found[-1], message=found[-1].message + _UNREAD)
    found += _of_proofs(edited, file, last)
    return sorted(found, key=lambda each: each.line)


def _fatal(shown: str, omission: Omission) -> Iterator[Diagnostic]:
    reading = omission.reading
    if (fatal := reading.fatal) and not omission.may_cause(fatal):
        yield _as_read(shown, reading, fatal)


def _as_read(shown: str, reading: Reading, failure: Breakage) -> Diagnostic:
    error, sentence = failure.error, reading.sentence_after(failure.offset).of(reading.source)
    name, message = failure.lemma.name if failure.lemma else None, " ".join(error.message.split())
    return Diagnostic(shown, error.line or 0, "error", name, message, decoded(sentence) or None)


def _of_proofs(edited: EditedFiles, file: OpenFile, omission: Omission) -> Iterator[Diagnostic]:
    reading, shown, warm = omission.reading, file.unit.shown, edited.warm
    broken = {at: x for at, x in reading.broken.items() if not omission.may_cause(x)}
    admitted = {at for at, x in reading.lemmas.items() if x.ending == "Admitted"}
    walk = Walk(
        edited.coq,
        file.unit,
        tolerant=True,
        variables=reading.variables,
        stored=warm.stored_proofs(file.module, file.version),
        skip=True,
        endless={at: x for at, x in reading.broken.items() if x.is_endless},
        source=reading.source,
    )
    with closing(walk):
        for at in sorted(broken.keys() | (admitted - reading.broken.keys())):
            lemma, found = reading.lemmas[at], []
            try:
                session = walk.session_at(lemma)
                if at not in broken:
                    found = list(_left_open(shown, session, reading.source, lemma))
                elif not broken[at].is_endless:
                    found = list(_errors(shown, session, reading, lemma, broken[at]))
            except CoqError:  # its place can be told without its goals
                walk.discard()
            if at in broken:
                yield from found or [_as_read(shown, reading, broken[at])]
            else:
                yield from found or [_open(shown, reading.source, lemma, lemma.last.start, ())]


def _open(
    shown: str, source: bytes, lemma: Lemma, at: int, goals: tuple[Subgoal, ...]
) -> Diagnostic:
    message = "It is Admitted." if at == lemma.last.start else "It gives a goal up."
    return Diagnostic(shown, line_at(source, at), "open", lemma.name, message, None, goals)


def _left_open(shown: str, session: Session, source: bytes, lemma: Lemma) -> Iterator[Diagnostic]:
    places = session.gaps(source[lemma.body : lemma.last.start]).offsets(lemma)
    for at, positions in groupby(range(min(len(places), _MOST_GOALS)), places.__getitem__):
        goals = tuple(Subgoal(x.conclusion.text, x.lines()) for x in map(session.gap, positions))
        yield _open(shown, source, lemma, at, goals)


def _errors(
    shown: str, session: Session, reading: Reading, lemma: Lemma, first: Breakage
) -> Iterator[Diagnostic]:
    """After an error, it gives up the goals in focus, and goes on at the next branch."""
    stepper, source, has_failed = Stepper(session.channel), reading.source, False
    state, depth = stepper.root, None  # of the braces that are being passed over

    def run(state: TextState, text: str) -> TextState | Failed:
        return stepper.step(state, text, tactic_seconds(), commands=True)

    for role, span in lemma.parts:
        text, line = decoded(span.of(source)), line_at(source, span.start)
        if depth is not None:
            before, depth = depth, max(0, depth + (text[-1] == "{") - (text == "}"))
            if role != "bullet" or before or depth or isinstance(run(state, text), Failed):
                continue
        after, depth = run(state, text), None
        if isinstance(after, Failed):
            goals, has_failed = focused_goals(stepper, state), True
            yield Diagnostic(shown, line, "error", lemma.name, stepper.explain(after), text, goals)
            if isinstance(after := run(state, "all: admit."), Failed):
                return
            if role == "bullet" and not isinstance(moved := run(after, text), Failed):
                after = moved
            else:
                depth = int(text[-1] == "{")
        elif _ADMITS.search(span.of(source)) and role == "tactic":
            yield _open(shown, source, lemma, span.start, focused_goals(stepper, state)[:1])
        state = after
    if not has_failed:  # then it is the ending that fails
        yield replace(_as_read(shown, reading, first), goals=focused_goals(stepper, state))
