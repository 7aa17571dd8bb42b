"""What tests must know of the Coq under test, whichever version it is."""

from contextlib import suppress

import psutil

from tactician_store.coq.installation import find_coq

COQ = find_coq()
COQC, COQTOP = COQ.command("coqc"), COQ.command("coqtop")
CORE = COQ.core_prefix  # the project of the prelude
STDLIB = "Stdlib" if COQ.is_rocq else "Coq"
STDLIB_FOLDER = "user-contrib/Stdlib" if COQ.is_rocq else "theories"


def is_coq(process) -> bool:
    """Whether a process is a Coq that runs the plugin."""
    with suppress(psutil.NoSuchProcess):
        return any(word.endswith("driver.v") for word in process.cmdline())
    return False
