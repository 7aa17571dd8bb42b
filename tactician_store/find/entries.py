"""The lemmas of one file version, as columns.

A row is a lemma: `position` among the proofs or else -1, `line`, `steps`, and a line of `names`.
`about` and `uses` have a run of keys for each.
"""

import re
from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

import numpy as np

from tactician_store.candidates.wording import last_name
from tactician_store.find import keys
from tactician_store.index.arrays import Array, Arrays, of_bytes
from tactician_store.index.catalog import Catalog
from tactician_store.memory.exemplar import Exemplar
from tactician_store.records import PATHS, SCHEMES, Goal
from tactician_store.store import Database

_FORMAT = "lemmas 1"
_ANONYMOUS = re.compile(r"Unnamed_thm\d*")
_NONE = np.zeros(0, np.uint32)


class _Entry(NamedTuple):
    name: str  # with the modules around it
    position: int
    line: int
    steps: int
    about: Array
    uses: Array


def entries(database: Database, catalog: Catalog, version: str, *, has_texts: bool) -> Arrays:
    def make() -> Arrays:
        found = _of_version(database, catalog, version)
        return columns([each for each in found if not _ANONYMOUS.fullmatch(last_name(each.name))])

    return catalog.kept(version, [_FORMAT, str(has_texts)], make)


def columns(rows: list[_Entry]) -> Arrays:
    made = {"names": of_bytes("".join(f"{row.name}\n" for row in rows).encode())}
    for name in ("position", "line", "steps"):
        made[name] = np.array([getattr(row, name) for row in rows], np.int32)
    for name in ("about", "uses"):
        runs = [getattr(row, name) for row in rows]
        made[name] = np.concatenate([_NONE, *runs])
        made[f"{name}.lengths"] = np.array(list(map(len, runs)), np.int32)
    return made


def _of_version(database: Database, catalog: Catalog, version: str) -> Iterator[_Entry]:
    segment, of_tactic = catalog.file(version), cache(keys.of_tactic)
    texts = {each.position: each.text.statement for each in database.stored_texts(version)}
    for position, summary in enumerate(database.proofs([version]).get(version, [])):
        proof = Exemplar(segment, position)
        uses = np.array(list(set[int]().union(*map(of_tactic, proof.tactics))), np.uint32)
        about = _about(summary.name, texts.get(position), proof.goal(0)) if proof.rows else _NONE
        yield _Entry(proof.name, position, summary.line, summary.steps, about, uses)
    for name, line in database.unrecorded(version):
        yield _Entry(name, -1, line, 0, _NONE, _NONE)


def _about(name: str, statement: str | None, goal: Goal) -> Array:
    """A hypothesis that the text does not name is a section's, and no part of the statement."""
    tokens = keys.TOKEN.findall(statement or "")
    tokens = tokens[tokens.index(name) + 1 :] if name in tokens else tokens
    hypotheses = zip(goal.names, goal.hypotheses, strict=True)
    terms = [goal.conclusion, *(term for own, term in hypotheses if not tokens or own in tokens)]
    features = b"".join(term.features[SCHEMES.index(PATHS)] for term in terms)
    written = np.array([each for token in tokens for each in keys.of_written(token)], np.uint32)
    return np.union1d(np.frombuffer(features, "<u4"), written)
