"""eval and its subcommands."""

from collections.abc import Sequence
from itertools import product
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Context, Option, Typer

import tactician_store
from tactician_store import Run, SearchSettings, TacticianStoreError, Target

from . import options
from .options import DEFAULTS, Db, Flags, Jobs, Json, open_store, split_flags
from .output import Causes, show, show_json, show_outcome, show_table, tell
from .progress import progress

if TYPE_CHECKING:
    from tactician_store import Comparison, Store

app = Typer(help="Measure prediction and search, in scope visible.", no_args_is_help=True)

Project = Annotated[str, Option(help="A stored project.")]
Targets = Annotated[str | None, Option(metavar="TSV", help="Lemmas, by file, line and name.")]
Predictors = Annotated[list[str] | None, Option("--predictor", help="May be given again.")]
Sample = Annotated[int | None, Option(help="Take a seeded sample of this size.")]
Seed = Annotated[int, Option(help="Of the sample.")]
Name = Annotated[str | None, Option(help="The stored run's name. Give it again to resume.")]
Output = Annotated[str, Option("--output", "-o", help="The HTML file. CSV files go beside it.")]


@app.command()
def predict(
    context: Context,
    project: Project,
    predictors: Predictors = None,
    intra_lemma: Annotated[
        bool, Option("--intra-lemma", help="Learn from the proof's earlier steps too.")
    ] = False,
    limit: options.Limit = None,
    sample: Sample = None,
    seed: Seed = 0,
    name: Name = None,
    jobs: Jobs = None,
    db: Db = None,
    json: Json = False,
) -> None:
    """Score predictors against the tactics that authors chose."""
    with progress() as report_progress:
        run = open_store(context, db).evaluate_prediction(
            project,
            predictors or [DEFAULTS.predictor],
            intra_lemma=[intra_lemma],
            limit=limit,
            sample=sample,
            seed=seed,
            name=name,
            jobs=jobs,
            progress=report_progress,
        )
    _show_scores(run, json)
    tell(f"Stored as the run {run.name}.")


@app.command()
def search(
    context: Context,
    targets: Targets = None,
    project: Annotated[str | None, Option(help="Take a stored project's lemmas.")] = None,
    sample: Sample = None,
    seed: Seed = 0,
    timeout: options.Timeout = DEFAULTS.timeout,
    predictors: Predictors = None,
    strategy: options.Strategy = DEFAULTS.strategy,
    limits: Annotated[
        list[str] | None, Option("--limit", help="file or last:N. May be given again.")
    ] = None,
    name: Name = None,
    flags: Flags = "",
    jobs: Jobs = None,
    scheduler: options.Scheduler = None,
    without: options.Without = None,
    trace: options.Trace = None,
    db: Db = None,
    json: Json = False,
) -> None:
    """Search for proofs of lemmas. The same command resumes an interrupted run."""
    if (targets is None) == (project is None):
        raise TacticianStoreError("give either --targets TSV or --project NAME.")
    store = open_store(context, db)
    lemmas = _lemmas(store, targets, project or "", sample, seed)
    all_limits: list[str | None] = [*limits] if limits else [None]
    settings = [
        SearchSettings(
            predictor=predictor,
            strategy=strategy,
            limit=limit,
            timeout=timeout,
            without=tuple(without or ()),
        )
        for predictor, limit in product(predictors or [DEFAULTS.predictor], all_limits)
    ]
    names: dict[str, None] = {}
    with progress() as report_progress, Causes() as causes:
        results = store.evaluate_search(
            lemmas,
            settings,
            name=name,
            flags=split_flags(flags),
            jobs=jobs,
            scheduler=scheduler,
            trace=trace,
        )
        for done, (run, outcome) in enumerate(results, 1):
            names[run] = None
            report_progress("searching", done, len(lemmas) * len(settings))
            if json:
                show_json(outcome, run=run)
            if outcome.status == "error":
                causes.add(outcome)
            elif not json:
                show_outcome(outcome, with_proof=False)
    comparison = store.compare(list(names))
    for each in comparison.runs:
        (tell if json else show)(
            f"{each.name}: {each.proved} of {comparison.lemmas} proved, "
            + _rate(each.rate, each.interval)
        )


@app.command()
def paper(
    context: Context,
    project: Project,
    targets: Targets = None,
    sample: Annotated[int | None, Option(help="Search a seeded sample of so many lemmas.")] = None,
    steps: Annotated[int | None, Option(help="Predict a seeded sample of so many steps.")] = None,
    seed: Seed = 0,
    timeout: options.Timeout = 40.0,
    name: Annotated[str, Option(help="Starts the runs' names. Give it again to resume.")] = "paper",
    output: Output = "report.html",
    flags: Flags = "",
    jobs: Jobs = None,
    db: Db = None,
    json: Json = False,
) -> None:
    """Make every table and figure of the published evaluation, on a project."""
    store = open_store(context, db)
    with progress() as report_progress:
        runs = store.evaluate_paper(
            project,
            _lemmas(store, targets, project, sample, seed),
            timeout=timeout,
            steps=steps,
            seed=seed,
            name=name,
            flags=split_flags(flags),
            jobs=jobs,
            progress=report_progress,
        )
    _show_scores(runs[0], json)
    _show_comparison(store.compare([run.name for run in runs[1:]]), json)
    _write_report(store, output, [run.name for run in runs], json)


@app.command("list")
def list_runs(context: Context, db: Db = None, json: Json = False) -> None:
    """List the stored runs."""
    rows = []
    for run in open_store(context, db).runs():
        done = len(run.outcomes) + len(run.scores)
        proved = sum(outcome.status == "proved" for outcome in run.outcomes)
        rows.append((run.name, run.kind, done, run.planned, proved if run.kind == "search" else ""))
        if json:
            keys = ("name", "kind", "configuration", "versions", "snapshots", "planned")
            show_json({key: getattr(run, key) for key in keys}, done=done, proved=proved)
    if not json:
        show_table(("run", "kind", "done", "of", "proved"), rows)


@app.command("show")
def show_run(context: Context, name: str, db: Db = None, json: Json = False) -> None:
    """Print a stored run's results again."""
    (run,) = open_store(context, db).runs([name])
    if run.kind == "predict":
        _show_scores(run, json)
    with Causes() as causes:
        for outcome in run.outcomes:
            if json:
                show_json(outcome, run=name)
            elif outcome.status == "error":
                causes.add(outcome)
            else:
                show_outcome(outcome, with_proof=True)


@app.command()
def compare(context: Context, names: list[str], db: Db = None, json: Json = False) -> None:
    """Set search runs side by side, and unite them."""
    _show_comparison(open_store(context, db).compare(names), json)


@app.command()
def report(
    context: Context,
    names: Annotated[list[str] | None, Argument(help="Runs. By default, all.")] = None,
    output: Output = "report.html",
    db: Db = None,
    json: Json = False,
) -> None:
    """Write the tables and plots of stored runs."""
    _write_report(open_store(context, db), output, names or [], json)


@app.command()
def remove(context: Context, name: str, db: Db = None, json: Json = False) -> None:
    """Delete a stored run."""
    open_store(context, db).remove_run(name)
    if json:
        show_json({"removed": name})


def _lemmas(
    store: "Store", targets: str | None, project: str, sample: int | None, seed: int
) -> list[Target]:
    if targets is None:
        return store.targets(project, sample=sample, seed=seed)
    return tactician_store.read_targets(targets, sample=sample, seed=seed)


def _rate(rate: float, interval: tuple[float, float]) -> str:
    return f"{rate:.1%} ({interval[0]:.1%} to {interval[1]:.1%})"


def _show_scores(run: Run, json: bool) -> None:
    if json:
        for score in run.scores:
            show_json(score, run=run.name)
        return
    rows = [
        (
            s.predictor,
            "yes" if s.intra_lemma else "no",
            s.steps,
            *(f"{x:.1%}" for x in (s.top1, s.top10, s.max)),
        )
        for s in run.scores
    ]
    show_table(("predictor", "intra-lemma", "steps", "top 1", "top 10", "max"), rows)


def _show_comparison(comparison: "Comparison", json: bool) -> None:
    if json:
        return show_json(comparison)
    union = comparison.union
    rows: list[tuple[object, ...]] = [
        (run.name, run.proved, _rate(run.rate, run.interval), run.only) for run in comparison.runs
    ]
    rows.append(("union", union.proved, _rate(union.rate, union.interval), ""))
    return show_table(("run", f"of {comparison.lemmas}", "rate (95% interval)", "alone"), rows)


def _write_report(store: "Store", output: str, names: Sequence[str], json: bool) -> None:
    files = [str(path) for path in store.report(output, names)]
    if json:
        show_json({"files": files})
    else:
        show("\n".join(f"Wrote {file}" for file in files))
