"""The application, and how it ends."""

import atexit
import gc
import os
import sys
from collections.abc import Callable
from typing import Annotated

from typer import Exit, Option, Typer

from tactician_store import TacticianStoreError

from . import checking, evaluating, finding, proving, serving, storing, team, training, versions
from .options import Db
from .output import show, tell

app = Typer(
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)
_PANELS: dict[str, tuple[Callable[..., None], ...]] = {
    "Proving": (
        *(storing.ingest, storing.status, proving.suggest, proving.prove, proving.fill),
        *(proving.upgrade, finding.find, finding.show, training.train, checking.doctor),
    ),
    "Editors, browsers and agents": (serving.exec_, serving.wrappers, serving.serve, serving.mcp),
    "Versions": (
        *(versions.snapshots, versions.diff, versions.remove, versions.collect),
        *(versions.export, storing.import_),
    ),
    "The database": (team.migrate, team.role, storing.stop),
}
for panel, commands in _PANELS.items():
    for command in commands:
        # The program that exec runs has options of its own.
        settings = {"allow_interspersed_args": command is not serving.exec_}
        name = command.__name__.rstrip("_")
        app.command(name, rich_help_panel=panel, context_settings=settings)(command)
app.add_typer(evaluating.app, name="eval", rich_help_panel="Proving")


def _show_version(wanted: bool) -> None:
    if wanted:
        from tactician_store.runtime.build_id import build_id  # slow to import

        show(f"tactician-store {build_id()}")
        raise Exit


@app.callback()
def root(
    db: Db = None,
    server: Annotated[
        str | None,
        Option(metavar="URL", help="Ask a team's `serve`, in place of a database and an index."),
    ] = None,
    coq: Annotated[
        str | None,
        Option(metavar="FOLDER", help="The Coq to use: its programs' folder, or an opam switch."),
    ] = None,
    version: Annotated[
        bool, Option("--version", callback=_show_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    """Record Coq proofs in PostgreSQL, suggest tactics from them, and search for proofs."""
    if coq:  # workers and editors that are started from here must find the same one
        os.environ["COQBIN"] = os.path.abspath(coq) if os.path.exists(coq) else coq


def main() -> None:
    atexit.register(gc.freeze)  # looking through all that was imported would slow the exit
    try:
        app(prog_name="tactician-store")
    except TacticianStoreError as error:
        tell(f"error: {error}")
        sys.exit(2)
    except OSError as error:
        place = f"{error.filename}: " if error.filename else ""
        tell(f"error: {place}{error.strerror or error}. Check permissions and free space.")
        sys.exit(2)
