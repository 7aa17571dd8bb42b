"""A whole training: rounds of practice and fitting, then a contest on files that were held out."""

import random
from collections.abc import Sequence
from contextlib import closing, suppress
from dataclasses import dataclass
from pathlib import Path

from tactician_store.coq.installation import Coq
from tactician_store.coq.plugin import build_plugin
from tactician_store.errors import TacticianStoreError
from tactician_store.index import arrays
from tactician_store.index.arrays import Arrays
from tactician_store.predict.learned.model import Model
from tactician_store.prove.job import ProveRequest
from tactician_store.prove.workers import prove_all
from tactician_store.records import content_id
from tactician_store.reporting import Progress
from tactician_store.results import Training
from tactician_store.runtime.cluster import Cluster
from tactician_store.runtime.workers import Workers
from tactician_store.settings import SearchSettings, Target
from tactician_store.train import fitting, syllabus
from tactician_store.train.collecting import Job, collect, examples_folder
from tactician_store.train.examples import counts, joined
from tactician_store.train.syllabus import Chapter

_PRACTICE_SHARE, _CONTEST_SHARE = 0.7, 0.2  # of the time; fitting takes about the rest
_CONTEST_SECONDS = 2.0  # for a lemma
_MOST_MINUTES, _MOST_ROUNDS, _MOST_IN_CONTEST = 10_000, 100, 400


@dataclass(frozen=True)
class TrainRequest:
    projects: Sequence[str]
    folders: Sequence[Path]
    minutes: float
    rounds: int
    leave_out: Sequence[Target]
    is_fresh: bool
    output: Path | None
    flags: tuple[str, ...]
    count: int
    scheduler: str | None

    def check(self) -> None:
        if not 0 < self.minutes <= _MOST_MINUTES:
            raise TacticianStoreError(
                f"cannot train for {self.minutes:g} minutes. "
                f"Give more than 0, up to {_MOST_MINUTES:,}."
            )
        if not 0 < self.rounds <= _MOST_ROUNDS:
            raise TacticianStoreError(
                f"cannot train in {self.rounds} rounds. Give 1 to {_MOST_ROUNDS}."
            )
        for folder in (*self.folders, *([self.output.parent] if self.output else [])):
            if not folder.is_dir():
                raise TacticianStoreError(f"{folder}: there is no such folder. Check the path.")
        if self.output and (self.output.suffix != ".json" or self.output.is_dir()):
            raise TacticianStoreError(
                f"{self.output} cannot hold a model. Name a file that ends in .json."
            )


def train(workers: Workers, coq: Coq, request: TrainRequest, progress: Progress) -> Training:
    request.check()
    fitting.check_installed()
    database, memories = workers.warm.database, workers.warm.memories
    if request.output is None:
        database.check_may_store_models()
    left_out = syllabus.modules_of(coq, request.leave_out)
    found = syllabus.chapters(database, coq, request.projects, request.folders)
    studied, held_out = syllabus.divided([each for each in found if each.module not in left_out])
    seconds = 60 * request.minutes * _cores(request)
    build_plugin(coq)
    memories.refresh()
    folder = examples_folder(request.flags)
    model = in_use = memories.model()
    examples, names, modules = list[Arrays](), list[str](), set[str]()
    for number in range(1, request.rounds + 1):
        exercises = syllabus.exercises(studied, _PRACTICE_SHARE * seconds / request.rounds, number)
        jobs = [Job(coq, each, model, request.flags) for each in exercises]
        examples = [
            joined(
                [
                    *examples,
                    *collect(workers, jobs, folder, request.count, request.scheduler, progress),
                ]
            )
        ]
        names += (each.name for each in exercises)
        modules.update(each.chapter.module for each in exercises)
        key = content_id(
            *names, str(counts(examples[0])), b"" if request.is_fresh else in_use.encoded()
        )
        model = _fitted(folder / f"model-{abs(key):x}", examples[0], in_use, request, progress)
    if not (seen := counts(examples[0]))["goals"]:
        raise TacticianStoreError(
            "no lemma gave anything to learn from. Check that `tactician-store prove` works on one."
        )
    if request.output:
        request.output.write_bytes(model.encoded())
    targets = _contest_lemmas(held_out, _CONTEST_SHARE * seconds)
    before, after = (
        _proved(workers, coq, targets, each, request, progress, name)
        for name, each in (("the model in use", in_use), ("the new model", model))
    )
    if is_stored := after > before and request.output is None:
        earlier = () if request.is_fresh else memories.trained_on()
        database.set_model(model.encoded(), sorted({*modules, *earlier}))
    return Training(
        seen["lemmas"], seen["goals"], seen["dead ends"], len(targets), before, after, is_stored
    )


def _cores(request: TrainRequest) -> int:
    if request.scheduler is None:
        return request.count
    with closing(Cluster(request.scheduler)) as cluster:
        return cluster.slots


def _fitted(
    path: Path, examples: Arrays, start: Model, request: TrainRequest, progress: Progress
) -> Model:
    """As it will be after it has been stored, with its weights rounded."""
    if (kept := arrays.load(path, mapped=False)) is not None:
        with suppress(TacticianStoreError, KeyError):
            return Model.decoded(kept["model"].tobytes())
    content = fitting.fit(examples, start, is_fresh=request.is_fresh, progress=progress).encoded()
    arrays.save(path, {"model": arrays.of_bytes(content)})
    return Model.decoded(content)


def _contest_lemmas(held_out: Sequence[Chapter], seconds: float) -> list[Target]:
    """Those with proofs of one or two steps come last, since both models mostly prove them."""
    lemmas = [lemma for chapter in held_out for lemma in chapter.lemmas]
    random.Random(0).shuffle(lemmas)
    count = min(_MOST_IN_CONTEST, max(2, int(seconds / (2 * _CONTEST_SECONDS))))
    return [target for target, _ in sorted(lemmas, key=lambda lemma: lemma[1] <= 2)[:count]]


def _proved(
    workers: Workers,
    coq: Coq,
    targets: Sequence[Target],
    model: Model,
    request: TrainRequest,
    progress: Progress,
    name: str,
) -> int:
    work = dict.fromkeys(targets, (SearchSettings(timeout=_CONTEST_SECONDS),))
    asked, proved = ProveRequest("visible", request.flags, model=model), 0
    for done, (_, outcome) in enumerate(
        prove_all(workers, coq, work, asked, request.count, request.scheduler), 1
    ):
        proved += outcome.status == "proved"
        progress(f"held-out lemmas, with {name}", done, len(targets))
    return proved
