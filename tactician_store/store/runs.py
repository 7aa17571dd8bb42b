"""Evaluation runs and their results."""

from collections import defaultdict
from collections.abc import Callable, Mapping
from dataclasses import asdict, fields
from typing import Any, TypeVar

from sqlalchemy import ColumnElement, Connection, Table, delete, select, true
from sqlalchemy.dialects.postgresql import insert

from tactician_store.errors import TacticianStoreError
from tactician_store.results import Origin, Outcome, PredictionScore, Run
from tactician_store.store import schema
from tactician_store.store.escaping import escape, unescape

Result = TypeVar("Result", Outcome, PredictionScore)


def start_run(
    connection: Connection,
    name: str,
    kind: str,
    configuration: Mapping[str, Any],
    versions: Mapping[str, str],
    snapshots: Mapping[str, int],
    planned: int,
) -> Run:
    values = {
        "name": name,
        "kind": kind,
        "configuration": configuration,
        "versions": versions,
        "snapshots": snapshots,
        "planned": planned,
    }
    connection.execute(insert(schema.run).values(_convert(values, escape)).on_conflict_do_nothing())
    [run] = _select_runs(connection, schema.run.c.name == escape(name))
    return run


def add_outcome(connection: Connection, run_id: int, outcome: Outcome) -> None:
    _add_result(connection, schema.outcome, run_id, asdict(outcome))


def add_score(connection: Connection, run_id: int, score: PredictionScore) -> None:
    _add_result(connection, schema.score, run_id, asdict(score))


def runs(connection: Connection) -> list[Run]:
    return _select_runs(connection, true())


def remove_run(connection: Connection, name: str) -> bool:
    removal = delete(schema.run).where(schema.run.c.name == escape(name))
    return connection.execute(removal).rowcount > 0


def _add_result(connection: Connection, table: Table, run_id: int, result: dict[str, Any]) -> None:
    the_run = select(schema.run.c.id).where(schema.run.c.id == run_id)
    if connection.scalar(the_run.with_for_update(read=True, key_share=True)) is None:
        raise TacticianStoreError(f"run {run_id} has been removed. Start the evaluation again.")
    details = _convert(result, escape) | {"run": run_id}
    key = {column.name: details.pop(column.name) for column in table.primary_key}
    connection.execute(insert(table).values(**key, details=details).on_conflict_do_nothing())


def _select_runs(connection: Connection, condition: ColumnElement[bool]) -> list[Run]:
    outcomes = _results(connection, schema.outcome, Outcome, condition)
    scores = _results(connection, schema.score, PredictionScore, condition)
    columns = [column for column in schema.run.columns if column.name != "created"]
    rows = connection.execute(select(*columns).where(condition).order_by(schema.run.c.id))
    return [
        Run(
            **_convert(row, unescape),
            outcomes=tuple(outcomes[row["id"]]),
            scores=tuple(scores[row["id"]]),
        )
        for row in rows.mappings()
    ]


def _results(
    connection: Connection, table: Table, kind: type[Result], condition: ColumnElement[bool]
) -> dict[int, list[Result]]:
    # Another release may have stored fields that this one does not know.
    known = {field.name for field in fields(kind)}
    query = select(table).join(schema.run).where(condition).order_by(table.c.arrival)
    by_run = defaultdict(list)
    for row in connection.execute(query).mappings():
        values: dict[str, Any] = {
            name: tuple(value) if isinstance(value, list) else value
            for name, value in _convert({**row["details"], **row}, unescape).items()
            if name in known
        }
        if "replayed" in values:
            values["replayed"] = tuple(Origin(**each) for each in values["replayed"])
        by_run[row["run"]].append(kind(**values))
    return by_run


def _convert(value: Any, change: Callable[[str], str]) -> Any:
    """A JSON value with every string in it changed."""
    if isinstance(value, str):
        return change(value)
    if isinstance(value, Mapping):
        return {_convert(key, change): _convert(item, change) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_convert(item, change) for item in value]
    return value
