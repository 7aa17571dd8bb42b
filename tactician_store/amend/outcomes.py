"""Amendments as outcomes, which `patches` puts in as it does proofs."""

from collections.abc import Sequence

from tactician_store.coq.sentences import line_at
from tactician_store.project import OpenFile
from tactician_store.project.sources import source_hash
from tactician_store.results import SENTENCES, Outcome, Place
from tactician_store.script.layout import Edit, apply, mends_of
from tactician_store.syntax.tree import decoded


def amended(file: OpenFile, source: bytes, edits: Sequence[Edit], seconds: float) -> Outcome:
    edits = sorted(edits)
    start, stop, mends = edits[0].start, edits[-1].stop, mends_of(source, edits)
    return Outcome(
        file.unit.shown,
        mends[0].line,
        "",
        "proved",
        proof=decoded(apply(source[:stop], edits)[start:]),
        seconds=round(seconds, 3),
        module=file.module,
        assumptions=(),
        place=Place(source_hash(source), start, SENTENCES, "", True, stop),
        mended=mends,
    )


def left(file: OpenFile, source: bytes, offset: int, message: str, status: str) -> Outcome:
    line = line_at(source, offset)
    return Outcome(file.unit.shown, line, "", status, message=message, module=file.module)
