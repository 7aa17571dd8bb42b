"""Suggestions and proofs.

`projects` limits what is learned from. Each of `snapshots` stands in for its project's newest.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from tactician_store.api.base import Base, start_trace
from tactician_store.budget import LOOK_AHEAD_SECONDS
from tactician_store.coq.installation import find_coq
from tactician_store.errors import TacticianStoreError
from tactician_store.index.scope import Limit, SnapshotFilter, check_scope
from tactician_store.patch import Patch
from tactician_store.patch.patching import make_patches
from tactician_store.predict.registry import predictor_named
from tactician_store.project.findings import Findings
from tactician_store.prove.files import wanted_files
from tactician_store.prove.job import ProveRequest
from tactician_store.prove.projects import ProjectProver
from tactician_store.prove.workers import prove_all
from tactician_store.reporting import Progress
from tactician_store.results import Outcome, Suggestion
from tactician_store.runtime.schedule import job_count
from tactician_store.session.edited_files import EditedFiles
from tactician_store.settings import DEFAULT_PREDICTOR, SearchSettings, Target
from tactician_store.suggest.position import suggest_at
from tactician_store.suggest.query import Query

_LONGEST_LOOK_AHEAD = 3600


class Proving(Base):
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
        projects: Sequence[str] = (),
        snapshots: Sequence[int] = (),
        check: bool = True,
        look_ahead: float = LOOK_AHEAD_SECONDS,
        early: Callable[[list[Suggestion]], None] | None = None,
    ) -> list[Suggestion]:
        """Tactics for the goal before the first tactic that starts on a line, best first.

        With `check`, each is run, and those that fail are dropped. If none closes the goal, a
        search of up to `look_ahead` seconds follows, and `early` is first given the list so far.
        """
        if not 0 <= look_ahead <= _LONGEST_LOOK_AHEAD:
            raise TacticianStoreError(
                f"cannot look ahead for {look_ahead:g} s. Give 0 to {_LONGEST_LOOK_AHEAD:,}."
            )
        query = self._query(k, predictor, limit, _among(scope, projects, snapshots))
        query, coq = replace(query, scope=scope), find_coq()
        if check:
            query = query.checked(look_ahead)
        if check and predictor_named(predictor).writes_new_tactics:
            self._warn_if_empty()
        else:
            self._check_filled()
        return suggest_at(self._warm, coq, self._opened(file, flags), line, column, query, early)

    def suggest_for_goal(
        self,
        goal: str,
        *,
        requires: Sequence[str] = (),
        k: int = 10,
        predictor: str = DEFAULT_PREDICTOR,
        limit: str | None = None,
        projects: Sequence[str] = (),
        snapshots: Sequence[int] = (),
    ) -> list[Suggestion]:
        """Tactics for a term, a `Lemma`, or a goal as an editor shows it. None is run.

        It is read after importing the modules in `requires`, and any more that the store shows it
        to need.
        """
        query = self._query(k, predictor, limit, _among("store", projects, snapshots))
        self._check_filled()
        return self._terms.suggest(find_coq(), goal, requires, query)

    def prove(
        self,
        targets: Sequence[Target],
        settings: SearchSettings | None = None,
        *,
        scope: str = "store",
        flags: Sequence[str] = (),
        jobs: int | None = None,
        projects: Sequence[str] = (),
        snapshots: Sequence[int] = (),
        keep_begun: bool = False,
        repair: bool = False,
        progress: Progress | None = None,
        trace: str | Path | None = None,
        partial: bool = False,
        skip_longer: bool = False,
        scheduler: str | None = None,
    ) -> Iterator[Outcome]:
        """Each lemma's outcome, as it ends. The search goes on only while you iterate.

        `keep_begun` completes the proof that an admitted lemma has, and gives an outcome for each
        `synth`. With `repair`, the lemmas are those whose proofs no longer compile. With either,
        the proofs are meant to be written, so a file is searched against the mended files that it
        requires. With `partial`, so is each outcome's `partial`, and `patches` puts it in. With
        `skip_longer`, a repair that is `much_longer` is not.

        `progress` is told the lemma, the seconds spent on it and those allowed. What the searches
        try is written to the file `trace`.
        """
        among = _among(scope, projects, snapshots)
        request = ProveRequest(scope, tuple(flags), among, True, keep_begun, repair, None, partial)
        request = replace(request, skip_longer=skip_longer)
        if scheduler:
            return self._prove_on_cluster(targets, settings, request, trace, scheduler)
        return self._prove(targets, settings, request, jobs, progress, trace)

    def fill(
        self,
        targets: Sequence[Target],
        settings: SearchSettings | None = None,
        *,
        scope: str = "store",
        flags: Sequence[str] = (),
        jobs: int | None = None,
        progress: Progress | None = None,
    ) -> Iterator[Outcome]:
        """Close or refute each hole of admitted lemmas: each `admit`, and each goal that is left.

        The timeout is for each hole, and the cores share the holes. `patches` puts in what was
        found, even if some holes are left.
        """
        request = ProveRequest(scope, tuple(flags), _among(scope, (), ()), True, True)
        request = replace(request, partial=True, fill_from=0)
        return self._prove(targets, settings, request, jobs, progress, None)

    def upgrade(
        self,
        paths: Sequence[str | Path],
        settings: SearchSettings | None = None,
        *,
        flags: Sequence[str] = (),
        jobs: int | None = None,
        progress: Progress | None = None,
        partial: bool = False,
        skip_longer: bool = False,
    ) -> Iterator[Outcome]:
        """Repair files and folders for this Coq and these libraries, and clear their deprecations.

        An outcome that is not proved tells of something that is left. `patches` makes the changes.
        """
        request = ProveRequest("store", tuple(flags), SnapshotFilter(), True, True, True)
        request = replace(request, partial=partial, skip_longer=skip_longer, upgrade=True)
        return self._prove([Target(str(x)) for x in paths], settings, request, jobs, progress, None)

    def patches(self, outcomes: Iterable[Outcome], *, flags: Sequence[str] = ()) -> Iterator[Patch]:
        """For each file, the change that puts in what `prove` found. Nothing is written yet.

        They come in build order, and each was checked with those before it in place.
        """
        return make_patches(EditedFiles(find_coq(), tuple(flags), self._warm), outcomes)

    def _prove(
        self,
        targets: Sequence[Target],
        settings: SearchSettings | None,
        request: ProveRequest,
        jobs: int | None,
        progress: Progress | None,
        trace: str | Path | None,
    ) -> Iterator[Outcome]:
        coq, settings, flags = find_coq(), settings or SearchSettings(), request.flags
        self._check_search([settings])
        # This refuses unknown ones at once.
        self._database.chosen_files(request.among.projects, request.among.snapshots)
        edited = EditedFiles(
            coq, flags, self._warm, is_repair=request.repair, findings=Findings(coq)
        )
        files = wanted_files(edited, targets, repair=request.repair, synth=request.keep_begun)
        request = replace(request, trace=start_trace(trace))
        if len(files) == 1:  # what the warm state knows of it is quicker
            edited = replace(edited, findings=None)
        prover = ProjectProver(self._workers, edited, settings, request, job_count(jobs), progress)
        return prover.outcomes(files)

    def _prove_on_cluster(
        self,
        targets: Sequence[Target],
        settings: SearchSettings | None,
        request: ProveRequest,
        trace: str | Path | None,
        scheduler: str,
    ) -> Iterator[Outcome]:
        """Its workers take the files as they are, so none can build on another's result."""
        if request.repair or request.keep_begun or trace:
            raise TacticianStoreError(
                "--scheduler goes with none of --repair, --write, --diff and --trace. Run `prove "
                "--write` afterwards, which takes the proofs that the cluster has found."
            )
        coq, settings = find_coq(), settings or SearchSettings()
        self._check_search([settings])
        self._database.chosen_files(request.among.projects, request.among.snapshots)
        edited = EditedFiles(coq, request.flags, self._warm, findings=Findings(coq))
        files = wanted_files(edited, targets, repair=False)
        work = {target: [settings] for file in files for target in file.targets}
        return (
            outcome for _, outcome in prove_all(self._workers, coq, work, request, 1, scheduler)
        )

    def _query(self, k: int, predictor: str, limit: str | None, among: SnapshotFilter) -> Query:
        predictor_named(predictor)
        if not 1 <= k <= 1000:
            raise TacticianStoreError(f"cannot list {k} tactics. Ask for 1 to 1000.")
        self._warm.memories.refresh()
        return Query(k, "store", predictor, Limit.parse(limit), among)


def _among(scope: str, projects: Sequence[str], snapshots: Sequence[int]) -> SnapshotFilter:
    check_scope(scope)
    if snapshots and scope != "store":
        raise TacticianStoreError(
            "scope visible is the versions that the file has, in whatever snapshot. "
            "Drop --snapshot, or use scope store."
        )
    return SnapshotFilter(tuple(projects), tuple(snapshots))
