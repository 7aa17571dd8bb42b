"""suggest and prove."""

from textwrap import shorten
from typing import Annotated

from typer import Argument, Context, Exit, Option

from tactician_store import SearchSettings, TacticianStoreError, Target

from . import options
from .options import DEFAULTS, Db, Flags, Jobs, Json, open_store, split_flags, split_place
from .output import outcome_problem, show, show_json, show_outcome, tell


def suggest(
    context: Context,
    place: Annotated[str | None, Argument(metavar="FILE:LINE[:COLUMN]")] = None,
    goal: Annotated[str | None, Option(metavar="TERM", help="A goal, in place of a file.")] = None,
    require: Annotated[
        list[str] | None, Option(metavar="MODULE", help="Import this before reading --goal.")
    ] = None,
    k: Annotated[int, Option("-k", help="How many tactics.")] = 10,
    scope: options.Scope = "store",
    predictor: options.Predictor = DEFAULTS.predictor,
    limit: options.Limit = None,
    flags: Flags = "",
    db: Db = None,
    json: Json = False,
) -> None:
    """List tactics that worked on similar goals."""
    file, numbers = split_place(place or "")
    if goal is not None and place is None:
        if scope != "store" or flags:
            raise TacticianStoreError(
                "--scope and --flags go with FILE:LINE. Drop them, or --goal."
            )
        suggestions = open_store(context, db).suggest_for_goal(
            goal, requires=require or (), k=k, predictor=predictor, limit=limit
        )
    elif numbers and goal is None and not require:
        suggestions = open_store(context, db).suggest(
            file,
            *numbers,
            k=k,
            scope=scope,
            predictor=predictor,
            limit=limit,
            flags=split_flags(flags),
        )
    else:
        raise TacticianStoreError("give either FILE:LINE, or --goal TERM with any --require.")
    if not suggestions:
        tell("There are no steps in scope. Ingest what the file requires, with --with-deps.")
    for rank, suggestion in enumerate(suggestions, 1):
        if json:
            show_json(suggestion)
            continue
        show(f"{rank:2}. {suggestion.tactic}  ({suggestion.score:.2f})", "bold")
        for source in suggestion.sources[:1]:
            show(f"    {source.lemma} in {source.project}, {source.file}:{source.line}", "dim")
            show(f"    on {shorten(source.goal, 160)}", "dim")


def prove(
    context: Context,
    places: Annotated[list[str], Argument(metavar="FILE[:LINE]...")],
    timeout: options.Timeout = DEFAULTS.timeout,
    scope: options.Scope = "store",
    predictor: options.Predictor = DEFAULTS.predictor,
    strategy: options.Strategy = DEFAULTS.strategy,
    limit: options.Limit = None,
    flags: Flags = "",
    jobs: Jobs = None,
    db: Db = None,
    json: Json = False,
) -> None:
    """Search for a proof of the lemma on a line, or of every admitted lemma in a file."""
    targets = [
        Target(file, lines[0] if lines else None) for file, lines in map(split_place, places)
    ]
    settings = SearchSettings(predictor=predictor, strategy=strategy, limit=limit, timeout=timeout)
    statuses = set()
    for outcome in open_store(context, db).prove(
        targets, settings, scope=scope, flags=split_flags(flags), jobs=jobs
    ):
        statuses.add(outcome.status)
        if not json:
            show_outcome(outcome, with_proof=True)
            continue
        show_json(outcome)
        if outcome.status == "error":
            tell(outcome_problem(outcome))
    if not statuses:
        tell("No lemma there is Admitted. Name one with FILE:LINE.")
    raise Exit(2 if statuses == {"error"} else int(bool(statuses - {"proved"})))
