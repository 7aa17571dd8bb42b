"""Which lemmas to practise on, and which to hold out."""

import random
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from tactician_store.coq.installation import Coq
from tactician_store.coq.prefixes import neutral
from tactician_store.errors import TacticianStoreError
from tactician_store.evaluate.targets import lemmas_of
from tactician_store.project import open_file
from tactician_store.project.sources import read_source, source_hash
from tactician_store.records import content_id
from tactician_store.reporting import LOGGER
from tactician_store.session.sources import find_source
from tactician_store.settings import Target
from tactician_store.store import Database, StoredFile

_HELD_OUT_SHARE = 0.15
_LEMMAS_AT_ONCE = 12
_LOADING_SECONDS = 1.5  # for a file
_LEAST_SECONDS, _MOST_SECONDS = 1.8, 12.0  # for a long lemma
_LONG = 16  # steps


@dataclass(frozen=True)
class Chapter:
    """Lemmas of one file."""

    path: Path
    module: str  # the same under every version of Coq
    version: str
    lemmas: tuple[tuple[Target, int], ...]  # each with the number of its steps


class Exercise(NamedTuple):
    chapter: Chapter
    seconds: float  # for a long lemma
    round: int

    def seconds_for(self, steps: int) -> float:
        return self.seconds * min(1, (steps + 1) / _LONG)

    @property
    def cost(self) -> float:
        return _LOADING_SECONDS + sum(self.seconds_for(steps) for _, steps in self.chapter.lemmas)

    @property
    def name(self) -> str:
        lines = [target.line for target, _ in self.chapter.lemmas]
        return (
            f"{self.round}-{abs(content_id(repr((self.chapter.version, lines, self.seconds)))):x}"
        )


def modules_of(coq: Coq, targets: Sequence[Target]) -> set[str]:
    files = {target.file for target in targets}
    return {neutral(open_file(coq, find_source(coq, file), file).module) for file in files}


def chapters(
    database: Database, coq: Coq, projects: Sequence[str], folders: Sequence[Path]
) -> list[Chapter]:
    """The stored files that are under the folders, unchanged. A named project may be installed."""
    files, roots = database.chosen_files(projects, []), [*folders, *[coq.root] * bool(projects)]
    versions, found, missing = database.file_versions(f.version for f in files), {}, []
    for file in files:
        paths = (root / file.path for root in roots if (root / file.path).is_file())
        wanted = versions[file.version].source_hash
        if path := next(
            (p for p in paths if source_hash(read_source(p, file.path)) == wanted), None
        ):
            found[file.version] = file, path.absolute()
        else:
            missing.append(file)
    if not found:
        raise TacticianStoreError(
            f"no stored file is under {', '.join(map(str, folders))} as it was ingested. "
            "Run this in a project's folder, or name it with --folder, after an ingest."
        )
    _warn_of(missing, {*projects, *(file.project for file, _ in found.values())})
    proofs = database.proofs(found)
    made = (
        Chapter(
            path,
            neutral(f.module),
            f.version,
            tuple(lemmas_of(str(path), path, proofs.get(f.version, []))),
        )
        for f, path in found.values()
    )
    return [chapter for chapter in made if chapter.lemmas]


def _warn_of(missing: Sequence[StoredFile], projects: Collection[str]) -> None:
    if files := [file for file in missing if file.project in projects]:
        LOGGER.warning(
            "Training leaves out %d stored files that have changed or are not here, such as %s "
            "of %s. Ingest their project again, or name its folder with --folder.",
            *(len(files), files[0].path, files[0].project),
        )


def divided(all_chapters: Sequence[Chapter]) -> tuple[list[Chapter], list[Chapter]]:
    """To practise on, and to hold out. A module stays on its side from one training to the next."""
    draws = {each.module: content_id(each.module) % 1000 / 1000 for each in all_chapters}
    if len(draws) < 2:
        raise TacticianStoreError(
            "training needs two files with lemmas, so that it can hold one out. Ingest more."
        )
    held = {module for module, draw in draws.items() if draw < _HELD_OUT_SHARE}
    if len(held) in (0, len(draws)):
        held = {min(draws, key=draws.__getitem__)}
    return [c for c in all_chapters if c.module not in held], [
        c for c in all_chapters if c.module in held
    ]


def exercises(studied: Sequence[Chapter], seconds: float, number: int) -> list[Exercise]:
    """For a round, given the seconds of all cores together. It takes up where the last left off.

    Files with long proofs are likelier to be taken. If there is time for all, each lemma gets more.
    """
    chance, parts = random.Random(0), []
    for chapter in studied:
        count = -(-len(chapter.lemmas) // _LEMMAS_AT_ONCE)
        for part in (chapter.lemmas[first::count] for first in range(count)):
            weight = sum(min(steps, 2 * _LONG) + 2 for _, steps in part)
            parts.append(
                (
                    chance.expovariate(weight),
                    Chapter(chapter.path, chapter.module, chapter.version, part),
                )
            )
    queue = [
        Exercise(part, _LEAST_SECONDS, number)
        for _, part in sorted(parts, key=lambda pair: pair[0])
    ]
    if (whole := sum(each.cost for each in queue)) <= seconds:
        more = min(_MOST_SECONDS, round(_LEAST_SECONDS * seconds / whole))
        return [each._replace(seconds=float(more)) for each in queue]
    start, spent, chosen = (number - 1) * seconds % whole, 0.0, list[Exercise]()
    for each in (*queue, *queue):
        if start <= spent and (spent < start + seconds or not chosen):
            chosen.append(each)
        spent += each.cost
    return chosen
