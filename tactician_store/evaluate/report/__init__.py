"""Evaluation runs, compared and drawn."""

from collections.abc import Sequence
from pathlib import Path

from tactician_store.evaluate.report.compare import Comparison, RunRate, compare
from tactician_store.evaluate.report.rates import Rate
from tactician_store.results import Run

__all__ = ["Comparison", "Rate", "RunRate", "compare", "write_report"]


def write_report(runs: Sequence[Run], path: Path) -> list[Path]:
    """Write one self-contained HTML file, and CSV files beside it. Returns all, the page first."""
    # Importing matplotlib takes longer than most commands do.
    from tactician_store.evaluate.report.files import write_files

    return write_files(runs, path)
