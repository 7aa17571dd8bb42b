"""train."""

from typing import Annotated

from typer import Context, Option

import tactician_store
from tactician_store import TacticianStoreError, Training

from .options import Db, Flags, Jobs, Json, Scheduler, open_store, split_flags
from .output import counted, show, show_json
from .progress import progress


def train(
    context: Context,
    project: Annotated[
        list[str] | None, Option(help="Train on this project. By default, on those that are here.")
    ] = None,
    minutes: Annotated[float, Option(help="About how long it is to take.")] = 30,
    rounds: Annotated[int, Option(help="Each searches with what the last has learned.")] = 2,
    folder: Annotated[
        list[str] | None, Option(help="Look for the projects' files there too.")
    ] = None,
    leave_out: Annotated[
        list[str] | None, Option(metavar="TABLE", help="Use no file that this table names.")
    ] = None,
    fresh: Annotated[
        bool, Option("--fresh", help="Take no weights from the model in use.")
    ] = False,
    output: Annotated[
        str | None, Option(metavar="FILE", help="Write the model there, and do not store it.")
    ] = None,
    remove: Annotated[bool, Option("--remove", help="Go back to the shipped model.")] = False,
    flags: Flags = "",
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    db: Db = None,
    json: Json = False,
) -> None:
    """Train the ranking on stored projects, and keep the model if it proves more."""
    if remove and (project or folder or leave_out or fresh or output):
        raise TacticianStoreError("--remove trains nothing. Give it alone.")
    store = open_store(context, db)
    if remove:
        removed = store.remove_model()
        said = "The store's model is removed." if removed else "The store had no model of its own."
        return (
            show_json({"removed": removed}) if json else show(f"{said} The shipped one is in use.")
        )
    with progress() as report:
        training = store.train(
            project or (),
            minutes=minutes,
            rounds=rounds,
            folders=folder or (),
            leave_out=[t for table in leave_out or () for t in tactician_store.read_targets(table)],
            fresh=fresh,
            output=output,
            flags=split_flags(flags),
            jobs=jobs,
            scheduler=scheduler,
            progress=report,
        )
    return show_json(training) if json else show(_summary(training, output))


def _summary(training: Training, output: str | None) -> str:
    if output:
        fate = f"The new model is in {output}."
    elif training.stored:
        fate = "It is now the store's model, for everyone. `train --remove` undoes that."
    else:
        fate = "It has not won, so nothing changes. More --minutes or more lemmas may help."
    return (
        f"Learned from {counted(training.goals, 'goal')} of {counted(training.lemmas, 'lemma')}, "
        f"{training.dead_ends:,} of them dead ends.\n"
        f"Of {counted(training.held_out, 'held-out lemma')}, the new model proves "
        f"{training.proved_after}, and the one that was in use {training.proved_before}.\n{fate}"
    )
