"""Record Coq proofs in PostgreSQL, suggest tactics from them, and search for proofs.

The names in `__all__` are the public API. Everything else may change.
"""

from tactician_store.api import Store, stop_server
from tactician_store.errors import CoqError, TacticianStoreError
from tactician_store.evaluate.targets import read_targets
from tactician_store.report import Comparison
from tactician_store.results import (
    Failure,
    IngestReport,
    Outcome,
    PredictionScore,
    ProjectStatus,
    Run,
    Source,
    Suggestion,
)
from tactician_store.settings import SearchSettings, Target

__all__ = [
    "Comparison",
    "CoqError",
    "Failure",
    "IngestReport",
    "Outcome",
    "PredictionScore",
    "ProjectStatus",
    "Run",
    "SearchSettings",
    "Source",
    "Store",
    "Suggestion",
    "TacticianStoreError",
    "Target",
    "read_targets",
    "stop_server",
]
