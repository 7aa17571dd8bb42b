"""suggest and prove."""

import os
import re
import sys
from contextlib import closing
from operator import attrgetter
from typing import Annotated

from typer import Argument, Context, Exit, Option

from tactician_store import (
    CoqError,
    Outcome,
    Patch,
    SearchSettings,
    Suggestion,
    TacticianStoreError,
    Target,
)
from tactician_store.budget import LOOK_AHEAD_SECONDS
from tactician_store.results import (
    assumptions_remark,
    lemma_remarks,
    origin_remarks,
    warning_remarks,
)
from tactician_store.serve.warm.client import WarmStore
from tactician_store.suggest.text import suggestion_lines

from . import options
from .options import DEFAULTS, Db, Flags, Jobs, Json, split_flags, split_place, warm_store
from .output import Causes, counted, heading, show, show_json, show_outcome, tell
from .progress import Interim, progress

_NONE_ADMITTED = "No lemma there is Admitted. Name one with FILE:LINE or FILE:NAME."
_NAMED = re.compile(r"(.*\.v):([^\W\d][\w'.]*)", re.DOTALL)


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
    diff: Annotated[bool, Option("--diff", help="Show what --write would do, instead.")] = False,
    repair: Annotated[bool, Option("--repair", help="Take the proofs that fail.")] = False,
    partial: Annotated[
        bool, Option("--partial", help="Write unfinished proofs too, with admit where they fail.")
    ] = False,
    without: options.Without = None,
    trace: options.Trace = None,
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
    store, outcomes = warm_store(context, db), []
    with Causes() as causes, progress(of_searches=True) as report:
        found = store.call(
            "prove",
            targets,
            settings,
            key=lambda outcome: (outcome.file, outcome.line, outcome.name),
            scope=scope,
            flags=split_flags(flags),
            jobs=jobs,
            projects=projects or (),
            snapshots=snapshots or (),
            keep_begun=write or diff,
            repair=repair,
            progress=report,
            trace=trace,
            partial=partial,
        )
        for outcome in found:
            outcomes.append(outcome)
            if json:
                show_json(outcome)
            if outcome.status == "error":
                causes.add(outcome)
            elif not (json or diff):
                show_outcome(outcome, with_proof=True)
            elif not json:
                if outcome.status == "unproved":
                    said, message = heading(outcome), outcome.message or ""
                    tell(said if said.endswith(message) else f"{said}: {message}")
                remarks = *lemma_remarks(outcome), *origin_remarks(outcome.replayed)
                for remark in (*remarks, *warning_remarks(outcome.warnings)):
                    tell(f"{outcome.file}: {outcome.name}: {remark}")
    if not outcomes:
        tell("No proof there is broken." if repair else _NONE_ADMITTED)
    statuses = {outcome.status for outcome in outcomes}
    if (write or diff) and not _patch(store, outcomes, split_flags(flags), diff=diff, json=json):
        statuses.add("refused")
    raise Exit(2 if statuses == {"error"} else int(bool(statuses - {"proved"})))


def _target(place: str) -> Target:
    if (named := _NAMED.fullmatch(place)) and not os.path.exists(place):
        return Target(named[1], name=named[2])
    file, numbers = split_place(place)
    return Target(file, numbers[0] if numbers else None)


def _patch(
    store: WarmStore, outcomes: list[Outcome], flags: list[str], *, diff: bool, json: bool
) -> bool:
    """Whether every proof went in. What stops one file does not stop the next.

    Each patch counts on those before it, so after a failure the rest are made anew. A diff
    ends there, since its earlier patches are not in the files.
    """
    whole, pending = True, [outcome for outcome in outcomes if outcome.place]
    while pending:
        file = None
        try:
            for patch in store.call("patches", pending, key=attrgetter("file"), flags=flags):
                file = patch.file
                whole &= _deliver(patch, diff=diff, json=json)
                pending, file = [each for each in pending if each.file != file], None
            return whole
        except TacticianStoreError as error:
            tell(f"error: {error}")
            file = file or (error.file if isinstance(error, CoqError) else None)
            rest = [outcome for outcome in pending if outcome.file != file]
            whole, pending = False, rest if rest != pending and not diff else []
    return whole


def _deliver(patch: Patch, *, diff: bool, json: bool) -> bool:
    for refusal in patch.refused:
        tell(f"{refusal.file}:{refusal.line}: left as it is: {refusal.message}")
    if diff:
        stream = sys.stderr if json else sys.stdout
        stream.buffer.write(patch.diff())
        stream.flush()
    elif patch.lemmas:
        patch.write()
        tell(f"Wrote {counted(len(patch.lemmas), 'proof')} in {patch.file}.")
    for name in patch.unfinished:
        tell(f"{patch.file}: {name}: Unfinished, so it ends in Admitted.")
    for name, assumptions in zip(patch.lemmas, patch.assumptions, strict=True):
        if remark := assumptions_remark(assumptions):
            tell(f"{patch.file}: {name}: {remark}")
    return not patch.refused
