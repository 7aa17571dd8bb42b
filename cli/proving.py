"""suggest, prove, fill and upgrade."""

import os
import re
from contextlib import closing
from typing import Annotated

from typer import Argument, Context, Option

from tactician_store import (
    SearchSettings,
    Suggestion,
    TacticianStoreError,
    Target,
)
from tactician_store.budget import LOOK_AHEAD_SECONDS
from tactician_store.suggest.text import suggestion_lines

from . import options
from .delivering import finish, identity, shown
from .options import DEFAULTS, Db, Flags, Jobs, Json, split_flags, split_place, warm_store
from .output import Causes, show, show_json, tell
from .progress import Interim, progress

_NONE_ADMITTED = "No lemma there is Admitted. Name one with FILE:LINE or FILE:NAME."
_NAMED = re.compile(r"(.*\.v):([^\W\d][\w'.]*)", re.DOTALL)
_Diff = Annotated[bool, Option("--diff", help="Show what --write would do, instead.")]
_Partial = Annotated[
    bool, Option("--partial", help="Write unfinished proofs too, with admit where they fail.")
]
_SkipLonger = Annotated[
    bool, Option("--skip-longer", help="Write no repair that is much longer than its proof.")
]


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
    projects: options.Projects = None,
    snapshots: options.Snapshots = None,
    check: Annotated[bool, Option(help="Run each tactic at FILE:LINE, and drop failures.")] = True,
    look_ahead: Annotated[
        float, Option(metavar="SECONDS", help="Search so long for a proof of the goal.")
    ] = LOOK_AHEAD_SECONDS,
    flags: Flags = "",
    db: Db = None,
    json: Json = False,
) -> None:
    """List tactics for a goal, with a proof first if one is near."""
    (file, numbers), interim = split_place(place or ""), Interim()

    def show_early(quick: list[Suggestion]) -> None:
        headings = [line for line, is_heading in suggestion_lines(quick) if is_heading]
        interim.show([*headings, "Looking for a proof..."])

    if goal is not None and place is None:
        if scope != "store" or flags:
            raise TacticianStoreError(
                "--scope and --flags go with FILE:LINE. Drop them, or --goal."
            )
        found = warm_store(context, db).call(
            "suggest_for_goal",
            goal,
            requires=require or (),
            k=k,
            predictor=predictor,
            limit=limit,
            projects=projects or (),
            snapshots=snapshots or (),
        )
    elif numbers and goal is None and not require:
        found = warm_store(context, db).call(
            "suggest",
            file,
            *numbers,
            k=k,
            scope=scope,
            predictor=predictor,
            limit=limit,
            flags=split_flags(flags),
            projects=projects or (),
            snapshots=snapshots or (),
            check=check,
            look_ahead=look_ahead,
            early=show_early if interim.is_seen and not json else None,
        )
    else:
        raise TacticianStoreError("give either FILE:LINE, or --goal TERM with any --require.")
    with closing(interim):
        suggestions = list(found)
    if not suggestions:
        tell("No tactic in scope fits here. Ingest what the file requires, with --with-deps.")
    if json:
        for suggestion in suggestions:
            show_json(suggestion)
    else:
        for modules in {each.inferred for each in suggestions} - {()}:
            tell(f"The goal was read after importing {', '.join(modules)}.")
        for line, is_heading in suggestion_lines(suggestions):
            show(line, "bold" if is_heading else "dim")


def prove(
    context: Context,
    places: Annotated[list[str], Argument(metavar="FOLDER | FILE[:LINE | :NAME]...")],
    timeout: options.Timeout = DEFAULTS.timeout,
    scope: options.Scope = "store",
    predictor: options.Predictor = DEFAULTS.predictor,
    strategy: options.Strategy = DEFAULTS.strategy,
    limit: options.Limit = None,
    projects: options.Projects = None,
    snapshots: options.Snapshots = None,
    write: Annotated[
        bool, Option("--write", help="Put the proofs in their files, and replace each synth.")
    ] = False,
    diff: _Diff = False,
    repair: Annotated[bool, Option("--repair", help="Take the proofs that fail.")] = False,
    partial: _Partial = False,
    skip_longer: _SkipLonger = False,
    without: options.Without = None,
    trace: options.Trace = None,
    scheduler: options.Scheduler = None,
    flags: Flags = "",
    jobs: Jobs = None,
    db: Db = None,
    json: Json = False,
) -> None:
    """Search for a proof of one lemma, or of every admitted lemma in a file or folder."""
    targets = list(map(_target, places))
    settings = SearchSettings(
        predictor=predictor,
        strategy=strategy,
        limit=limit,
        timeout=timeout,
        without=tuple(without or ()),
    )
    store = warm_store(context, db)
    with Causes() as causes, progress(of_searches=True) as report:
        found = store.call(
            "prove",
            targets,
            settings,
            key=identity,
            scope=scope,
            flags=split_flags(flags),
            jobs=jobs,
            projects=projects or (),
            snapshots=snapshots or (),
            keep_begun=write or diff,
            repair=repair,
            progress=report,
            trace=trace,
            scheduler=scheduler,
            partial=partial,
            skip_longer=skip_longer,
        )
        outcomes = shown(found, causes, diff=diff, json=json)
    if not outcomes:
        tell("No proof there is broken." if repair else _NONE_ADMITTED)
    finish(store, outcomes, split_flags(flags), write=write, diff=diff, json=json)


def fill(
    context: Context,
    places: Annotated[list[str], Argument(metavar="FOLDER | FILE[:LINE | :NAME]...")],
    timeout: Annotated[
        float, Option(metavar="SECONDS", help="Wall time for each hole.")
    ] = DEFAULTS.timeout,
    write: Annotated[bool, Option("--write", help="Put what is found in the files.")] = False,
    diff: _Diff = False,
    scope: options.Scope = "store",
    flags: Flags = "",
    jobs: Annotated[
        int | None, Option("--jobs", "-j", help="Holes at once. By default, one a core.")
    ] = None,
    db: Db = None,
    json: Json = False,
) -> None:
    """Close or refute each `admit` of a sketched proof, or of all in a file or folder."""
    store = warm_store(context, db)
    with Causes() as causes, progress(of_searches=True) as report:
        found = store.call(
            "fill",
            list(map(_target, places)),
            SearchSettings(timeout=timeout),
            key=identity,
            scope=scope,
            flags=split_flags(flags),
            jobs=jobs,
            progress=report,
        )
        outcomes = shown(found, causes, diff=diff, json=json)
    if not outcomes:
        tell(_NONE_ADMITTED)
    finish(store, outcomes, split_flags(flags), write=write, diff=diff, json=json)


def upgrade(
    context: Context,
    places: Annotated[list[str], Argument(metavar="FOLDER | FILE...")],
    write: Annotated[bool, Option("--write", help="Change the files.")] = False,
    diff: _Diff = False,
    partial: _Partial = False,
    skip_longer: _SkipLonger = False,
    timeout: options.Timeout = DEFAULTS.timeout,
    flags: Flags = "",
    jobs: Jobs = None,
    db: Db = None,
    json: Json = False,
) -> None:
    """Make a project compile with this Coq and these libraries, with no deprecation warning."""
    store = warm_store(context, db)
    with Causes() as causes, progress(of_searches=True) as report:
        found = store.call(
            "upgrade",
            places,
            SearchSettings(timeout=timeout),
            key=identity,
            flags=split_flags(flags),
            jobs=jobs,
            progress=report,
            partial=partial,
            skip_longer=skip_longer,
        )
        outcomes = shown(found, causes, diff=diff, json=json)
    if not outcomes:
        tell("It compiles, with no deprecation warning.")
    elif not (write or diff) and any(outcome.place for outcome in outcomes):
        tell("Nothing was written. Add --write, or --diff to see it all.")
    finish(store, outcomes, split_flags(flags), write=write, diff=diff, json=json)


def _target(place: str) -> Target:
    if (named := _NAMED.fullmatch(place)) and not os.path.exists(place):
        return Target(named[1], name=named[2])
    file, numbers = split_place(place)
    return Target(file, numbers[0] if numbers else None)
