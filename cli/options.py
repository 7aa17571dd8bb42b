"""Options that several commands share."""

import re
import shlex
from typing import TYPE_CHECKING, Annotated

from typer import Context, Option

import tactician_store
from tactician_store import SearchSettings, TacticianStoreError
from tactician_store.environment import server_url
from tactician_store.serve.warm.client import WarmStore

if TYPE_CHECKING:
    from tactician_store import Store

DEFAULTS = SearchSettings()

Db = Annotated[
    str | None,
    Option("--db", metavar="URL", help="A PostgreSQL to use in place of the embedded one."),
]
Json = Annotated[bool, Option("--json", help="Print JSON Lines.")]
Jobs = Annotated[int | None, Option("--jobs", "-j", help="Files at once. By default, one a core.")]
Flags = Annotated[str, Option(help="More arguments for Coq, as in --flags='-Q theories Demo'.")]
Scope = Annotated[str, Option(help="What to learn from: store or visible.")]
Predictor = Annotated[str, Option(help="How to rank tactics.")]
Strategy = Annotated[str, Option(help="How to search.")]
Limit = Annotated[
    str | None, Option(help="Learn from this file only (file), or from last:N steps.")
]
Projects = Annotated[
    list[str] | None, Option("--project", help="Learn only from this project. May be given again.")
]
Snapshots = Annotated[
    list[int] | None, Option("--snapshot", help="Use this in place of its project's newest.")
]
Scheduler = Annotated[
    str | None, Option(metavar="ADDRESS", help="Run on the workers of this Dask scheduler.")
]
Trace = Annotated[
    str | None, Option(metavar="FILE", help="Write what the search tries there, as JSON Lines.")
]
Without = Annotated[
    list[str] | None,
    Option(metavar="PART", help="Do without the store, replay, or a source of candidates."),
]
Timeout = Annotated[float, Option(metavar="SECONDS", help="Wall time for each lemma.")]


def chosen_url(context: Context, db: str | None) -> str | None:
    """`--db` may stand before or after the command's name."""
    root = context.find_root().params
    return db or root["db"] or (server_url(root["server"]) if root["server"] else None)


def open_store(context: Context, db: str | None) -> "Store":
    return context.with_resource(tactician_store.Store(chosen_url(context, db)))


def warm_store(context: Context, db: str | None) -> WarmStore:
    return context.with_resource(WarmStore(chosen_url(context, db)))


def split_flags(flags: str) -> list[str]:
    try:
        return shlex.split(flags)
    except ValueError as error:
        raise TacticianStoreError(f"cannot read --flags: {error}. Check its quotes.") from None


def split_place(place: str) -> tuple[str, list[int]]:
    """FILE[:LINE[:COLUMN]] as the file and the numbers."""
    match = re.fullmatch(r"(.*?)((?::[0-9]{1,12}){0,2})", place, re.DOTALL)
    assert match
    return match[1], [int(number) for number in match[2].split(":")[1:]]
