"""Telling the proofs that are broken from those that fail only because an earlier one is.

A lemma in a section takes the variables that its proof uses, and a broken proof does not say which
those were. So where a later proof fails and may rest on such a lemma, other sets of variables are
tried. If one lets it pass, it is healthy.
"""

import re
import time
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from itertools import chain, combinations, islice
from pathlib import Path
from typing import NamedTuple

from tactician_store.coq.lemma import Lemma, Span
from tactician_store.coq.sentences import is_statement, sentences
from tactician_store.errors import ErrorKind
from tactician_store.project import OpenFile
from tactician_store.session.edited_files import EditedFiles
from tactician_store.session.reach import Reach
from tactician_store.session.reading import Reader, Reading
from tactician_store.session.walk import Breakage, Variables

# For one failure. Eight variables that are free of one another can be tried in full.
_MOST_TRIALS = 256
_TRIAL_SECONDS = 60
# For all that is asked of other files. They only refine a guess, and mending often settles it.
_USERS_SECONDS = 20
# Past this many, a lemma is cleared if the error is the same with all its variables and with none.
_FEW_VARIABLES = 4
_MOST_COMBINATIONS = 20_000  # many give the same sets, where variables need one another


@dataclass(frozen=True)
class Diagnosis:
    """Which of a file's proofs are broken, and which may only seem so.

    The keys are the bytes at which statements start, or None for an error in no proof.
    """

    reading: Reading
    doubtful: dict[int | None, Lemma]  # failures that may be due to that earlier, broken lemma
    relied_on: frozenset[int]  # broken lemmas whose section variables later lines may depend on


class _OutOfTimeError(Exception):
    pass


class _Failure(NamedTuple):
    """An error in the file that is being diagnosed, or in one that requires it."""

    file: Path | None  # None for the file that is being diagnosed
    key: int | None
    breakage: Breakage
    reading: Reading


def diagnose_file(edited: EditedFiles, path: Path, file: OpenFile) -> Diagnosis:
    """The file as read with the likeliest variables, by its own lines and its project's."""
    with edited.reader(file) as reader:
        return _Diagnosing(edited, path, reader).run()


class _Diagnosing:
    """The search for the section variables with which a file's healthy proofs pass."""

    def __init__(self, edited: EditedFiles, path: Path, reader: Reader) -> None:
        self._edited, self._path, self._reader = edited, path, reader
        self._variables: Variables = {}
        self._reading = reader.read()
        self._reaches: dict[tuple[int, bool], Reach] = {}
        self._deadline = float("inf")
        self._settled: set[tuple[Path | None, int | None]] = set()
        self._doubtful: dict[int | None, Lemma] = {}

    def run(self) -> Diagnosis:
        self._settle(())
        if self._reading.fatal is None:
            self._deadline = time.monotonic() + _USERS_SECONDS
            with suppress(_OutOfTimeError):
                self._settle(self._users if self._guessed() else ())
        broken = [self._reading.lemmas[at] for at in self._reading.broken]
        for key, breakage in self._reading.failures.items():
            failure = _Failure(None, key, breakage, self._reading)
            # An admitted definition does not compute, whatever variables it takes.
            for lemma in (each for each in broken if each.ending in ("Defined", "")):
                if self._may_cause(lemma, failure, by_type=False) and not _is_opaque(
                    lemma, self._reading
                ):
                    self._doubtful.setdefault(key, lemma)
        relied_on = frozenset(x.statement for x in self._open_ended() if self._is_used(x))
        doubtful = {k: x for k, x in self._doubtful.items() if k in self._reading.failures}
        return Diagnosis(self._reading, doubtful, relied_on)

    @cached_property
    def _users(self) -> list[Path]:
        return self._edited.users(self._path, [self._reach(x) for x in self._open_ended()])

    def _open_ended(self) -> list[Lemma]:
        lemmas = (self._reading.lemmas[at] for at in self._reading.broken)
        return [lemma for lemma in lemmas if lemma.optional and lemma.ending != "Abort"]

    def _guessed(self) -> list[Lemma]:
        return [x for x in self._open_ended() if x.statement not in self._reading.recorded]

    def _reach(self, lemma: Lemma, *, by_type: bool = True) -> Reach:
        if (key := (lemma.statement, by_type)) not in self._reaches:
            self._reaches[key] = Reach(lemma, self._reading.source, by_type=by_type)
        return self._reaches[key]

    def _is_used(self, lemma: Lemma) -> bool:
        users = self._users if self._reading.fatal is None else []
        return any(self._reach(lemma).touches(Span(0, 2**62), file) for file in (None, *users))

    def _failures(self, reading: Reading, users: Sequence[Path]) -> Iterator[_Failure]:
        yield from (_Failure(None, key, each, reading) for key, each in reading.failures.items())
        if users and reading.fatal is None:
            for path, theirs in self._edited.with_reading(self._path, reading).read_each(users):
                yield from (_Failure(path, k, each, theirs) for k, each in theirs.failures.items())
                if path != users[-1] and time.monotonic() > self._deadline:
                    raise _OutOfTimeError

    def _settle(self, users: Sequence[Path]) -> None:
        """Take the failures in order, and look for variables with which each goes away."""
        while time.monotonic() < self._deadline:
            failures = self._failures(self._reading, users)
            if (failure := next((f for f in failures if f[:2] not in self._settled), None)) is None:
                return
            suspects = [x for x in self._guessed() if self._may_misfit(x, failure)]
            so_far = users[: users.index(failure.file) + 1] if failure.file else ()
            if (better := self._cure(failure, suspects, so_far)) is None:
                self._settled.add(failure[:2])
            else:
                self._variables = better
                self._reading = self._reader.read(better, skip=self._unaffected())

    def _cure(
        self, failure: _Failure, suspects: Sequence[Lemma], users: Sequence[Path]
    ) -> Variables | None:
        """Variables with which Coq gets past a failure, and fails nowhere new before it."""
        deadline, skip = min(time.monotonic() + _TRIAL_SECONDS, self._deadline), self._unaffected()
        until = None if failure.file else failure.breakage.offset

        def trial(other: Variables) -> Reading:
            if time.monotonic() > self._deadline:
                raise _OutOfTimeError
            return self._reader.read({**self._variables, **other}, until=until, skip=skip)

        def matter(lemmas: Sequence[Lemma]) -> bool:
            return any(not self._is_same(failure, trial(x), users) for x in _extremes(lemmas))

        if sum(len(lemma.optional) for lemma in suspects) > _FEW_VARIABLES:
            suspects = [x for x in suspects if matter([x])] if matter(suspects) else []
        others = _Alternatives(suspects, self._reading.variables)
        for number, other in enumerate(others):
            if number >= _MOST_TRIALS or time.monotonic() > deadline:
                break
            if self._is_past(failure, trial(other), users):
                return {**self._variables, **other}
        if not others.is_exhausted and failure.file is None:
            self._doubtful[failure.key] = suspects[-1]
        return None

    def _is_same(self, failure: _Failure, reading: Reading, users: Sequence[Path]) -> bool:
        """Whether another reading has the very same failure."""
        old = failure.breakage
        return any(
            other[:2] == failure[:2]
            and (other.breakage.offset, other.breakage.error.args) == (old.offset, old.error.args)
            for other in self._failures(reading, users)
        )

    def _is_past(self, failure: _Failure, reading: Reading, users: Sequence[Path]) -> bool:
        for other in self._failures(reading, users):
            if other[:2] not in self._settled:
                return (
                    other.file == failure.file and other.breakage.offset > failure.breakage.offset
                )
        return True

    def _unaffected(self) -> dict[int, frozenset[str]]:
        """The healthy, opaque proofs that no choice of variables can change."""
        reading, reaches = self._reading, [self._reach(x) for x in self._open_ended()]
        return {
            at: signature.variables
            for at, signature in reading.signatures.items()
            if signature and not signature.universes and at not in reading.broken
            if (lemma := reading.lemmas[at]).ending == "Qed" and not lemma.commands
            if is_statement(reading.source, at) and not any(r.touches(lemma.span) for r in reaches)
        }

    def _may_cause(self, lemma: Lemma, failure: _Failure, *, by_type: bool = True) -> bool:
        text = failure.reading.text_of(failure.breakage)
        return self._reach(lemma, by_type=by_type).touches(
            text, failure.file
        ) and not _is_own_fault(failure)

    def _may_misfit(self, lemma: Lemma, failure: _Failure) -> bool:
        """Whether a failure may come from wrong variables of a lemma.

        Until its section ends, a lemma's variables show only in errors that name them.
        """
        if not self._may_cause(lemma, failure):
            return False
        source, stop = self._reading.source, failure.reading.text_of(failure.breakage).stop
        between = sentences(source[:stop], lemma.last.stop)
        return (
            failure.file is not None
            or any(source.startswith(b"End", start) for start, _ in between)
            or any(map(failure.breakage.error.info.mentions, lemma.optional_names))
        )


def _is_opaque(lemma: Lemma, reading: Reading) -> bool:
    """Whether a proof that lacks its ending is stated as a theorem, and so had `Qed`."""
    theorem = rb"(?:Lemma|Theorem|Corollary|Proposition|Fact|Remark|Goal)\s"
    return not lemma.ending and bool(re.compile(theorem).match(reading.source, lemma.statement))


def _is_own_fault(failure: _Failure) -> bool:
    """Whether it would fail whatever came before: it does not parse, or names what is not there.

    Names that Coq gives to hypotheses do depend on what came before.
    """
    error, lemma = failure.breakage.error.info, failure.breakage.lemma
    if error.kind == ErrorKind.SYNTAX or (lemma is not None and not lemma.ending):
        return True
    if error.kind != ErrorKind.UNKNOWN_REFERENCE or error.name is None:
        return False
    stem = error.name.rstrip("0123456789")
    if len(stem) <= 3 or stem.startswith(("IH", "Heq")):
        return False
    own = failure.reading.source[lemma.statement : failure.breakage.offset] if lemma else b""
    return stem.encode() not in own


def _extremes(lemmas: Sequence[Lemma]) -> tuple[Variables, Variables]:
    every = {lemma.statement: lemma.optional_names for lemma in lemmas}
    return dict.fromkeys(every, frozenset()), every


class _Alternatives:
    """Other variables for some lemmas, those nearest to the present ones first."""

    def __init__(self, lemmas: Sequence[Lemma], present: Variables) -> None:
        self._lemmas, self._present = lemmas, present
        self.is_exhausted = False

    def __iter__(self) -> Iterator[Variables]:
        present = {lemma.statement: self._present[lemma.statement] for lemma in self._lemmas}
        switches = [(lemma, name) for lemma in reversed(self._lemmas) for name, _ in lemma.optional]
        sizes = (combinations(switches, size) for size in range(1, len(switches) + 1))

        def switched(some: Sequence[tuple[Lemma, str]]) -> Variables:
            other = dict(present)
            for lemma, name in some:
                was_taken = name in present[lemma.statement]
                other[lemma.statement] = _switch(lemma, other[lemma.statement], name, was_taken)
            return other

        near = map(switched, islice(chain.from_iterable(sizes), _MOST_COMBINATIONS))
        seen = {tuple(present.values())}
        for other in chain(islice(near, len(switches)), _extremes(self._lemmas), near):
            if (key := tuple(other.values())) not in seen:
                seen.add(key)
                yield other
        self.is_exhausted = 2 ** len(switches) <= _MOST_COMBINATIONS


def _switch(lemma: Lemma, taken: frozenset[str], name: str, off: bool) -> frozenset[str]:
    """A variable comes with those that it needs, and goes with those that need it."""
    needs = dict(lemma.optional)
    return frozenset(x for x in taken if name not in needs[x]) if off else taken | needs[name]
