"""ingest, import, status and stop."""

from typing import Annotated

from typer import Argument, Context, Exit, Option

import tactician_store
from tactician_store import IngestReport, TacticianStoreError
from tactician_store.environment import warm_megabytes

from .failures import describe_failures, some_of
from .options import Db, Flags, Jobs, Json, Scheduler, open_store, split_flags
from .output import counted, show, show_json, show_table, tell
from .progress import progress


def ingest(
    context: Context,
    path: Annotated[str | None, Argument(help="A project's folder, or one .v file.")] = None,
    library: Annotated[str | None, Option(help="An installed library's logical prefix.")] = None,
    name: Annotated[str | None, Option(help="The project's name in the store.")] = None,
    with_deps: Annotated[bool, Option("--with-deps", help="Also what it requires.")] = False,
    flags: Flags = "",
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    db: Db = None,
    json: Json = False,
) -> None:
    """Record the proofs of a project, a file or an installed library."""
    if bool(path) == bool(library):
        raise TacticianStoreError("give either a path or --library, as in --library Coq.")
    store = open_store(context, db)
    with progress() as report_progress:
        report = (store.ingest if path else store.ingest_library)(
            path or library or "",
            name=name,
            with_deps=with_deps,
            flags=split_flags(flags),
            jobs=jobs,
            scheduler=scheduler,
            progress=report_progress,
        )
    reports = (*report.dependencies, report)
    for line in describe_failures([failure for each in reports for failure in each.failures]):
        tell(line)
    for each in reports:
        if files := each.passed_over:
            tell(
                f"Passed over {counted(len(files), 'file')} that no -Q or -R of the project "
                f"covers: {some_of(files)}. To read such a file, bind its folder or name it."
            )
        (tell if json else show)(_summary(each))
    if report.missing_libraries:
        tell(
            f"The store lacks files that it requires from {', '.join(report.missing_libraries)}. "
            "Add them with --with-deps."
        )
    if json:
        show_json(report)
    raise Exit(int(any(each.failures for each in reports)))


def import_(
    context: Context,
    file: str,
    name: Annotated[str | None, Option(help="The project's name in this store.")] = None,
    db: Db = None,
    json: Json = False,
) -> None:
    """Add a project that `export` wrote."""
    report = open_store(context, db).import_project(file, name=name)
    if json:
        show_json(report)
    else:
        show(_summary(report))


def _summary(report: IngestReport) -> str:
    text = f"{report.project}: {counted(report.files_recorded, 'file')} recorded"
    text += f", {report.files_reused:,} reused"
    if report.failures:
        text += f", {len(report.failures):,} failed"
    text += f"; {counted(report.proofs, 'proof')}, {counted(report.steps, 'step')}"
    if left_out := [f"{count:,} {reason}" for reason, count in sorted(report.left_out.items())]:
        text += f"; left out: {', '.join(left_out)}"
    return text


def status(context: Context, db: Db = None, json: Json = False) -> None:
    """List the newest snapshot of each project, and the memory that is kept warm."""
    from tactician_store.serve.warm import usage  # slow to import

    projects, held = open_store(context, db).status(), list(map(usage.megabytes, usage.servers()))
    if not projects:
        tell("The store is empty. Fill it with `tactician-store ingest PATH --with-deps`.")
    elif json:
        for project in projects:
            show_json(project, warm_mb=round(sum(held)))
    else:
        rows = [(p.project, str(p.snapshot), p.files, p.proofs, p.steps) for p in projects]
        show_table(("project", "snapshot", "files", "proofs", "steps"), rows)
    if not json:
        servers, most = counted(len(held), "warm server"), warm_megabytes()
        show(f"Memory: {sum(held):,.0f} MB in {servers}, of at most {most:,.0f} MB when idle.")
    for project in projects:
        if project.outdated_files:
            tell(
                f"An ingest of {project.project} is due: an earlier release recorded "
                f"{project.outdated_files} of its files with wrong steps, or without the "
                "text of proofs, the trees of terms, the definitions or the exports."
            )


def stop(json: Json = False) -> None:
    """Stop the warm servers and the embedded PostgreSQL. The next command starts them again."""
    stopped = tactician_store.stop_server()
    if json:
        show_json({"stopped": stopped})
    else:
        show(f"The embedded PostgreSQL {'has stopped' if stopped else 'was not running'}.")
