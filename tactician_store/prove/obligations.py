"""Before a repair, each `Next Obligation` block is matched to its obligation by its goal.

Coq gives the blocks out in order. Once an obligation is solved by itself, or a new one appears, the
blocks below meet other goals, and mending those would spoil proofs that are right.
"""

import re
import time
from collections.abc import Sequence
from contextlib import closing, suppress
from dataclasses import dataclass, replace
from pathlib import Path
from textwrap import indent

from tactician_store.candidates.registry import STORE
from tactician_store.coq.lemma import Span
from tactician_store.coq.runner import Runner
from tactician_store.coq.sentences import line_at
from tactician_store.coq.session import Session
from tactician_store.coq.stepper import Stepper
from tactician_store.coq.verdict import Accepted
from tactician_store.errors import CoqError, ErrorKind
from tactician_store.mend.obligations import Obligation, ObligationRun, edits, matched, runs
from tactician_store.project.sources import source_hash
from tactician_store.prove.filework import run_job
from tactician_store.prove.job import Job, ProveRequest
from tactician_store.reporting import no_progress
from tactician_store.results import OBLIGATIONS, Outcome, Place
from tactician_store.script.layout import Edit, apply, mends_of
from tactician_store.session.edited_files import EditedFiles
from tactician_store.session.reading import Reading
from tactician_store.session.walk import Walk
from tactician_store.settings import SearchSettings, Target
from tactician_store.syntax.tree import decoded

_MOST_NEW = 50  # obligations beyond the blocks that there are
_BLOCK_SECONDS = 5.0
_UNNAMED = "obligations"  # stands for a program whose name is not known
_NUMBERED = re.compile(r"(.*?)(?:_obligations)?_obligation_\d+")


@dataclass
class Realigned:
    """A file's text with its blocks in their places."""

    source: bytes
    outcomes: list[Outcome]
    misplaced: Span  # in that text, blocks that could not be put right


class Realigner:
    """Puts the blocks of one file where their obligations now are."""

    def __init__(
        self,
        edited: EditedFiles,
        path: Path,
        shown: str,
        settings: SearchSettings,
        request: ProveRequest,
    ) -> None:
        self._edited, self._path, self._settings, self._request = edited, path, settings, request
        self._file, self._shown = edited.open(path, shown), shown
        self._stored = edited.warm.stored_proofs(self._file.module, self._file.version)

    def run(self, lines: Sequence[int] | None) -> Realigned:
        """Realign every program, or if `lines` are given, those that have one of them."""
        reading = self._read(None)
        old, result = reading.source, Realigned(reading.source, [], Span(0, 0))
        for position, original in enumerate(runs(old)):
            first, last = (line_at(old, at) for at in original.span)
            if lines is not None and not any(first <= line <= last for line in lines):
                continue
            began, shift = time.monotonic(), len(result.source) - len(old)
            run = list(runs(result.source))[position]
            if not _may_have_shifted(reading, run):
                continue
            name, obligations = self._obligations(reading, run)
            matches = matched(obligations, len(run.blocks), goals := self._old_goals(name, run))
            while run.is_open_ended and matches and matches[-1] is None:
                matches.pop()
            if matches == list(range(len(run.blocks))) or not _is_reached(reading, run):
                continue
            changes = self._changes(reading, run, obligations, matches, has_history=bool(goals))
            after = self._read(apply(reading.source, changes)) if changes else reading
            name = name or _name_before(reading, run)
            outcome = Outcome(self._shown, first, name, "unproved", module=self._file.module)
            outcome = replace(outcome, seconds=round(time.monotonic() - began, 3))
            if not _is_further(reading, after, run):
                message = _advice(reading.source, run, obligations, matches)
                result.outcomes.append(replace(outcome, message=message))
                result.misplaced = run.span
                break
            changes = [Edit(start - shift, stop - shift, text) for start, stop, text in changes]
            result.outcomes.append(_mended(outcome, old, changes))
            reading, result.source = after, after.source
        return result

    def _read(self, source: bytes | None) -> Reading:
        with self._edited.reader(self._file, source) as reader:
            return reader.read()

    def _obligations(self, reading: Reading, run: ObligationRun) -> tuple[str, list[Obligation]]:
        """The program's name and its obligations, as they come when each is admitted in turn."""
        source, admitted = reading.source, run.opening(reading.source) + b" Admitted."
        probe = apply(source[: run.span.stop], [Edit(*x.span, admitted) for x in run.blocks])
        walk = Walk(
            self._edited.coq,
            self._file.unit,
            tolerant=True,
            stored=self._stored,
            skip=True,
            endless={at: each for at, each in reading.broken.items() if each.is_endless},
            source=probe + (b"\n" + admitted) * _MOST_NEW,
        )
        name, found = "", []
        with closing(walk), suppress(CoqError):  # which says that no obligation is left
            while (lemma := walk.next(run.span.start)) is not None:
                numbered = _NUMBERED.fullmatch(lemma.name)
                if numbered and lemma.statement >= run.span.start and name in ("", numbered[1]):
                    name = numbered[1]
                    found.append(_open_obligation(walk.session, source, run))
        return name, found

    def _old_goals(self, name: str, run: ObligationRun) -> list[str] | None:
        """The blocks' goals in the last stored version in which the program had as many."""
        if STORE in self._settings.without:
            return None
        by_version: dict[str, list[int]] = {}
        for each in self._stored:
            if (numbered := _NUMBERED.fullmatch(each.name.rpartition(".")[2])) and numbered[
                1
            ] == name:
                by_version.setdefault(each.version, []).append(each.position)
        for version, positions in reversed(by_version.items()):
            if len(positions) == len(run.blocks):
                database = self._edited.warm.database
                return [database.proof_steps(version, at)[0].goal for at in positions]
        return None

    def _changes(
        self,
        reading: Reading,
        run: ObligationRun,
        obligations: Sequence[Obligation],
        matches: Sequence[int | None],
        *,
        has_history: bool,
    ) -> list[Edit]:
        """The edits for a run.

        There are none if its blocks cannot be told apart, or a new one not proved.
        """
        source, opening = reading.source, run.opening(reading.source)
        pairs = [(obligations[i], j) for i, j in enumerate(matches) if j is not None]
        is_sure = (
            has_history or len(pairs) == len(run.blocks) or all(j in x.fitting for x, j in pairs)
        )
        if not (is_sure and run.is_plain(source)):
            return []
        new = {i: opening + b"\nAdmitted." for i, j in enumerate(matches) if j is None}
        for i in new:
            text = apply(source, edits(source, run, matches, new))
            block = next(x for x in runs(text) if x.span.stop >= run.span.start).blocks[i]
            found = self._prove(text, line_at(text, block.header.start))
            if found.proof is None or found.place is None:
                return []
            lines = "\n".join(("", indent(found.proof, "  "), found.place.ending))
            new[i] = opening + lines.encode(errors="surrogateescape")
        return edits(source, run, matches, new)

    def _prove(self, source: bytes, line: int) -> Outcome:
        request = replace(self._request, repair=False, keep_begun=False, partial=False)
        work: dict[Target, Sequence[SearchSettings]] = {Target(self._shown, line): [self._settings]}
        job = Job(self._edited.coq, self._path, work, request, self._file, source=source)
        ((_, outcome),) = run_job(self._edited.warm, job, no_progress)
        return outcome


def _open_obligation(session: Session, source: bytes, run: ObligationRun) -> Obligation:
    fitting = set()
    for position, block in enumerate(run.blocks):
        script = decoded(source[block.header.stop : block.ending.start])
        runner, ending = Runner(session.channel, _BLOCK_SECONDS), decoded(block.ending.of(source))
        verdict = runner.checker.script(script, [ending], commands=len(script))
        if isinstance(verdict, Accepted) and not ending.startswith(("Admitted", "Abort")):
            fitting.add(position)
    stepper = Stepper(session.channel)
    goal = stepper.goal(stepper.root).conclusion.text if stepper.root.focused else ""
    return Obligation(goal, frozenset(fitting))


def _is_reached(reading: Reading, run: ObligationRun) -> bool:
    """Whether Coq got to the first block. An error's offset is the end of the sentence before."""
    return reading.fatal is None or reading.text_of(reading.fatal).stop > run.span.start


def _failures(reading: Reading, start: int, stop: int) -> int:
    return sum(start < reading.text_of(x).stop <= stop for x in reading.failures.values())


def _may_have_shifted(reading: Reading, run: ObligationRun) -> bool:
    """Whether a block fails, or an error further on names the program, which may be unfinished."""
    if not _is_reached(reading, run):
        return False
    if _failures(reading, *run.span) > 0:
        return True
    if reading.fatal is None:
        return False
    error, name = reading.fatal.error.info, _name_before(reading, run)
    if error.kind == ErrorKind.UNSOLVED_OBLIGATIONS:  # since 8.20, Coq may not say whose
        return error.name is None or name == _UNNAMED or error.mentions(name)
    return error.kind == ErrorKind.OBLIGATIONS if name == _UNNAMED else error.mentions(name)


def _name_before(reading: Reading, run: ObligationRun) -> str:
    """The program's name as its first block had it, or else a word for it."""
    lemma = reading.lemmas.get(run.span.start)
    numbered = _NUMBERED.fullmatch(lemma.name) if lemma else None
    return numbered[1] if numbered else _UNNAMED


def _is_further(before: Reading, after: Reading, run: ObligationRun) -> bool:
    """Whether Coq now reads past where it stopped, or if it did not stop, fewer blocks fail."""
    stop = run.span.stop + len(after.source) - len(before.source)
    unread = [len(x.source) - x.fatal.offset if x.fatal else -1 for x in (before, after)]
    if after.fatal and after.text_of(after.fatal).stop <= stop:
        return False
    is_fewer = _failures(after, run.span.start, stop) < _failures(before, *run.span)
    return unread[1] < unread[0] or (unread[1] == unread[0] and is_fewer)


def _mended(outcome: Outcome, source: bytes, changes: Sequence[Edit]) -> Outcome:
    start, stop = changes[0].start, changes[-1].stop
    text = apply(source[:stop], changes)[start:]
    return replace(
        outcome,
        status="proved",
        proof=decoded(text),
        message="Its obligations have changed, so each block was matched to its goal.",
        place=Place(source_hash(source), start, OBLIGATIONS, "", True, stop),
        mended=mends_of(source, changes),
        assumptions=(),
    )


def _advice(
    source: bytes,
    run: ObligationRun,
    obligations: Sequence[Obligation],
    matches: Sequence[int | None],
) -> str:
    lines = [line_at(source, block.header.start) for block in run.blocks]
    said = [
        f"Its obligations have changed, and now number {len(obligations)} for {len(lines)} blocks, "
        "which are left as they are."
    ]
    for (goal, fitting), j in zip(obligations, matches, strict=False):
        if j is None:
            said.append(f"No block is for `{goal}`: add one.")
        elif j in fitting:
            said.append(f"The block on line {lines[j]} proves `{goal}`.")
        else:
            said.append(f"No block proves `{goal}`.")
    if len(lines) > len(obligations):
        said.append("Delete the blocks that are no longer needed, and run this again.")
    return " ".join(said)
