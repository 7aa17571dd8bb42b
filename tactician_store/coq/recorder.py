"""Recording a whole file."""

import threading

from tactician_store.coq.installation import Coq
from tactician_store.coq.session import Session
from tactician_store.coq.unit import Unit
from tactician_store.records import Recording


def record(coq: Coq, unit: Unit, cancel: threading.Event | None = None) -> Recording:
    """Every proof of the file. Raises `CoqError` if Coq refuses any of it."""
    with Session(coq, unit, "printed", cancel=cancel) as session:
        session.finish()
        return session.recording
