"""The caches keep within their limit, and lose nothing that is in use."""

import os
import random
import time

import pytest

from tactician_store.runtime.pruning import prune, prune_if_due

HOUR = 3600


@pytest.fixture
def entry(tmp_path, monkeypatch):
    """Makes a folder of a quarter of a megabyte, last used so many hours ago. Four fit."""
    monkeypatch.setenv("TACTICIAN_STORE_HOME", str(tmp_path))
    monkeypatch.setenv("TACTICIAN_STORE_CACHE_MB", "1.15")

    def make(name, hours, link=None):
        (folder := tmp_path / name).mkdir(parents=True)
        if link:
            (folder / "A.vo").symlink_to(link / "A.vo")
        else:
            (folder / "A.vo").write_bytes(os.urandom(2**18))
        os.utime(folder, (time.time() - hours * HOUR,) * 2)
        return folder

    return make


@pytest.mark.parametrize("seed", range(5))
def test_what_was_used_longest_ago_goes(entry, seed):
    chance = random.Random(seed)
    kinds = ("build/objects/", "build/texts/", "index/2/files/", "index/2/store-")
    ages = chance.sample(range(30, 500), chance.randint(3, 9))
    made = {age: entry(f"{chance.choice(kinds)}{age}", age) for age in ages}
    prune()
    assert sorted(age for age, folder in made.items() if folder.exists()) == sorted(ages)[:4]


def test_what_is_in_use_stays(entry):
    recent = [entry(f"build/objects/recent{n}", 0.5) for n in range(5)]
    viewed, building, idle = (entry(f"build/objects/{name}", 50) for name in "abc")
    kept = [entry("build/views/a", 0.5, viewed), entry("build/running/b", 5, building)]
    kept += [entry("plugin/8.20", 100), entry("postgres", 10_000), viewed, building, *recent]
    gone = [idle, entry("build/views/c", 2, idle), entry("build/running/killed", 200)]
    prune()
    assert [folder for folder in (*kept, *gone) if folder.exists()] == kept


def test_ordinary_commands_prune_once_an_hour(entry, tmp_path):
    entry("build/objects/first", 50)
    prune_if_due()
    made = [entry(f"build/objects/{n}", 60) for n in range(6)]
    prune_if_due()
    assert all(folder.exists() for folder in made)
    os.utime(tmp_path / "build" / "pruned", (time.time() - 2 * HOUR,) * 2)
    prune_if_due()
    assert sum(folder.exists() for folder in made) == 3
