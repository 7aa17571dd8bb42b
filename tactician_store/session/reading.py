"""Reading a whole file for its errors, past every broken proof."""

import threading
from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Self

from tactician_store.coq.installation import Coq
from tactician_store.coq.lemma import Lemma, Signature, Span
from tactician_store.coq.sentences import sentences
from tactician_store.definitions import Definitions
from tactician_store.errors import CoqError, ErrorInfo
from tactician_store.project import OpenFile
from tactician_store.project.sources import cached_source, read_source, source_hash
from tactician_store.records import StoredText
from tactician_store.session.walk import Breakage, Variables, Walk

_MOST_KEPT = 512

# By a lemma's whole text, where it ran out of time. The offset is from its statement.
Endless = dict[bytes, Breakage]


@dataclass(frozen=True)
class Reading:
    """What Coq made of a file. The keys are the bytes at which statements start."""

    source: bytes
    lemmas: dict[int, Lemma]
    broken: dict[int, Breakage]
    fatal: Breakage | None
    signatures: dict[int, Signature | None]
    variables: dict[int, frozenset[str]]  # with which each broken proof was passed over
    assumptions: dict[int, tuple[str, ...] | None]  # of the lemmas that were asked about
    recorded: frozenset[int]  # the broken proofs whose variables the store knows
    definitions: Definitions  # as far as it was read
    warnings: dict[int, tuple[ErrorInfo, ...]]  # by the byte after the sentence before
    digests: dict[str, tuple[str, str]]  # as `Session` gives them

    @property
    def failures(self) -> dict[int | None, Breakage]:
        """Every error, in order. The key of the one that ended the reading is None."""
        fatal = [(None, self.fatal)] if self.fatal else []
        return dict([*self.broken.items(), *fatal])

    def sentence_after(self, offset: int) -> Span:
        return Span(*next(sentences(self.source, offset), (offset, len(self.source))))

    def lemma_around(self, offset: int) -> Lemma | None:
        """The lemma in whose proof a byte is."""
        return next((x for x in self.lemmas.values() if x.body <= offset < x.last.stop), None)

    def text_of(self, failure: Breakage) -> Span:
        """What Coq ran of its lemma, or else its sentence."""
        stop = self.sentence_after(failure.offset).stop
        return Span(failure.lemma.statement if failure.lemma else failure.offset, stop)


class Readings:
    """Keeps the latest readings, since proving a file and patching it ask for the same ones."""

    def __init__(self) -> None:
        self._kept: dict[object, Reading] = {}
        self._lock = threading.Lock()

    def get(self, key: object) -> Reading | None:
        return self._kept.get(key)

    def keep(self, key: object, reading: Reading) -> None:
        with self._lock:
            self._kept[key] = reading
            if len(self._kept) > _MOST_KEPT:
                del self._kept[next(iter(self._kept))]


class Reader:
    """Reads one file again and again, each time from the first proof that is passed over anew.

    `source` stands in for the file's own, and must require the same files. With `endless`, a proof
    that has once run out of time is noted there, and is taken to do so in every other text.
    """

    def __init__(
        self,
        coq: Coq,
        file: OpenFile,
        readings: Readings,
        stored: Sequence[StoredText],
        source: bytes | None = None,
        endless: Endless | None = None,
    ) -> None:
        unit, self._endless = file.unit, endless
        if source is not None:
            unit = replace(unit, path=cached_source(unit.path.name, source))
        self._walk = Walk(coq, unit, tolerant=True, detail="signatures", stored=stored)
        self._readings, self.source = readings, read_source(unit.path, unit.shown)
        versions = tuple(dict.fromkeys(each.version for each in stored))
        self._key = file.version, unit.shown, unit.arguments, unit.patience, versions
        self._accepted: bytes | None = None  # the text at whose end Coq stands

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._walk.close()

    def edit(self, source: bytes) -> None:
        """Take another text, which requires the same files. Its unchanged start stays read."""
        self.source = source

    def save(self, path: Path) -> None:
        """Write the .vo, if Coq has just read the whole text and accepted it."""
        if self._accepted == self.source:
            self._accepted = None
            with suppress(CoqError):
                self._walk.session.save(path)
            self._walk.discard()

    def read(
        self,
        variables: Variables | None = None,
        *,
        until: int | None = None,
        skip: Mapping[int, frozenset[str]] | None = None,
        audit: Collection[int] = (),
    ) -> Reading:
        """The file, or its lemmas up to the first that starts after the byte `until`.

        The proofs in `skip` are known to hold and to take those variables, and are not run. Those
        in `audit` have their assumptions looked up.
        """
        walk, variables = self._walk, dict(variables or {})
        asked = source_hash(self.source), frozenset(variables.items()), until, frozenset(audit)
        key = self._key, asked
        if (known := self._readings.get(key)) is not None:
            self._note_endless(known)
            return known
        assumptions, fatal, self._accepted = {}, None, None
        try:
            if walk.source != self.source:
                walk.edit(self.source)
            self._go_back(variables)
            while (lemma := walk.next()) is not None:
                self._recall_if_endless(lemma)
                if lemma.statement in audit:
                    assumptions[lemma.statement] = walk.session.assumptions(lemma, walk.source)
                if skip and lemma.statement in skip:
                    walk.session.pass_over(skip[lemma.statement] if lemma.optional else None)
                if until is not None and lemma.statement > until:
                    break
            else:
                if error := walk.finish():
                    raise error
        except CoqError as error:
            if error.line is None:  # Coq died, which says nothing of the file
                raise
            fatal = Breakage(None, walk.session.where()[0], error)
        taken = {at: self._taken(at, variables) for at in walk.broken}
        signatures = dict(walk.session.passed.signatures)
        broken = dict(sorted(walk.broken.items()))
        recorded = frozenset(at for at in broken if walk.is_recorded(walk.lemmas[at]))
        reading = Reading(
            walk.source,
            dict(walk.lemmas),
            broken,
            fatal,
            signatures,
            taken,
            assumptions,
            recorded,
            walk.session.definitions() if until is None else (),
            dict(walk.session.passed.warnings),
            walk.session.digests() if until is None else {},
        )
        if not self._endless:  # or else the reading is only likely
            self._readings.keep(key, reading)
        self._note_endless(reading)
        if until is None and not (skip or reading.failures):
            self._accepted = walk.source
        return reading

    def _recall_if_endless(self, lemma: Lemma) -> None:
        if self._endless and (known := self._endless.get(_whole(lemma, self._walk.source))):
            offset = lemma.statement + known.offset
            self._walk.endless[lemma.statement] = Breakage(lemma, offset, known.error)

    def _note_endless(self, reading: Reading) -> None:
        for at, each in reading.broken.items():
            if each.is_endless and self._endless is not None:
                text = _whole(reading.lemmas[at], reading.source)
                self._endless[text] = replace(each, offset=each.offset - at)

    def _taken(self, statement: int, variables: Variables) -> frozenset[str]:
        return variables.get(statement, self._walk.likely_variables(self._walk.lemmas[statement]))

    def _go_back(self, variables: dict[int, frozenset[str]]) -> None:
        walk = self._walk
        differing = (
            at
            for at in walk.broken
            if self._taken(at, variables) != self._taken(at, walk.variables)
        )
        first = min(differing, default=None)
        walk.variables = variables
        if first is not None:
            walk.retake(walk.lemmas[first])


def _whole(lemma: Lemma, source: bytes) -> bytes:
    return source[lemma.statement : lemma.last.stop]
