"""A warm Coq at the lemma on a line."""

from collections.abc import Iterator
from contextlib import closing, contextmanager
from typing import NamedTuple

from tactician_store.coq.installation import Coq
from tactician_store.coq.lemma import Lemma
from tactician_store.coq.session import Session
from tactician_store.errors import CoqError
from tactician_store.project import OpenFile
from tactician_store.session.walk import Walk
from tactician_store.session.warm_state import WarmState
from tactician_store.settings import Target


class AtLemma(NamedTuple):
    """`session` stands at the start of the proof."""

    session: Session
    source: bytes
    lemma: Lemma


@contextmanager
def walking(
    warm: WarmState, coq: Coq, file: OpenFile, line: int, source: bytes | None = None
) -> Iterator[Walk]:
    """Broken proofs on the way are taken as admitted, and stored ones are skipped."""
    stored, wanted = warm.stored_proofs(file.module, file.version), [Target(file.unit.shown, line)]
    walk = Walk(
        coq,
        file.unit,
        wanted,
        tolerant=True,
        stored=stored,
        skip=True,
        pool=warm.sessions,
        source=source,
    )
    with closing(walk):
        yield walk


@contextmanager
def at_lemma(warm: WarmState, coq: Coq, file: OpenFile, line: int) -> Iterator[AtLemma]:
    with walking(warm, coq, file, line) as walk:
        try:
            stop = next(walk.stops(), None)
        except CoqError as error:
            raise (file.problems[0] if file.problems else error) from None
        if stop is None:
            advice = "Give a line of a lemma's statement or proof."
            raise CoqError(file.unit.shown, line, f"no proof covers this line. {advice}")
        session = walk.session_at(stop.lemma)
        walk.warn_of_given_up()
        yield AtLemma(session, walk.source, stop.lemma)
