"""The shortlist of distant steps, against a brute-force reference."""

import math
import random

import numpy as np
import pytest

from made_up import recording, segment, term
from tactician_store.candidates.context import Context
from tactician_store.index import catalog
from tactician_store.index.corpus import Corpus, SegmentRows
from tactician_store.index.segment import Segment
from tactician_store.index.shortlist import LENGTH, Shortlist
from tactician_store.predict.learned.predictor import Learned
from tactician_store.records import FileVersion, Goal


def some(chance, count, among):
    """Features are hashes. These fall in different buckets."""
    return {n << 12 | 7 for n in chance.sample(range(among), count)}


def goal_features(made, row):
    return set(np.frombuffer(made.goal(row).conclusion.features[1], "<u4").tolist())


@pytest.mark.parametrize("seed", range(10))
def test_similarities_are_exact_and_hidden_files_count_for_nothing(seed):
    chance, parts, visible = random.Random(seed), [], []
    for _ in range(chance.randint(1, 3)):
        files = [
            segment([("t", some(chance, chance.randint(2, 9), 20)) for _ in range(5)])
            for _ in range(4)
        ]
        shown = [True] + [chance.random() < 0.5 for _ in files[1:]]
        parts.append(SegmentRows(Segment.join(files), np.repeat(shown, 5)))
        kept = (file for file, is_shown in zip(files, shown, strict=True) if is_shown)
        visible += [goal_features(file, row) for file in kept for row in range(5)]

    def weight(features):
        counts = (max(1, sum(x in theirs for theirs in visible)) for x in features)
        return sum(math.log((len(visible) + 2) / count) for count in counts)

    corpus, query = Corpus(parts), some(chance, 5, 25)
    alike = Shortlist(corpus).alike(Goal((), (), term(query)))
    assert alike.steps.tolist() == np.flatnonzero(corpus.live).tolist()
    expected = [weight(query & theirs) / weight(query | theirs) for theirs in visible]
    assert alike.of_goal.tolist() == pytest.approx(expected, abs=1e-5)
    assert not alike.of_hypotheses.any()


@pytest.fixture(scope="module")
def many():
    chance = random.Random(0)
    return [segment([(f"t{s}_{n}", some(chance, 40, 900)) for n in range(1500)]) for s in range(3)]


@pytest.mark.parametrize("share", [1.0, 0.3])
def test_planted_neighbours_are_found_among_many_and_only_live_ones(many, share):
    chance = np.random.default_rng(0)
    corpus = Corpus(
        SegmentRows(each, chance.random(len(each)) < share, distant=True) for each in many
    )
    shortlist, predictor = Shortlist(corpus), Learned(corpus)
    for step in chance.choice(np.flatnonzero(corpus.live), 20).tolist():
        made, row = corpus.locate(step)
        goal = Goal((), (), term({*sorted(goal_features(made, row))[:15], 1, 2, 3}))
        alike = shortlist.alike(goal)
        assert corpus.live[alike.steps].all() and len(alike.steps) <= LENGTH
        assert alike.steps[alike.of_goal.argmax()] == step
        offered = {each.tactic: each.steps for each in predictor.predict(goal, 999, Context())}
        assert offered[made.tactic(row).text] == [step]


def test_hypotheses_alone_find_a_step(many):
    stored = many[1].goal(77)
    alike = Shortlist(Corpus(map(SegmentRows, many))).alike(
        Goal(("H",), stored.hypotheses, term({1}))
    )
    assert alike.steps[alike.of_hypotheses.argmax()] == 1500 + 77
    assert alike.of_hypotheses.max() == pytest.approx(1)


def test_segments_stay_small_and_full_ones_are_not_written_again(database, monkeypatch):
    chance, versions, largest = random.Random(0), [], 20_000
    monkeypatch.setattr(catalog, "_LARGEST", largest)
    full = set()
    for number in range(30):
        steps = [("t", some(chance, 9, 900)) for _ in range(10)]
        versions.append(f"limited-{number}")
        database.add_version(FileVersion(versions[-1], "M", "", "", (), ()), recording(steps))
        parts = catalog.Catalog(database).covering(versions)
        assert sum(part.size for part in parts) == 10 * len(versions)
        assert all(part.segment.nbytes < 1.5 * largest for part in parts)
        assert full <= {part.segment.path for part in parts}
        full = {part.segment.path for part in parts if 2 * part.segment.nbytes >= largest}
    assert len(full) > 2


@pytest.mark.parametrize("seed", range(3))
def test_each_version_is_covered_once_even_if_crashes_left_segments(database, monkeypatch, seed):
    chance, versions = random.Random(seed), [f"left-{seed}-{number}" for number in range(14)]
    monkeypatch.setattr(catalog, "_LARGEST", 20_000)
    for version in versions:
        steps = [("t", some(chance, chance.choice([2, 200]), 900))] * chance.randint(1, 9)
        database.add_version(FileVersion(version, "M", "", "", (), ()), recording(steps))
    index = catalog.Catalog(database)
    for _ in range(40):
        for _ in range(3):
            index._write([index.file(version) for version in chance.sample(versions, 3)])
        wanted = chance.sample(versions, 11)
        live = [
            version
            for part in index.covering(wanted)
            for version, first in zip(
                part.segment.versions, part.segment.starts("file"), strict=False
            )
            if part.mask[first]
        ]
        assert sorted(live) == sorted(wanted)
