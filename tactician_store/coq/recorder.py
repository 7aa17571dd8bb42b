"""Recording a whole file."""

import threading
from contextlib import suppress
from pathlib import Path

from tactician_store.coq.installation import Coq
from tactician_store.coq.session import Session
from tactician_store.coq.unit import Unit
from tactician_store.errors import CoqError
from tactician_store.records import Recording


def record(
    coq: Coq,
    unit: Unit,
    cancel: threading.Event | None = None,
    *,
    trusted: bool = False,
    compiled: Path | None = None,
) -> Recording:
    """Every proof of the file. Raises `CoqError` if Coq refuses any of it.

    The same Coq writes the file's .vo at `compiled`, if it can.
    """
    assert not (trusted and compiled)
    with Session(coq, unit, "printed", cancel=cancel, trusted=trusted) as session:
        session.finish()
        session.passed.recording.definitions = session.definitions()
        session.passed.recording.exports = session.exports()
        if compiled is not None:
            with suppress(CoqError):
                session.save(compiled)
        return session.passed.recording
