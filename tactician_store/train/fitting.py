"""Fitting the networks with scikit-learn. Only training needs that library."""

import warnings
from typing import Any

import numpy as np

from tactician_store.errors import TacticianStoreError
from tactician_store.index.arrays import Array, Arrays
from tactician_store.predict.learned.model import Model, Network
from tactician_store.reporting import Progress
from tactician_store.train.examples import NETWORKS, Lesson, lessons

_LAYERS = {
    "useful": (128, 32),
    "time": (24,),
    "authors": (64,),
    "after": (96, 24),
    "easy": (32,),
    "taken": (48,),
}
_EPOCHS = {"useful": 8, "time": 2, "authors": 6, "after": 8, "easy": 8, "taken": 8}
_LEAST_UPDATES = 1500  # so that a small lesson gets more epochs
_MOST_EPOCHS = 30
_BATCH = 512
_ROWS_AT_ONCE = 150_000  # as a dense matrix
_RATE = 0.003
_REFINING_RATE = 0.0005  # for a network that has been trained before
_PENALTY = 0.02
_FEWEST = 20  # rows of each answer, with which a network can be fitted or validated


def check_installed() -> None:
    try:
        import sklearn  # noqa: F401
    except ImportError:
        raise TacticianStoreError(
            "train needs scikit-learn. Install tactician-store with its extra: "
            "pip install '.[train]'"
        ) from None


def fit(examples: Arrays, start: Model, *, is_fresh: bool, progress: Progress) -> Model:
    """Each network as it was when it did best on the validation lemmas, if need be as in `start`.

    One that `is_fresh` takes nothing from `start`.
    """
    networks = []
    for number, name in enumerate(NETWORKS):
        progress("fitting", number, len(NETWORKS))
        training, validation = lessons(examples, name)
        if _is_enough(training) and _is_enough(validation):
            earlier = None if is_fresh else getattr(start, name)
            networks.append(fit_network(name, training, validation, earlier))
        elif is_fresh:
            raise TacticianStoreError(
                "there are too few examples for a fresh model. Give more lemmas or more --minutes."
            )
        else:
            networks.append(getattr(start, name))
    progress("fitting", len(NETWORKS), len(NETWORKS))
    return Model(*networks)


def fit_network(
    name: str, training: Lesson, validation: Lesson, earlier: Network | None
) -> Network:
    size, chance = len(training.targets), np.random.default_rng(0)
    epochs = min(_MOST_EPOCHS, max(_EPOCHS[name], _LEAST_UPDATES * _BATCH // size))
    estimator, rate = _estimator(name, training, earlier), _REFINING_RATE if earlier else _RATE
    best = (loss(name, earlier, validation), earlier) if earlier else None
    parts = -(-size // _ROWS_AT_ONCE)
    for epoch in range(epochs):
        for number, rows in enumerate(np.array_split(chance.permutation(size), parts)):
            estimator.set_params(learning_rate_init=rate * (1 - (epoch + number / parts) / epochs))
            _pass_over(estimator, training.rows(rows))
        pairs = zip(estimator.coefs_, estimator.intercepts_, strict=True)
        network = Network([(weights.copy(), biases.copy()) for weights, biases in pairs])
        if best is None or loss(name, network, validation) < best[0]:
            best = loss(name, network, validation), network
    assert best is not None
    return best[1]


def loss(name: str, network: Network, lesson: Lesson) -> float:
    return loss_of(name, network(lesson.inputs), lesson)


def loss_of(name: str, said: Array, lesson: Lesson) -> float:
    """Cross-entropy, or for `time` Poisson's, which makes a mean of long and short times."""
    whole = np.exp(np.minimum(said, 20)) if name == "time" else np.logaddexp(0, said)
    return float(np.average(whole - lesson.targets * said, weights=lesson.weights))


def _is_enough(lesson: Lesson) -> bool:
    above = int((lesson.targets > 0.5).sum())
    return min(above, len(lesson.targets) - above) >= _FEWEST


def _estimator(name: str, lesson: Lesson, earlier: Network | None) -> Any:
    from sklearn.neural_network import MLPClassifier, MLPRegressor

    layers = [len(biases) for _, biases in earlier.layers[:-1]] if earlier else _LAYERS[name]
    settings = {"alpha": _PENALTY, "batch_size": _BATCH, "max_iter": 1, "random_state": 0}
    settings |= {"hidden_layer_sizes": layers, "warm_start": True, "shuffle": False}  # type: ignore[dict-item]
    estimator = (
        MLPRegressor(loss="poisson", **settings) if name == "time" else MLPClassifier(**settings)
    )
    if earlier:  # it has no weights to replace until it has seen something
        _pass_over(
            estimator, lesson.rows(np.array([lesson.targets.argmin(), lesson.targets.argmax()]))
        )
        estimator.coefs_ = [weights.copy() for weights, _ in earlier.layers]
        estimator.intercepts_ = [biases.copy() for _, biases in earlier.layers]
    return estimator


def _pass_over(estimator: Any, lesson: Lesson) -> None:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)  # that one pass has not converged
        estimator.fit(lesson.inputs.toarray(), lesson.targets, sample_weight=lesson.weights)
