"""On random projects, ingest reads the files that the real build compiles, and reads them alike."""

import random

import pytest

import real_builds
from random_projects import SOURCE, dune_project, make_project
from tactician_store.coq.installation import find_coq
from tactician_store.ingest import IngestSettings, ingest_path
from tactician_store.project.graph import Graph


def add_requires(root, chance):
    """Have each file require an earlier one that it should reach, by the name that we give it."""
    nodes = Graph(find_coq()).add_folder(root)
    for number, node in enumerate(nodes):
        reached = [
            other.module
            for other in nodes[:number]
            if other.settings == node.settings
            and (not other.beside or other.beside == node.settings.unbound)
        ]
        if reached:
            node.path.write_text(f"Require {chance.choice(reached)}.\n{SOURCE}")


def ingested(database, root):
    before = sorted(root.rglob("*"))
    assert ingest_path(database, find_coq(), root, IngestSettings(jobs=2)).failures == ()
    assert sorted(root.rglob("*")) == before
    nodes = {node.version.id: node for node in Graph(find_coq()).add_folder(root)}
    return {
        file.path: (file.module, tuple(f for f in nodes[file.version].flags if f != "-noinit"))
        for file in database.chosen_files()
    }


@pytest.mark.parametrize("seed", range(6))
def test_coq_makefile(database, tmp_path, seed):
    chance = random.Random(seed)
    root = real_builds.write(tmp_path, make_project(chance)) / "p"
    add_requires(root, chance)
    ours = {(root / path).resolve(): how for path, how in ingested(database, root).items()}
    real_builds.make(root)
    assert ours == {tmp_path / path: how for path, how in real_builds.compiled(tmp_path).items()}


@pytest.mark.parametrize("seed", range(6))
def test_dune(database, tmp_path, seed):
    chance = random.Random(seed)
    files = dune_project(chance) | {
        "p/always/dune": "(coq.theory (name Always) (flags -noinit))",
        "p/always/A.v": SOURCE,
    }
    root = real_builds.write(tmp_path, files) / "p"
    add_requires(root, chance)
    assert ingested(database, root) == real_builds.dune(root)
