"""Settings that come from the environment. The command line reads these before all else."""

import contextlib
import os
from collections.abc import Mapping

from tactician_store.errors import TacticianStoreError

SERVER_VARIABLE, TOKEN_VARIABLE = "TACTICIAN_STORE_SERVER", "TACTICIAN_STORE_TOKEN"
# The variables that Coq, OCaml, dune, libpq or we read.
_HEEDED = ("COQ", "ROCQ", "OCAML", "CAML", "OPAM", "DUNE", "XDG_", "PG", "LD_", "TACTICIAN_STORE")
_HEEDED_WHOLE = ("PATH", "HOME", "OTHERFLAGS", "TMPDIR")


def file_seconds() -> float:
    """How long Coq may take over one file."""
    return _number("TACTICIAN_STORE_FILE_SECONDS", 3600)


def tactic_seconds() -> float:
    """How long a repair waits for one sentence of a proof, before it takes that to be broken."""
    return _number("TACTICIAN_STORE_TACTIC_SECONDS", 60)


def first_seconds() -> float:
    """How long the first answer in a file goes on running the proofs above its goal."""
    return _number("TACTICIAN_STORE_FIRST_SECONDS", 0.4, may_be_zero=True)


def memory_megabytes() -> float:
    """How much memory one Coq may hold."""
    return _number("TACTICIAN_STORE_MEMORY_MB", 8192)


def warm_megabytes() -> float:
    """How much memory may be held between commands, by all of a user's warm servers."""
    return _number("TACTICIAN_STORE_WARM_MB", 1800)


def warm_seconds() -> float:
    """How long a warm server waits for the next command. With 0, none is used."""
    return _number("TACTICIAN_STORE_WARM_SECONDS", 1800, may_be_zero=True)


def cache_megabytes() -> float:
    """How large the caches may be."""
    return _number("TACTICIAN_STORE_CACHE_MB", 8192)


def is_server(url: str) -> bool:
    """Whether it is the address of a `serve`, and not of a database."""
    return url.startswith(("http://", "https://"))


def server_url(given: str) -> str:
    if not is_server(given.strip()):
        raise TacticianStoreError("a server's address must start with http:// or https://.")
    return given.strip()


def warm_variables(environment: Mapping[str, str]) -> tuple[tuple[str, str], ...]:
    """Those under which whatever is kept warm was made. If they differ, it is not used."""
    heeded = (name for name in environment if name.startswith(_HEEDED) or name in _HEEDED_WHOLE)
    return tuple((name, environment[name]) for name in sorted(heeded) if "XDG_SESSION" not in name)


def _number(variable: str, default: float, *, may_be_zero: bool = False) -> float:
    text = os.environ.get(variable) or str(default)
    with contextlib.suppress(ValueError):
        if (value := float(text)) > 0 or (may_be_zero and value == 0):
            return value
    least = "from 0" if may_be_zero else "above 0"
    raise TacticianStoreError(f"{variable} is {text!r}. Set it to a number {least}, or unset it.")
