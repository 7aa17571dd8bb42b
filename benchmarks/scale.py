"""Suggestions, memory, disk and index updates in a store of 200,000 steps and one of 2 million.

    python benchmarks/scale.py FOLDER [--small 200000] [--large 2000000]

It ingests the installed ones among LIBRARIES into your store, which must hold nothing else, and
stops if a file fails. From those it fills two stores in FOLDER, unless they are there. What the
libraries lack of the larger is made up with altered copies: see padding.py.
"""

import argparse
import itertools
import multiprocessing
import os
import random
import re
import shutil
import subprocess
import sys
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np
import padding
import psycopg
from memory import peak_megabytes

from tactician_store import Store, TacticianStoreError, ingest, stop_server
from tactician_store.candidates.context import Context
from tactician_store.coq.installation import find_coq
from tactician_store.index.catalog import Catalog
from tactician_store.index.scope import Limit, Scope, update_index
from tactician_store.predict.learned.predictor import Learned
from tactician_store.records import Goal
from tactician_store.runtime.home import HOME_VARIABLE
from tactician_store.store import URL_VARIABLE, Database

LIBRARIES = ("Coq", "stdpp", "ExtLib", "Equations", "Coqprime", "HoTT", "iris", "CoRN", "mathcomp")
REQUIRES = ("List", "Arith", "Bool")  # for the goals that are given as text
SAMPLE = 300
Figures = dict[str, float]


def ingest_libraries() -> None:
    with Store() as store:
        for library in LIBRARIES:
            try:
                report = store.ingest_library(library, with_deps=True)
            except TacticianStoreError as error:
                print(f"{library} is left out: {error}")
                continue
            if failures := [f for each in (report, *report.dependencies) for f in each.failures]:
                sys.exit(f"{library}: {failures}")
        for each in store.status():
            print(f"{each.project}: {each.files} files, {each.steps:,} steps", flush=True)


def fill(source: Database, size: int) -> None:
    """Whole files, in the order of LIBRARIES, and then copies of them."""
    order = {name: position for position, name in enumerate(LIBRARIES)}
    files = sorted(source.chosen_files(), key=lambda file: order.get(file.project, len(order)))
    projects: dict[str, dict[str, str]] = {}
    with Database() as target:
        for copy, file in ((copy, file) for copy in itertools.count() for file in files):
            if size <= 0:
                break
            recording, project, version = source.recording(file.version), file.project, file.version
            if copy:
                project = f"{padding.PREFIX}{copy}-{project}"
                version = padding.add_copy(target, file, recording, copy)
            else:
                target.add_version(source.file_versions([version])[version], recording)
            projects.setdefault(project, {})[file.path] = version
            size -= file.steps
        for project, versions in projects.items():
            target.add_snapshot(project, versions, None, extend=False)


def sample(source: Database) -> tuple[list[str], list[Goal]]:
    """Statements about lists and numbers, and a seeded sample of states from every library."""
    chance, files = random.Random(0), source.chosen_files()
    statements = []
    for file in files:
        if re.fullmatch(r"Coq\.(Lists\.List|Arith\..*|Bool\.Bool)", file.module):
            recording = source.recording(file.version)
            closed = (state for state in recording.states.values() if not state.hypotheses)
            statements += [recording.terms[state.goal].text for state in closed]
    drawn = chance.choices(files, [file.steps for file in files], k=SAMPLE)
    segments = map(Catalog(source).file, (file.version for file in drawn))
    goals = [segment.goal(chance.randrange(len(segment))) for segment in segments]
    return sorted(set(statements)), goals


def timed(work: Callable[..., object], *arguments: object, **options: object) -> float:
    began = time.perf_counter()
    work(*arguments, **options)
    return time.perf_counter() - began


def rebuild(home: Path) -> Figures:
    shutil.rmtree(home / "index", ignore_errors=True)
    with Database() as database:
        seconds = timed(update_index, database, Learned.prepare)
    return {"rebuild, s": seconds, "rebuild, peak MB": peak_megabytes()}


def update(_home: Path) -> Figures:
    path = Path(__file__).parents[1] / "examples/demo/theories/Tree.v"
    with Database() as database:
        report = ingest.ingest_path(database, find_coq(), path, ingest.IngestSettings("one-file"))
        seconds = timed(update_index, database, Learned.prepare)
        database.remove_project(report.project)
    return {"update after one file, s": seconds}


def warm(statements: list[str], goals: list[Goal]) -> Figures:
    whole = []
    with Store() as store:
        store.suggest_for_goal("True", requires=REQUIRES)
        for text in statements:
            try:
                whole.append(timed(store.suggest_for_goal, text, requires=REQUIRES))
            except TacticianStoreError:
                continue  # it needs its own file's notations
    with Database() as database:
        predictor = Learned(Scope(database, "store", (), Limit()).corpus())
    ranking = [timed(predictor.predict, goal, 10, Context()) for goal in goals]
    figures = {"goals that Coq read": float(len(whole)), "suggesting, peak MB": peak_megabytes()}
    for name, seconds in (("warm suggestion", whole), ("prediction on any state", ranking)):
        for percentile in (50, 95):
            figures[f"{name}, p{percentile} ms"] = 1000 * float(np.percentile(seconds, percentile))
    return figures


def cold() -> Figures:
    command = [str(Path(sys.executable).with_name("tactician-store")), "suggest", "--goal"]
    command += ["forall (l : list nat), rev (rev l) = l", "--require", "List"]
    runs = [timed(subprocess.run, command, check=True, capture_output=True) for _ in range(5)]
    return {"cold suggest --goal, median s": float(np.median(runs))}


def sizes(home: Path) -> Figures:
    with Database() as database, psycopg.connect(database.address()) as connection:
        files = database.chosen_files()
        [(stored,)] = connection.execute("SELECT pg_database_size(current_database())")
    steps = sum(file.steps for file in files)
    index = sum(path.stat().st_size for path in (home / "index").rglob("*") if path.is_file())
    return {
        "steps": steps,
        "of which padding": sum(f.steps for f in files if f.project.startswith(padding.PREFIX)),
        "database, bytes a step": stored / steps,
        "index, bytes a step": index / steps,
        "segments": len(list((home / "index").rglob("*.segment"))),
    }


def apart(work: Callable[..., Figures], *arguments: object) -> Figures:
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(work, *arguments).result()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--small", type=int, default=200_000)
    parser.add_argument("--large", type=int, default=2_000_000)
    args = parser.parse_args()
    ingest_libraries()
    with Database() as own:
        address, (statements, goals) = own.address(), sample(own)
    os.environ.pop(URL_VARIABLE, None)
    columns = []
    for size in (args.small, args.large):
        os.environ[HOME_VARIABLE] = str(home := args.folder.absolute() / str(size))
        try:
            with Database(address) as source, Database() as target:
                if not target.snapshot_numbers():
                    print(
                        f"{size:,} steps written in {timed(fill, source, size):.0f} s", flush=True
                    )
            figures = apart(rebuild, home) | sizes(home) | apart(update, home)
            columns.append(figures | apart(warm, statements, goals) | cold())
        finally:
            stop_server()
    for name, small in columns[0].items():
        large = columns[1][name]
        print(f"{name:36}{small:14,.2f}{large:14,.2f}{f'{large / small:8.2f}x' if small else ''}")


if __name__ == "__main__":
    main()
