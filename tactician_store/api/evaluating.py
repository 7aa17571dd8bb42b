"""Measuring prediction and search."""

from collections.abc import Iterator, Sequence
from pathlib import Path

from tactician_store.api.base import Base, start_trace
from tactician_store.coq.installation import find_coq
from tactician_store.errors import TacticianStoreError
from tactician_store.evaluate import paper, predicting, report, runs, searching, targets
from tactician_store.reporting import Progress
from tactician_store.results import Outcome, Run
from tactician_store.runtime.schedule import job_count
from tactician_store.settings import DEFAULT_PREDICTOR, SearchSettings, Target


class Evaluating(Base):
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
        scheduler: str | None = None,
        trace: str | Path | None = None,
    ) -> Iterator[tuple[str, Outcome]]:
        """Store a run for each of the settings, or resume it. Yields run names and outcomes."""
        self._check_search(settings)
        if trace and scheduler:
            raise TacticianStoreError(
                "a cluster cannot write a trace. Drop --trace or --scheduler."
            )
        return searching.evaluate_search(
            self._workers,
            find_coq(),
            targets,
            list(dict.fromkeys(settings)),
            name=name,
            flags=flags,
            count=job_count(jobs),
            scheduler=scheduler,
            trace=start_trace(trace),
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
            self._workers,
            project,
            variants,
            limit=limit,
            sample=sample,
            seed=seed,
            name=name,
            count=job_count(jobs),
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
