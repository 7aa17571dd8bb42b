"""doctor: what is wrong with a set-up."""

from textwrap import indent

from typer import Context, Exit

import tactician_store

from .options import Db, Json, chosen_url
from .output import show, show_json


def doctor(context: Context, db: Db = None, json: Json = False) -> None:
    """Check Coq, the plugin, the database and the index, and say what to do about each problem."""
    findings = tactician_store.diagnose(chosen_url(context, db))
    for each in findings:
        if json:
            show_json(each)
        else:
            show(f"{each.subject:10}{each.status:9}{indent(each.message, 19 * ' ').lstrip()}")
    if any(each.status == "problem" for each in findings):
        raise Exit(1)
