"""find and show."""

import re
from collections.abc import Sequence
from textwrap import fill, indent
from typing import Annotated, Any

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
    text: Annotated[
        str, Argument(help="A part of the name, or some words.", show_default=False)
    ] = "",
    about: Annotated[
        list[str] | None,
        Option(metavar="NAME", help="The statement mentions it. May be given again."),
    ] = None,
    uses: Annotated[
        list[str] | None, Option(metavar="NAME", help="The proof names it. May be given again.")
    ] = None,
    pattern: Annotated[
        str,
        Option(
            help="The statement has a part like 'length (_ ++ _)', or the conclusion after |-.",
            show_default=False,
        ),
    ] = "",
    projects: _Projects = None,
    k: Annotated[int, Option("-k", help="How many lemmas.")] = 20,
    offset: Annotated[int, Option(metavar="N", help="Leave out the first N.")] = 0,
    db: Db = None,
    json: Json = False,
) -> None:
    """Find lemmas by name, by shape, by what they mention or by what their proofs use."""
    conditions: dict[str, Any] = {"about": about or (), "uses": uses or (), "pattern": pattern}
    store = warm_store(context, db)
    found = list(
        store.call(
            "find", text, projects=projects or (), k=k, offset=offset, **conditions, near=["."]
        )
    )
    if not found:
        tell(
            "There are no more."
            if offset
            else "No stored lemma fits. Ask for less, or ingest more."
        )
    for lemma in found:
        if json:
            show_json(lemma)
        else:
            output.show(" ".join(_statement(lemma).split()) or lemma.written, "bold")
            output.show(f"    {lemma.require}  {_place(lemma)}", "dim")
    if len(found) == k > 1 and not json:
        tell(f"There may be more: add --offset {offset + k}.")


def show(
    context: Context,
    name: Annotated[str, Argument(help="Short or qualified.")],
    projects: _Projects = None,
    db: Db = None,
    json: Json = False,
) -> None:
    """Print a lemma with its proof, what it uses and what uses it."""
    lemma, *others = warm_store(context, db).call("show", name, projects=projects or (), near=["."])
    if json:
        for each in (lemma, *others):
            show_json(each)
        return
    output.show(f"{lemma.require}  {_place(lemma)}", "dim")
    if not lemma.written:
        output.show("(* It has no name outside its functor or sealed module. *)", "dim")
    source = (_statement(lemma) + lemma.proof).replace("\r\n", "\n")
    output.show(source or f"(* {lemma.name} has no recorded tactics. Its file has its proof. *)")
    _list("Uses", lemma.uses, len(lemma.uses))
    _list("Used by", lemma.used_by, lemma.users)
    if lemma.users > _LISTED:
        output.show(f"    `find --uses {lemma.full_name}` lists them.", "dim")
    if others := [each for each in others if each.written]:
        names = "\n".join(f"{each.full_name}  {_place(each)}" for each in others)
        output.show(f"Others of that name:\n{indent(names, '    ')}", "dim")


def _statement(lemma: FoundLemma) -> str:
    """With the name that one types."""
    own = rf"(?<=\s){re.escape(lemma.name)}(?![\w'])"
    return re.sub(own, lambda _: lemma.written or lemma.name, lemma.statement, count=1)


def _place(lemma: FoundLemma) -> str:
    return f"(* {lemma.project}: {lemma.file}:{lemma.line} *)"


def _list(heading: str, lemmas: Sequence[Origin], count: int) -> None:
    if lemmas:
        more = f", and {count - _LISTED:,} more" if count > _LISTED else ""
        names = ", ".join(each.lemma for each in lemmas[:_LISTED])
        output.show(fill(f"{heading}: {names}{more}", 100, subsequent_indent="    "), "dim")
