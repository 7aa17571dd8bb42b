"""The public API. The command line is one caller of it."""

import logging
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Self

from tactician_store import ingest, report
from tactician_store.coq.installation import find_coq
from tactician_store.errors import TacticianStoreError
from tactician_store.evaluate import paper, predicting, runs, searching, targets
from tactician_store.index.scope import Limit, check_scope, update_index
from tactician_store.predict.registry import predictor_named
from tactician_store.project import open_file
from tactician_store.project.schedule import job_count
from tactician_store.results import (
    IngestReport,
    Outcome,
    ProjectStatus,
    Run,
    Suggestion,
)
from tactician_store.search.proving import find_source, prove_all
from tactician_store.search.registry import check_settings
from tactician_store.settings import DEFAULT_PREDICTOR, SearchSettings, Target
from tactician_store.store import Database, stop_embedded
from tactician_store.suggest import Query, suggest_at, suggest_for

Progress = Callable[[str, int, int], None]  # what is being done, how much is done, and of how much

_EMPTY = (
    "the store is empty. Fill it with `tactician-store ingest PATH --with-deps` "
    "or `tactician-store ingest --library Coq`."
)


def stop_server() -> bool:
    """Stop the embedded PostgreSQL. False if it was not running."""
    return stop_embedded()


class Store:
    """The PostgreSQL at `url`, else at TACTICIAN_STORE_URL, else the embedded one.

    `flags`, wherever it is taken, holds arguments for Coq that a project does not state itself.
    `jobs` defaults to the number of cores.
    """

    def __init__(self, url: str | None = None) -> None:
        self._database = Database(url)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self._database.close()

    def ingest(
        self,
        path: str | Path,
        *,
        name: str | None = None,
        with_deps: bool = False,
        flags: Sequence[str] = (),
        jobs: int | None = None,
        progress: Progress | None = None,
    ) -> IngestReport:
        """Record a project's folder or one file."""
        done = ingest.ingest_path(
            self._database,
            find_coq(),
            Path(path),
            name=name,
            with_deps=with_deps,
            flags=flags,
            jobs=jobs,
            progress=progress,
        )
        update_index(self._database, predictor_named(DEFAULT_PREDICTOR).prepare)
        return done

    def ingest_library(
        self,
        prefix: str,
        *,
        name: str | None = None,
        with_deps: bool = False,
        flags: Sequence[str] = (),
        jobs: int | None = None,
        progress: Progress | None = None,
    ) -> IngestReport:
        """Record the installed library that has a logical prefix."""
        done = ingest.ingest_library(
            self._database,
            find_coq(),
            prefix,
            name=name,
            with_deps=with_deps,
            flags=flags,
            jobs=jobs,
            progress=progress,
        )
        update_index(self._database, predictor_named(DEFAULT_PREDICTOR).prepare)
        return done

    def status(self) -> list[ProjectStatus]:
        """Each project's newest snapshot."""
        return self._database.status()

    def suggest(
        self,
        file: str | Path,
        line: int,
        column: int = 1,
        *,
        k: int = 10,
        scope: str = "store",
        predictor: str = DEFAULT_PREDICTOR,
        limit: str | None = None,
        flags: Sequence[str] = (),
    ) -> list[Suggestion]:
        """Tactics for the goal before the first tactic that starts on a line, best first."""
        query, coq = self._query(k, scope, predictor, limit), find_coq()
        opened = open_file(coq, find_source(coq, str(file)), str(file), flags)
        return suggest_at(self._database, coq, opened, line, column, query)

    def suggest_for_goal(
        self,
        goal: str,
        *,
        requires: Sequence[str] = (),
        k: int = 10,
        predictor: str = DEFAULT_PREDICTOR,
        limit: str | None = None,
    ) -> list[Suggestion]:
        """Tactics for a term, read after importing the modules in `requires`."""
        query = self._query(k, "store", predictor, limit)
        return suggest_for(self._database, find_coq(), goal, requires, query)

    def prove(
        self,
        targets: Sequence[Target],
        settings: SearchSettings | None = None,
        *,
        scope: str = "store",
        flags: Sequence[str] = (),
        jobs: int | None = None,
    ) -> Iterator[Outcome]:
        """Each lemma's outcome, as it ends. The search goes on only while you iterate."""
        coq, settings = find_coq(), settings or SearchSettings()
        check_scope(scope)
        self._check_search([settings])
        work = {target: [settings] for target in targets}
        results = prove_all(self._database, coq, work, scope, flags, job_count(jobs), for_user=True)
        return (outcome for _, outcome in results)

    def targets(self, project: str, *, sample: int | None = None, seed: int = 0) -> list[Target]:
        """A stored project's named lemmas that end in Qed, or a seeded sample of them."""
        return targets.project_targets(self._database, find_coq(), project, sample, seed)

    def evaluate_search(
        self,
        targets: Sequence[Target],
        settings: Sequence[SearchSettings] = (SearchSettings(),),
        *,
        name: str | None = None,
        flags: Sequence[str] = (),
        jobs: int | None = None,
    ) -> Iterator[tuple[str, Outcome]]:
        """Store a run for each of the settings, or resume it. Yields run names and outcomes."""
        self._check_search(settings)
        return searching.evaluate_search(
            self._database,
            find_coq(),
            targets,
            list(dict.fromkeys(settings)),
            name=name,
            flags=flags,
            workers=job_count(jobs),
        )

    def evaluate_prediction(
        self,
        project: str,
        predictors: Sequence[str] = (DEFAULT_PREDICTOR,),
        *,
        intra_lemma: Sequence[bool] = (False,),
        limit: str | None = None,
        sample: int | None = None,
        seed: int = 0,
        name: str | None = None,
        jobs: int | None = None,
        progress: Progress | None = None,
    ) -> Run:
        """Store a run that scores each predictor and intra-lemma setting on the same steps."""
        variants = list(dict.fromkeys((p, intra) for p in predictors for intra in intra_lemma))
        name = predicting.evaluate_prediction(
            self._database,
            project,
            variants,
            limit=limit,
            sample=sample,
            seed=seed,
            name=name,
            workers=job_count(jobs),
            progress=progress,
        )
        return self.runs([name])[0]

    def evaluate_paper(
        self,
        project: str,
        targets: Sequence[Target],
        *,
        timeout: float = 40.0,
        steps: int | None = None,
        seed: int = 0,
        name: str = "paper",
        flags: Sequence[str] = (),
        jobs: int | None = None,
        progress: Progress | None = None,
    ) -> list[Run]:
        """Make or resume every run of the published evaluation, with CoqHammer if it is there."""
        settings = paper.search_settings(find_coq(), timeout)
        outcomes = self.evaluate_search(targets, settings, name=name, flags=flags, jobs=jobs)
        prediction = self.evaluate_prediction(
            project,
            paper.PREDICTORS,
            intra_lemma=(False, True),
            sample=steps,
            seed=seed,
            name=f"{name}-predict",
            jobs=jobs,
            progress=progress,
        )
        for done, _ in enumerate(outcomes, 1):
            if progress:
                progress("searching", done, len(targets) * len(settings))
        return [prediction, *self.runs([f"{name}-{searching.label(s)}" for s in settings])]

    def runs(self, names: Sequence[str] = ()) -> list[Run]:
        """The stored runs with these names, or else all, oldest first."""
        return runs.runs_named(self._database, names) if names else self._database.runs()

    def remove_run(self, name: str) -> None:
        self._database.remove_run(self.runs([name])[0].name)

    def compare(self, names: Sequence[str]) -> report.Comparison:
        """Search runs side by side and united, on the lemmas that they share."""
        return report.compare(runs.runs_named(self._database, names))

    def report(self, path: str | Path, names: Sequence[str] = ()) -> list[Path]:
        """Write an HTML page, and CSV files beside it, for these runs or else all."""
        return report.write_report(runs.runs_named(self._database, names), Path(path))

    def _query(self, k: int, scope: str, predictor: str, limit: str | None) -> Query:
        check_scope(scope)
        predictor_named(predictor)
        if not 1 <= k <= 1000:
            raise TacticianStoreError(f"cannot list {k} tactics. Ask for 1 to 1000.")
        if not self.status():
            raise TacticianStoreError(_EMPTY)
        return Query(k, scope, predictor, Limit.parse(limit))

    def _check_search(self, all_settings: Sequence[SearchSettings]) -> None:
        for settings in all_settings:
            check_settings(find_coq(), settings)
        if not self.status():
            logging.getLogger("tactician_store").warning(
                "%s Until then, search learns only from the lemma's own file.", _EMPTY
            )
