"""Record Coq proofs in PostgreSQL, suggest tactics from them, and search for proofs.

The names in `__all__` are the public API. Everything else may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from tactician_store.errors import CoqError, TacticianStoreError
from tactician_store.results import (
    Collected,
    Diagnostic,
    Failure,
    FileSummary,
    Filling,
    Finding,
    FoundLemma,
    Hole,
    IngestReport,
    LemmaChange,
    LemmaSummary,
    Mend,
    OpenGoals,
    Origin,
    Outcome,
    Place,
    PredictionScore,
    Printed,
    ProjectStatus,
    Prospect,
    Run,
    ShownLemma,
    Snapshot,
    SnapshotDiff,
    Source,
    StoredProof,
    StoredStep,
    Subgoal,
    Suggestion,
    Training,
    Verification,
)
from tactician_store.settings import SearchSettings, Target

if TYPE_CHECKING:
    from tactician_store.api import Store, migrate, stop_server
    from tactician_store.doctor import diagnose
    from tactician_store.evaluate.report import Comparison
    from tactician_store.evaluate.targets import read_targets
    from tactician_store.patch import Patch
    from tactician_store.serve.editor.launching import coq_environment, write_wrappers

__version__ = "0.3.0"

__all__ = [
    "Collected",
    "Comparison",
    "CoqError",
    "Diagnostic",
    "Failure",
    "FileSummary",
    "Filling",
    "Finding",
    "FoundLemma",
    "Hole",
    "IngestReport",
    "LemmaChange",
    "LemmaSummary",
    "Mend",
    "OpenGoals",
    "Origin",
    "Outcome",
    "Patch",
    "Place",
    "PredictionScore",
    "Printed",
    "ProjectStatus",
    "Prospect",
    "Run",
    "SearchSettings",
    "ShownLemma",
    "Snapshot",
    "SnapshotDiff",
    "Source",
    "Store",
    "StoredProof",
    "StoredStep",
    "Subgoal",
    "Suggestion",
    "TacticianStoreError",
    "Target",
    "Training",
    "Verification",
    "coq_environment",
    "diagnose",
    "migrate",
    "read_targets",
    "stop_server",
    "write_wrappers",
]

# These take most of a second to import, so that waits until a program asks for them.
_HOMES = {
    "Store": "api",
    "migrate": "api",
    "stop_server": "api",
    "diagnose": "doctor",
    "Comparison": "evaluate.report",
    "read_targets": "evaluate.targets",
    "Patch": "patch",
    "coq_environment": "serve.editor.launching",
    "write_wrappers": "serve.editor.launching",
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})
