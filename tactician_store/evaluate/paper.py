"""The configurations of the published evaluation."""

from tactician_store.coq.installation import Coq
from tactician_store.errors import TacticianStoreError
from tactician_store.reporting import LOGGER
from tactician_store.search import hammer
from tactician_store.settings import SearchSettings

PREDICTORS = ("cosine", "euclid", "jaccard", "tfidf", "lshf", "reverse", "random")
_SEARCHES = (
    ("tfidf", "file"),
    ("tfidf", "last:1000"),
    ("tfidf", "last:2000"),
    ("tfidf", "last:10000"),
    ("tfidf", None),
    ("lshf", None),
)


def search_settings(coq: Coq, timeout: float) -> list[SearchSettings]:
    """The six searches, and CoqHammer if it is installed."""
    settings = [
        SearchSettings(predictor=predictor, strategy="diagonal", limit=limit, timeout=timeout)
        for predictor, limit in _SEARCHES
    ]
    try:
        hammer.check_installed(coq)
    except TacticianStoreError as error:
        LOGGER.warning("CoqHammer is left out: %s", error)
        return settings
    return [*settings, SearchSettings(predictor="lshf", strategy="hammer", timeout=timeout)]
