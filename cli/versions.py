"""snapshots, diff, remove, collect and export."""

from typing import Annotated

from typer import Argument, Context, Option

from tactician_store import TacticianStoreError

from .options import Db, Json, open_store
from .output import counted, show, show_json, show_table

_SIGNS = {"added": ("+", "green"), "removed": ("-", "red"), "changed": ("~", "yellow")}


def snapshots(
    context: Context,
    project: Annotated[str | None, Argument(help="By default, every project.")] = None,
    db: Db = None,
    json: Json = False,
) -> None:
    """List a project's snapshots, oldest first."""
    rows = []
    for each in open_store(context, db).snapshots(project):
        if json:
            show_json(each)
        when, commit = each.created[:16].replace("T", " "), (each.commit or "")[:8]
        rows.append((each.project, str(each.snapshot), when, commit, each.files, each.proofs))
    if not json:
        show_table(("project", "snapshot", "created (UTC)", "commit", "files", "proofs"), rows)


def diff(context: Context, old: int, new: int, db: Db = None, json: Json = False) -> None:
    """Show the lemmas and files that differ between two snapshots."""
    found = open_store(context, db).diff(old, new)
    if json:
        return show_json(found)
    kinds = {
        "added": found.files_added,
        "removed": found.files_removed,
        "edited": found.files_edited,
        "recorded again, because a dependency changed": found.files_rerecorded,
    }
    for kind, files in kinds.items():
        for file in files:
            show(f"{file}: {kind}", "bold")
            for lemma in (lemma for lemma in found.lemmas if lemma.file == file):
                sign, colour = _SIGNS[lemma.change]
                show(f"  {sign} {lemma.lemma}", colour)
    return None if any(kinds.values()) else show("They hold the same file versions.")


def remove(
    context: Context,
    project: Annotated[str | None, Option(help="Every snapshot of this project.")] = None,
    snapshot: Annotated[int | None, Option(help="One snapshot.")] = None,
    db: Db = None,
    json: Json = False,
) -> None:
    """Remove a snapshot or a project."""
    if project is not None and snapshot is None:
        gone = open_store(context, db).remove_project(project)
    elif snapshot is not None and project is None:
        open_store(context, db).remove_snapshot(snapshot)
        gone = [snapshot]
    else:
        raise TacticianStoreError("give either --project NAME or --snapshot NUMBER.")
    if json:
        show_json({"removed": gone})
    else:
        show(f"Removed {counted(len(gone), 'snapshot')}. `collect` frees the space.")


def collect(context: Context, db: Db = None, json: Json = False) -> None:
    """Delete the records that no snapshot holds or requires."""
    gone = open_store(context, db).collect()
    if json:
        show_json(gone)
    else:
        show(
            f"Deleted {counted(gone.file_versions, 'file version')}, {counted(gone.steps, 'step')}."
        )


def export(
    context: Context,
    project: str,
    file: str,
    snapshot: Annotated[int | None, Option(help="By default, the newest.")] = None,
    db: Db = None,
    json: Json = False,
) -> None:
    """Write a project to one file, which another store can import."""
    written = open_store(context, db).export_project(project, file, snapshot=snapshot)
    if json:
        show_json(written, file=file)
    else:
        show(f"Wrote {counted(written.proofs, 'proof')} of snapshot {written.snapshot} to {file}.")
