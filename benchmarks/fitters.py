"""Gradient-boosted trees against the network, on the examples that `train` has gathered.

    python benchmarks/fitters.py [--rows 600000]

Both are fitted by scikit-learn to say whether a candidate is useful. The loss is cross-entropy on
the validation lemmas. The time is for the candidates of one goal, on one core.
"""

import argparse
import time
from collections.abc import Callable

import numpy as np
from sklearn.ensemble import HistGradientBoostingClassifier
from threadpoolctl import threadpool_limits

from tactician_store.index import arrays
from tactician_store.index.arrays import Array
from tactician_store.train.collecting import examples_folder
from tactician_store.train.examples import joined, lessons
from tactician_store.train.fitting import fit_network, loss_of

CANDIDATES = 220


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, default=600_000)
    rows = parser.parse_args().rows
    found = [arrays.load(path, mapped=False) for path in examples_folder(()).glob("[0-9]*")]
    if not found:
        parser.error("there are no examples. Run `tactician-store train` first.")
    training, validation = lessons(joined([each for each in found if each]), "useful")
    training = training.rows(np.random.default_rng(0).permutation(len(training.targets))[:rows])
    trees = HistGradientBoostingClassifier(max_iter=200, max_leaf_nodes=63, early_stopping=False)
    trees.fit(training.inputs.toarray(), training.targets, sample_weight=training.weights)
    models: dict[str, Callable[[Array], Array]] = {
        "trees": trees.decision_function,
        "network": fit_network("useful", training, validation, None),
    }
    inputs = validation.inputs.toarray()
    for name, model in models.items():
        loss = loss_of("useful", model(inputs), validation)
        with threadpool_limits(1):
            began = time.perf_counter()
            for start in range(100):
                model(inputs[start : start + CANDIDATES])
        print(f"{name:8} loss {loss:.4f}, {10 * (time.perf_counter() - began):.2f} ms a goal")


if __name__ == "__main__":
    main()
