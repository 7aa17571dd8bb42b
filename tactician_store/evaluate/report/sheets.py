"""The report's numbers as CSV. Rates are fractions; `low` and `high` bound their 95% intervals."""

import csv
import io
import json
from collections.abc import Iterator, Sequence
from dataclasses import asdict
from typing import Any

from tactician_store.evaluate.report.rates import wilson
from tactician_store.evaluate.report.searches import SearchSection
from tactician_store.results import Run

Row = dict[str, Any]


def sheets(runs: Sequence[Run], sections: Sequence[SearchSection]) -> dict[str, str]:
    """The text of each sheet that has any rows, by name."""
    tables = {
        "runs": list(_runs(runs)),
        "predictions": list(_predictions(runs)),
        "folders": list(_folders(sections)),
        "outcomes": list(_outcomes(runs)),
    }
    return {name: _as_csv(rows) for name, rows in tables.items() if rows}


def _runs(runs: Sequence[Run]) -> Iterator[Row]:
    for run in runs:
        yield {
            "run": run.name,
            "kind": run.kind,
            "results": len(run.outcomes) + len(run.scores),
            "planned": run.planned,
            "configuration": json.dumps(run.configuration, sort_keys=True),
            "versions": json.dumps(run.versions, sort_keys=True),
            "snapshots": json.dumps(run.snapshots, sort_keys=True),
        }


def _predictions(runs: Sequence[Run]) -> Iterator[Row]:
    for run in runs:
        for score in run.scores:
            for k, rate in [*enumerate(score.curve, start=1), ("max", score.max)]:
                low, high = wilson(rate, score.steps)
                yield {
                    "run": run.name,
                    "predictor": score.predictor,
                    "intra_lemma": score.intra_lemma,
                    "steps": score.steps,
                    "k": k,
                    "rate": rate,
                    "low": low,
                    "high": high,
                }


def _folders(sections: Sequence[SearchSection]) -> Iterator[Row]:
    for number, section in enumerate(sections, start=1):
        for folder in section.folders:
            for prover, rate in zip(section.provers, folder.rates, strict=True):
                yield {
                    "section": number,
                    "folder": folder.name,
                    "lemmas": folder.lemmas,
                    "median": folder.median,
                    "third_quartile": folder.third_quartile,
                    "longest": folder.longest,
                    "run": prover.label,
                    "is_union": prover.run is None,
                    "proved": rate.proved,
                    "rate": rate.rate,
                    "low": rate.interval[0],
                    "high": rate.interval[1],
                }


def _outcomes(runs: Sequence[Run]) -> Iterator[Row]:
    for run in runs:
        for outcome in run.outcomes:
            yield {"run": run.name} | asdict(outcome)


def _as_csv(rows: list[Row]) -> str:
    output = io.StringIO()
    writer = csv.writer(output)
    writer.writerow(rows[0])
    writer.writerows(map(_cell, row.values()) for row in rows)
    return output.getvalue()


def _cell(value: object) -> object:
    if isinstance(value, float):
        return round(value, 6)
    if isinstance(value, tuple):
        value = " ".join(map(str, value))
    # Names and proofs are other people's text, which a spreadsheet would run as a formula.
    if isinstance(value, str) and (
        value.lstrip().startswith(("=", "+", "-", "@")) or value.startswith(("\t", "\r"))
    ):
        return "'" + value
    return value
