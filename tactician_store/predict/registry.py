"""Predictors by name."""

from tactician_store.errors import TacticianStoreError
from tactician_store.predict.baselines import Random, Reverse
from tactician_store.predict.exact import Cosine, Euclid, Jaccard, TfIdf
from tactician_store.predict.learned.predictor import Learned
from tactician_store.predict.lshf import LshForest
from tactician_store.predict.prediction import Predictor

PREDICTORS: dict[str, type[Predictor]] = {
    "learned": Learned,
    "cosine": Cosine,
    "euclid": Euclid,
    "jaccard": Jaccard,
    "tfidf": TfIdf,
    "lshf": LshForest,
    "reverse": Reverse,
    "random": Random,
}


def predictor_named(name: str) -> type[Predictor]:
    if name not in PREDICTORS:
        raise TacticianStoreError(
            f"there is no predictor {name!r}. Choose one of {', '.join(PREDICTORS)}."
        )
    return PREDICTORS[name]
