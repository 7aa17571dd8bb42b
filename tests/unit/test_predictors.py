"""The published predictors, against values worked by hand and a brute-force reference."""

import math
import random

import numpy as np
import pytest
from datasketch import MinHash

from made_up import recording, segment, term
from tactician_store.candidates.context import Context
from tactician_store.index.corpus import Corpus, SegmentRows
from tactician_store.index.segment import Segment
from tactician_store.memory.local import _highest
from tactician_store.predict.registry import PREDICTORS
from tactician_store.records import (
    Goal,
)


def ranked(name, corpus, features, count=100):
    found = PREDICTORS[name](corpus).predict(Goal((), (), term(features)), count, Context())
    return [(each.tactic, each.score) for each in found]


HAND = [("a", {1, 2, 3, 4}), ("b", {1, 2}), ("c", {1, 5, 6}), ("a", {7})]
L2, L4, L43 = math.log(2), math.log(4), math.log(4 / 3)


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("cosine", {"a": 3 / math.sqrt(12), "b": 2 / math.sqrt(6), "c": 1 / 3}),
        ("euclid", {"b": -1, "a": -1, "c": -2}),
        ("jaccard", {"a": 3 / 4, "b": 2 / 3, "c": 1 / 5}),
        ("lshf", {"a": 3 / 4, "b": 2 / 3, "c": 1 / 5}),
        (
            "tfidf",
            {
                "a": (L43 + L2 + L4) / (L43 + L2 + 2 * L4),
                "b": (L43 + L2) / (L43 + L2 + L4),
                "c": L43 / (L43 + L2 + 3 * L4),
            },
        ),
        ("reverse", {"a": 1, "c": 3 / 4, "b": 2 / 4}),
    ],
)
def test_by_hand(name, expected):
    found = ranked(name, Corpus([SegmentRows(segment(HAND))]), {1, 2, 3})
    assert [text for text, _ in found] == list(expected)
    assert dict(found) == pytest.approx(expected, rel=1e-5)


def reference(name, steps, query):
    def weight(features):
        counts = (sum(x in theirs for _, theirs in steps) for x in features)
        return sum(math.log(len(steps) / max(count, 1)) for count in counts)

    metric = {
        "cosine": lambda a, b: len(a & b) / math.sqrt(len(a) * len(b)),
        "euclid": lambda a, b: -math.sqrt(len(a | b) - len(a & b)),
        "jaccard": lambda a, b: len(a & b) / len(a | b),
        "lshf": lambda a, b: len(a & b) / len(a | b),
        "tfidf": lambda a, b: weight(a & b) / (weight(a | b) or 1),
    }[name]
    return {t: max(metric(query, f) for text, f in steps if text == t) for t, _ in steps}


@pytest.mark.parametrize("name", ["cosine", "euclid", "jaccard", "tfidf", "lshf"])
@pytest.mark.parametrize("seed", range(15))
def test_hidden_steps_count_for_nothing_however_the_corpus_is_cut(name, seed):
    chance = random.Random(seed)

    def features():
        return set(chance.sample(range(30), chance.randint(1, 9)))

    parts, visible = [], []
    for _ in range(chance.randint(1, 3)):
        files = [
            [(f"t{chance.randrange(12)}", features()) for _ in range(chance.randint(1, 9))]
            for _ in "ab"
        ]
        steps = files[0] + files[1]
        live = np.array([True] + [chance.random() < 0.7 for _ in steps[1:]])
        parts.append(SegmentRows(Segment.join([segment(file) for file in files]), live))
        visible += [step for step, shown in zip(steps, live, strict=True) if shown]
    last, query = chance.randint(1, 40), features()
    found = ranked(name, Corpus(parts).last(last), query)
    assert dict(found) == pytest.approx(reference(name, visible[-last:], query), abs=1e-5)
    assert [score for _, score in found] == sorted((score for _, score in found), reverse=True)


def test_random_is_repeatable_and_not_an_order_of_the_corpus():
    corpus = Corpus([SegmentRows(segment([(f"t{n}", {n}) for n in range(30)]))])
    first, again, other = ([t for t, _ in ranked("random", corpus, q)] for q in ({1}, {1}, {2}))
    assert first == again != other
    assert sorted(first) == sorted(other) and len(first) == 30


def test_a_states_signature_is_datasketchs_of_its_union():
    expected = MinHash(128, 1, hashfunc=int)
    expected.update_batch([5, 8, 13, 21])
    assert list(recording([("t", {5, 8, 13, 21})]).signatures.values()) == [
        expected.hashvalues.tobytes()
    ]


@pytest.mark.parametrize("share", [1.0, 0.2])
def test_the_forest_finds_planted_neighbours_among_many_and_only_live_ones(share):
    chance = random.Random(0)
    steps = [(f"t{n}", set(chance.sample(range(5000), 30))) for n in range(5000)]
    live = np.array([chance.random() < share for _ in steps])
    forest = PREDICTORS["lshf"](Corpus([SegmentRows(segment(steps), live)]))
    for row in np.flatnonzero(live)[:30]:
        query = np.array(sorted({*sorted(steps[row][1])[:24], *range(6000, 6006)}), np.uint32)
        rows, scores = forest.neighbours(query)
        assert live[rows].all() and len(rows) < len(steps) / 4
        assert rows[scores.argmax()] == row


@pytest.mark.parametrize("seed", range(20))
def test_the_highest_scores_are_those_that_sorting_gives(seed):
    chance = np.random.default_rng(seed)
    size, count = chance.integers(30, 3000), chance.integers(1, 30)
    scores = chance.integers(0, 200, size) * (chance.random(size) < chance.random() ** 3)
    least = max(sorted(scores)[-count], 1)
    assert _highest(scores, count).tolist() == [i for i in range(size) if scores[i] >= least]
