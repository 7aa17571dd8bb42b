"""Showing the outcomes of `prove` and `upgrade`, and writing what they found."""

import sys
from collections.abc import Iterable
from operator import attrgetter

from typer import Exit

from tactician_store import CoqError, Outcome, Patch, TacticianStoreError
from tactician_store.results import (
    assumptions_remark,
    lemma_remarks,
    origin_remarks,
    warning_remarks,
)
from tactician_store.serve.warm.client import WarmStore

from .output import Causes, counted, heading, hole_remark, show, show_json, show_outcome, tell


def identity(outcome: Outcome) -> object:
    return outcome.file, outcome.line, outcome.name or (outcome.message, outcome.mended)


def shown(found: Iterable[Outcome], causes: Causes, *, diff: bool, json: bool) -> list[Outcome]:
    """Show each as it comes, after the changes that are behind it."""
    outcomes, told = [], set[str]()
    for outcome in found:
        outcomes.append(outcome)
        for change in (each for each in outcome.changes if each not in told):
            (tell if json or diff else show)(f"Changed: {change}")
        told.update(outcome.changes)
        if json:
            show_json(outcome)
        if outcome.status == "error":
            causes.add(outcome)
        elif not (json or diff):
            show_outcome(outcome, with_proof=True)
        elif not json:
            _tell_beside_diff(outcome)
    return outcomes


def _tell_beside_diff(outcome: Outcome) -> None:
    if outcome.status == "unproved" or outcome.much_longer:
        said, message = heading(outcome), outcome.message or ""
        tell(said if said.endswith(message) else f"{said}: {message}")
    remarks = *lemma_remarks(outcome), *origin_remarks(outcome.replayed)
    for remark in (*remarks, *map(hole_remark, outcome.holes), *warning_remarks(outcome.warnings)):
        tell(f"{outcome.file}: {outcome.name}: {remark}")


def finish(
    store: WarmStore,
    outcomes: list[Outcome],
    flags: list[str],
    *,
    write: bool,
    diff: bool,
    json: bool,
) -> None:
    """Write the changes or show their diff, if that is wanted, and exit."""
    statuses = {outcome.status for outcome in outcomes}
    is_skipped = any(each.much_longer and not each.place for each in outcomes)
    if (write or diff) and (not _patch(store, outcomes, flags, diff=diff, json=json) or is_skipped):
        statuses.add("refused")
    raise Exit(2 if statuses == {"error"} else int(bool(statuses - {"proved"})))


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
    elif patch.lemmas or patch.new != patch.old:
        patch.write()
        proofs = f"{counted(len(patch.lemmas), 'proof')} in " if patch.lemmas else ""
        tell(f"Wrote {proofs}{patch.file}.")
    for name in patch.unfinished:
        tell(f"{patch.file}: {name}: Unfinished, so it ends in Admitted.")
    for name, assumptions in zip(patch.lemmas, patch.assumptions, strict=True):
        if remark := assumptions_remark(assumptions):
            tell(f"{patch.file}: {name}: {remark}")
    return not patch.refused
