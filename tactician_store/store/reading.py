"""Reads file versions and what was recorded from them."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

from sqlalchemy import Connection

from tactician_store.errors import TacticianStoreError
from tactician_store.records import (
    SCHEMES,
    LeftOut,
    Proof,
    ProofState,
    Recording,
    Step,
    Tactic,
    Term,
)
from tactician_store.store import definitions
from tactician_store.store.escaping import unescape
from tactician_store.store.libpq import driver
from tactician_store.store.texts import text_of
from tactician_store.store.trees import unpacked
from tactician_store.store.writing import signature_scheme


@dataclass(frozen=True, slots=True)
class ProofSummary:
    """A stored proof, with its steps counted."""

    name: str
    path: str
    line: int
    ending: str
    steps: int


def stored_versions(connection: Connection, ids: list[str]) -> set[str]:
    return {
        id for (id,) in _rows(connection, "SELECT id FROM file_version WHERE id = ANY(%s)", ids)
    }


def requirements(connection: Connection, ids: list[str]) -> dict[str, tuple[str, ...]]:
    query = """
        WITH RECURSIVE reached (id) AS (
            SELECT unnest(%s::text[])
            UNION
            SELECT required FROM reached
            JOIN file_version USING (id) JOIN dependency ON version = number
        )
        SELECT id, ARRAY(SELECT required FROM dependency WHERE version = number ORDER BY position)
        FROM reached LEFT JOIN file_version USING (id)
    """
    return {id: tuple(required) for id, required in _rows(connection, query, ids)}


def proofs(connection: Connection, ids: list[str]) -> dict[str, list[ProofSummary]]:
    query = """
        SELECT id, name, path, line, ending, proof.steps
        FROM file_version LEFT JOIN proof ON version = number
        WHERE id = ANY(%s) ORDER BY number, position
    """
    found: dict[str, list[ProofSummary]] = {}
    for id, name, *rest in _rows(connection, query, ids):
        summaries = found.setdefault(id, [])
        if name is not None:
            summaries.append(ProofSummary(name, *rest))
    return found


def recording(connection: Connection, version: str) -> Recording:
    found = _rows(
        connection, "SELECT number, module, trees FROM file_version WHERE id = %s", version
    )
    if not found:
        raise TacticianStoreError(
            f"the store has no file version {version}. Ingest its project again."
        )
    [(number, module, trees)] = found
    whole_proofs = _whole_proofs(connection, number)
    if trees is not None:
        whole_proofs = _with_trees(whole_proofs, trees, module)
    steps = [step for proof in whole_proofs for step in proof.steps]
    states = _states(connection, {step.state for step in steps})
    left_out = "SELECT name, line, reason FROM left_out WHERE version = %s ORDER BY position"
    signatures = (
        "SELECT state, minhash FROM signature WHERE state = ANY(%b::int8[]) AND scheme = %s"
    )
    return Recording(
        proofs=whole_proofs,
        left_out=[LeftOut(*row) for row in _rows(connection, left_out, number)],
        terms=_terms(connection, _terms_of(states.values())),
        states=states,
        tactics=_tactics(connection, {step.tactic for step in steps}),
        signatures=dict(_rows(connection, signatures, list(states), signature_scheme(connection))),
        definitions=definitions.of_version(connection, version),
        exports=definitions.exports_of(connection, version),
    )


def describe_states(
    connection: Connection, ids: set[int]
) -> dict[int, tuple[str, tuple[str, ...]]]:
    states = _states(connection, ids).values()
    texts = _texts(connection, _terms_of(states))
    return {
        state.id: (
            texts[state.goal],
            tuple(
                f"{name} : {texts[term]}"
                for name, term in zip(state.names, state.hypotheses, strict=True)
            ),
        )
        for state in states
    }


def _whole_proofs(connection: Connection, number: int) -> list[Proof]:
    query = """
        SELECT proof, state, tactic, line, parent FROM step
        WHERE version = %s ORDER BY proof, position
    """
    steps = defaultdict(list)
    for proof, state, tactic, line, parent in _rows(connection, query, number):
        steps[proof].append(Step(state, tactic, line, parent))
    query = """
        SELECT position, name, path, line, ending, statement, source, variables, context
        FROM proof WHERE version = %s ORDER BY position
    """
    return [
        Proof(name, path, line, ending, tuple(steps[position]), text_of(*text))
        for position, name, path, line, ending, *text in _rows(connection, query, number)
    ]


def _with_trees(proofs: list[Proof], packed: bytes, module: str) -> list[Proof]:
    try:
        trees = unpacked(packed, len(proofs))
    except ValueError as error:
        raise TacticianStoreError(
            f"the stored trees of {module} are damaged ({error}). "
            "Remove its project, run `tactician-store collect`, and ingest it again."
        ) from None
    return [replace(proof, trees=own) for proof, own in zip(proofs, trees, strict=True)]


def _states(connection: Connection, ids: set[int]) -> dict[int, ProofState]:
    query = "SELECT id, names, hypotheses, goal FROM state WHERE id = ANY(%b::int8[])"
    return {
        id: ProofState(id, tuple(names), tuple(hypotheses), goal)
        for id, names, hypotheses, goal in _rows(connection, query, list(ids))
    }


def _terms_of(states: Iterable[ProofState]) -> list[int]:
    ids = set()
    for state in states:
        ids.add(state.goal)
        ids.update(state.hypotheses)
    return list(ids)


def _texts(connection: Connection, ids: list[int]) -> dict[int, str]:
    query = "SELECT id, text FROM term WHERE id = ANY(%b::int8[])"
    return {id: unescape(text) for id, text in _rows(connection, query, ids)}


def _terms(connection: Connection, ids: list[int]) -> dict[int, Term]:
    query = "SELECT term, features FROM feature_set WHERE term = ANY(%b::int8[]) AND scheme = %s"
    by_scheme = [dict(_rows(connection, query, ids, scheme)) for scheme in SCHEMES]
    # A term that another release recorded may have no features under one of our schemes.
    return {
        id: Term(id, text, tuple([features.get(id, b"") for features in by_scheme]))
        for id, text in _texts(connection, ids).items()
    }


def _tactics(connection: Connection, ids: set[int]) -> dict[int, Tactic]:
    query = """
        SELECT id, text, globals_written, globals_full, locals FROM tactic
        WHERE id = ANY(%b::int8[])
    """
    return {
        id: Tactic(id, unescape(text), tuple(zip(written, full, strict=True)), tuple(names))
        for id, text, written, full, names in _rows(connection, query, list(ids))
    }


def _rows(connection: Connection, query: str, *parameters: object) -> list[Any]:
    # Binary results spare the decoding of every feature set and signature from hexadecimal.
    return driver(connection).execute(query, parameters, binary=True).fetchall()
