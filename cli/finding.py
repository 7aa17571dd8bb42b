"""find and show."""

from collections.abc import Sequence
from textwrap import fill, indent
from typing import Annotated

from typer import Argument, Context, Option

from tactician_store import FoundLemma, Origin

from . import output
from .options import Db, Json, warm_store
from .output import show_json, tell

_Projects = Annotated[
    list[str] | None, Option("--project", help="Look only in this project. May be given again.")
]
_LISTED = 12


def find(
    context: Context,
    text: Annotated[str, Argument(help="A part of the name.", show_default=False)] = "",
    about: Annotated[
        list[str] | None,
        Option(metavar="NAME", help="The statement mentions it. May be given again."),
    ] = None,
    uses: Annotated[
        list[str] | None, Option(metavar="NAME", help="The proof names it. May be given again.")
    ] = None,
    projects: _Projects = None,
    k: Annotated[int, Option("-k", help="How many lemmas.")] = 20,
    db: Db = None,
    json: Json = False,
) -> None:
    """Find stored lemmas by name, by what they state, or by what their proofs use."""
    store = warm_store(context, db)
    found = list(
        store.call("find", text, about=about or (), uses=uses or (), projects=projects or (), k=k)
    )
    if not found:
        tell("No stored lemma fits. Ask for less, or ingest more.")
    for lemma in found:
        if json:
            show_json(lemma)
        else:
            output.show(" ".join(lemma.statement.split()) or lemma.name, "bold")
            output.show(f"    {lemma.require}  {_place(lemma)}", "dim")


def show(
    context: Context,
    name: Annotated[str, Argument(help="Short or qualified.")],
    projects: _Projects = None,
    db: Db = None,
    json: Json = False,
) -> None:
    """Print a stored lemma with its proof, what it uses and what uses it."""
    lemma, *others = warm_store(context, db).call("show", name, projects=projects or ())
    if json:
        for each in (lemma, *others):
            show_json(each)
        return
    output.show(f"{lemma.require}  {_place(lemma)}", "dim")
    source = (lemma.statement + lemma.proof).replace("\r\n", "\n")
    output.show(source or f"(* {lemma.name} has no recorded tactics. Its file has its proof. *)")
    _list("Uses", lemma.uses, len(lemma.uses))
    _list("Used by", lemma.used_by, lemma.users)
    if others:
        names = "\n".join(f"{each.full_name}  {_place(each)}" for each in others)
        output.show(f"Others of that name:\n{indent(names, '    ')}", "dim")


def _place(lemma: FoundLemma) -> str:
    return f"(* {lemma.project}: {lemma.file}:{lemma.line} *)"


def _list(heading: str, lemmas: Sequence[Origin], count: int) -> None:
    if lemmas:
        more = f", and {count - _LISTED:,} more" if count > _LISTED else ""
        names = ", ".join(each.lemma for each in lemmas[:_LISTED])
        output.show(fill(f"{heading}: {names}{more}", 100, subsequent_indent="    "), "dim")
