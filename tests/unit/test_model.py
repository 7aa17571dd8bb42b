"""Models as data, and fitting."""

import json
from importlib import resources

import numpy as np
import pytest

from tactician_store import TacticianStoreError
from tactician_store.predict.learned.inputs import AFTER, BEFORE
from tactician_store.predict.learned.model import LARGEST, Model, shipped
from tactician_store.reporting import no_progress
from tactician_store.train import fitting
from tactician_store.train.examples import Sheet, counts, joined, lessons, packed


def inputs(rows, width=None, seed=0):
    chance, shape = np.random.default_rng(seed), (rows, width or len(BEFORE))
    return (chance.random(shape) * (chance.random(shape) < 0.2)).astype(np.float32)


def test_the_shipped_model_was_trained_on_todays_inputs():
    text = resources.files("tactician_store.predict.learned").joinpath("weights.json").read_bytes()
    assert json.loads(text)["inputs"] == list(AFTER)
    assert Model.decoded(text).encoded() == text


def test_a_model_outlives_a_change_of_inputs():
    stored = json.loads(shipped().encoded())
    # As if it had been trained when the first two columns stood the other way round, and the
    # third was another.
    stored["inputs"][:3] = [AFTER[1], AFTER[0], "a column that has gone"]
    older, rows = Model.decoded(json.dumps(stored).encode()), inputs(50)
    as_it_was = rows.copy()
    as_it_was[:, :3] = np.column_stack([rows[:, 1], rows[:, 0], np.zeros(50)])
    assert older.useful(rows) == pytest.approx(shipped().useful(as_it_was), abs=1e-4)
    assert older.useful(rows) != pytest.approx(shipped().useful(rows), abs=1e-4)


def damaged(change):
    stored = json.loads(shipped().encoded())
    change(stored)
    return json.dumps(stored).encode()


@pytest.mark.parametrize(
    "content",
    [
        lambda: b"",
        lambda: b"[]",
        lambda: b" " * (LARGEST + 1),
        lambda: shipped().encoded()[:-100],
        lambda: damaged(lambda stored: stored.update(format=2)),
        lambda: damaged(lambda stored: stored["networks"].pop("time")),
        lambda: damaged(lambda stored: stored["networks"]["easy"].pop()),
        lambda: damaged(lambda stored: stored["networks"]["easy"].clear()),
        lambda: damaged(lambda stored: stored["networks"]["after"][0][1].pop()),
        lambda: damaged(lambda stored: stored["networks"]["after"][1][0][0].insert(0, "text")),
        lambda: damaged(lambda stored: stored["networks"]["time"][1].__setitem__(1, [1e300])),
    ],
)
def test_a_damaged_model_is_refused(content):
    with pytest.raises(TacticianStoreError, match="the model cannot be read"):
        Model.decoded(content())


def examples(lemmas, rows):
    """A candidate is useful if its first input is above its second."""
    parts = []
    for lemma in range(lemmas):
        sheet = Sheet(inputs(rows, seed=lemma))
        sheet.inputs[:, :2] = np.random.default_rng(lemma).random((rows, 2))
        sheet.teach("useful", slice(None), sheet.inputs[:, 0] > sheet.inputs[:, 1])
        parts.append(packed([sheet], lemma, 3, 1))
    return joined(parts)


def test_examples_keep_their_rows_and_a_lemma_stays_on_one_side():
    made = examples(20, 7)
    training, validation = lessons(made, "useful")
    assert counts(made) == {"lemmas": 20, "goals": 60, "dead ends": 20}
    assert (training.inputs.shape, validation.inputs.shape) == (
        (126, len(BEFORE)),
        (14, len(BEFORE)),
    )
    assert validation.inputs.toarray()[7:, 2:] == pytest.approx(inputs(7, seed=10)[:, 2:], abs=1e-3)
    assert len(lessons(made, "after")[0].targets) == 0


def test_fitting_learns_what_it_is_taught_and_keeps_the_rest():
    made, start = examples(120, 300), shipped()
    model = fitting.fit(made, start, is_fresh=False, progress=no_progress)
    validation = lessons(made, "useful")[1]
    assert np.mean((model.useful(validation.inputs) > 0) == validation.targets) > 0.8
    assert (model.after, model.time) == (start.after, start.time)
    with pytest.raises(TacticianStoreError, match="too few examples"):
        fitting.fit(examples(2, 5), start, is_fresh=True, progress=no_progress)
