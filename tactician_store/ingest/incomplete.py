"""Recording an installed file that loads a file which its package left out.

The user cannot mend the library, and most of its proofs do not need what is missing.
"""

import re
import threading
from contextlib import closing
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

from tactician_store.coq.installation import Coq
from tactician_store.coq.sentences import sentences
from tactician_store.coq.unit import Unit
from tactician_store.errors import CoqError, ErrorKind
from tactician_store.project.sources import read_source
from tactician_store.records import Recording
from tactician_store.reporting import LOGGER
from tactician_store.session.walk import Walk


def record_without(coq: Coq, unit: Unit, error: CoqError, cancel: threading.Event) -> Recording:
    """The proofs that Coq accepts without the `Load`s. Any other kind of error is raised again."""
    source, names = read_source(unit.path, unit.shown), []
    with TemporaryDirectory(prefix="tactician-store-") as scratch:
        copy = replace(unit, path=Path(scratch, unit.path.name))
        while error.info.kind == ErrorKind.MISSING_FILE and (lost := error.info.name):
            if lost in names:
                break
            names.append(lost)
            copy.path.write_bytes(source := _less_loads(source, lost))
            with closing(Walk(coq, copy, tolerant=True, detail="printed", cancel=cancel)) as walk:
                if (failure := walk.finish()) is None:
                    LOGGER.warning(
                        "%s was read without %s: not installed.", unit.shown, ", ".join(names)
                    )
                    return _relabelled(walk)
            error = failure
    raise error


def _less_loads(source: bytes, name: str) -> bytes:
    load = re.compile(rb'Load\s+(?:Verbose\s+)?"?%b(?:\.v)?"?\s*\.' % re.escape(name.encode()))
    kept = bytearray(source)
    for start, stop in sentences(source):
        if load.fullmatch(source, start, stop):
            kept[start:stop] = re.sub(rb"[^\n]", b" ", source[start:stop])
    return bytes(kept)


def _relabelled(walk: Walk) -> Recording:
    recording = walk.session.passed.recording
    recording.definitions = walk.session.definitions()
    recording.exports = walk.session.exports()
    broken = {(walk.lemmas[at].name, walk.lemmas[at].line) for at in walk.broken}
    recording.left_out = [
        replace(each, reason="missing file") if (each.name, each.line) in broken else each
        for each in recording.left_out
    ]
    return recording
