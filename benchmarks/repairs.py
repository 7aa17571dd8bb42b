"""Repairing a broken project, and having plain Coq say what was mended."""

from __future__ import annotations

import difflib
import json
from collections.abc import Iterable
from dataclasses import asdict, dataclass
from pathlib import Path

import subjects

from tactician_store import SearchSettings, Store, Target


@dataclass(frozen=True)
class Repair:
    file: str
    name: str
    is_long: bool
    mended: bool  # it ends in Qed or Defined, and its file compiles
    new_lines: int
    seconds: float
    diff: str
    message: str | None


def repair(
    store: Store, folder: Path, timeout: float, jobs: int | None
) -> tuple[list[Repair], list[str]]:
    """For each proof that was broken; and the errors that kept others from being read."""
    before = list(subjects.proofs(subjects.read(folder)))
    settings = SearchSettings(timeout=timeout)
    outcomes = list(
        store.prove([Target(str(folder))], settings, jobs=jobs, repair=True, partial=True)
    )
    errors = [each.message or "" for each in outcomes if each.status == "error"]
    for patch in store.patches(outcomes):
        patch.write()
        errors += [f"{each.file}: {each.message}" for each in patch.refused]
    compiled, found = subjects.build(folder), []
    at = {(str(Path(each.file).relative_to(folder)), each.line): each for each in outcomes}
    for old, new in zip(before, subjects.proofs(subjects.read(folder)), strict=True):
        if outcome := at.get((old.file, old.lemma.line)):
            lines = list(difflib.unified_diff(old.text.split("\n"), new.text.split("\n"), n=1))[2:]
            is_finished = outcome.status == "proved" and new.lemma.ending in ("Qed", "Defined")
            found.append(
                Repair(
                    old.file,
                    old.lemma.name,
                    old.is_long,
                    is_finished and old.file in compiled,
                    sum(line.startswith("+") for line in lines),
                    outcome.seconds,
                    "\n".join(lines),
                    outcome.message,
                )
            )
    return found, list(dict.fromkeys(errors))


def log(path: Path | None, repairs: Iterable[Repair], **more: object) -> None:
    if path is not None:
        with path.open("a") as out:
            out.writelines(f"{json.dumps(more | asdict(each))}\n" for each in repairs)


def forget(store: Store, project: str) -> None:
    """Leave no trace of a project, from which a later run could learn."""
    store.remove_project(project)
    store.collect()
