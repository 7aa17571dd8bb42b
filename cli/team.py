"""migrate and role: what the owner of a shared database runs."""

import os
import sys
from typing import Annotated

from typer import Context, Option, prompt

import tactician_store
from tactician_store import TacticianStoreError

from .options import Db, Json, chosen_url, open_store
from .output import show, show_json

_PASSWORD = "TACTICIAN_STORE_ROLE_PASSWORD"


def migrate(context: Context, db: Db = None, json: Json = False) -> None:
    """Create the store's tables, or bring them up to this version's."""
    revision = tactician_store.migrate(chosen_url(context, db))
    if json:
        show_json({"revision": revision})
    else:
        show(f"The schema is at revision {revision}.")


def role(
    context: Context,
    name: str,
    writer: Annotated[
        bool, Option("--writer/--reader", help="Whether it may ingest, remove and evaluate.")
    ] = False,
    plain_password: Annotated[
        bool, Option("--plain-password", help="Send the password itself, and not its hash.")
    ] = False,
    db: Db = None,
    json: Json = False,
) -> None:
    """Make or change a role. Its password is asked for, or is in TACTICIAN_STORE_ROLE_PASSWORD."""
    if not (password := os.environ.get(_PASSWORD)):
        if not sys.stdin.isatty():
            raise TacticianStoreError(f"there is no password for {name}. Put one in {_PASSWORD}.")
        password = prompt("Its password", hide_input=True, confirmation_prompt=True, err=True)
    open_store(context, db).set_role(name, password, writer=writer, plain_password=plain_password)
    if json:
        show_json({"role": name, "writer": writer})
    else:
        show(f"{name} may now {'read and write' if writer else 'read'} the store.")
