"""Fills the page's template and writes the report's files."""

from collections.abc import Sequence
from pathlib import Path

from jinja2 import Environment, PackageLoader, StrictUndefined

from tactician_store.errors import TacticianStoreError
from tactician_store.evaluate.report import plots
from tactician_store.evaluate.report.predictions import prediction_sections
from tactician_store.evaluate.report.rates import wilson
from tactician_store.evaluate.report.searches import search_sections
from tactician_store.evaluate.report.sheets import sheets
from tactician_store.results import Run


def write_files(runs: Sequence[Run], path: Path) -> list[Path]:
    if not runs:
        raise TacticianStoreError(
            "there is no run to report. Run `eval predict` or `eval search` first."
        )
    if path.is_dir():
        raise TacticianStoreError(f"{path} is a folder. Name a file, such as {path}/report.html.")
    searches = search_sections(runs)
    tables = {
        path.with_name(f"{path.stem}-{name}.csv"): text
        for name, text in sheets(runs, searches).items()
    }
    environment = Environment(
        loader=PackageLoader("tactician_store.evaluate.report", ""),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    page = environment.get_template("page.html").render(
        runs=runs,
        predictions=prediction_sections(runs),
        searches=searches,
        sheets=[table.name for table in tables],
        plots=plots,
        wilson=wilson,
    )
    files = {path: page} | tables
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        for file, text in files.items():
            file.write_text(text, encoding="utf-8", errors="replace", newline="")
    except OSError as error:
        raise TacticianStoreError(
            f"cannot write {error.filename or path}: {error.strerror}. Choose another place."
        ) from error
    return list(files)
