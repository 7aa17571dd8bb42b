"""The globals of one file version, as columns.

A row is a global that the file exports, or a proof that has no name outside it. The columns are
the fields of `_Entry`. Texts are lines, `about` and `uses` have a run of keys for each row, and
`nodes.py` lays out the statements.
"""

import re
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from typing import NamedTuple

import numpy as np

from tactician_store.candidates.wording import last_name
from tactician_store.coq.prefixes import neutral
from tactician_store.exports import KINDS, Export, Exports
from tactician_store.find import keys, nodes
from tactician_store.index.arrays import Array, Arrays, of_bytes
from tactician_store.index.catalog import Catalog
from tactician_store.memory.exemplar import Exemplar
from tactician_store.records import PATHS, SCHEMES, Goal
from tactician_store.store import Database, StoredFile
from tactician_store.terms import DamagedTreeError, Kind, decode

_FORMAT = "lemmas 2"
_ANONYMOUS = re.compile(r"Unnamed_thm\d*")
_SCHEME = re.compile(r"(.*)_(?:s?ind|rec|rect)")
_LOCAL = re.compile(r"(?:\w+\s+)?(?:#\[[^\]]*\blocal\b|Local\b|Let\b)")
_NONE = np.zeros(0, np.uint32)


class _Entry(NamedTuple):
    name: str  # with the modules around it
    position: int = -1  # among the file's proofs
    line: int = 0  # or 0 if no sentence of the file has its name
    steps: int = 0
    about: Array = _NONE
    uses: Array = _NONE
    kind: int = 0  # in KINDS
    written: str = ""  # empty if it has no name outside the file
    statement: str = ""  # as Coq prints it
    canonical: str = ""
    is_alias: bool = False
    home: str = ""
    flat: nodes.Flat = nodes.NO_NODES


def entries(database: Database, catalog: Catalog, file: StoredFile, *, is_whole: bool) -> Arrays:
    def make() -> Arrays:
        exports = database.exports(file.version)
        found = _of_version(database, catalog, file, exports)
        named = [each for each in found if not _ANONYMOUS.fullmatch(last_name(each.name))]
        return columns(named, exports or Exports())

    return catalog.kept(file.version, [_FORMAT, str(is_whole)], make)


def columns(rows: list[_Entry], exports: Exports) -> Arrays:
    made = nodes.columns([row.flat for row in rows])
    for name in ("name", "written", "home", "statement"):
        made[name] = _lines(getattr(row, name) for row in rows)
    made["spellings"] = _lines(f"{neutral(x.canonical)} {x.text}" for x in exports.spellings)
    for name in ("position", "line", "steps", "kind", "is_alias"):
        made[name] = np.array([getattr(row, name) for row in rows], np.int32)
    made["canonical"] = np.array([keys.key(row.canonical) for row in rows], np.uint32)
    for name in ("about", "uses"):
        runs = [getattr(row, name) for row in rows]
        made[name] = np.concatenate([_NONE, *runs])
        made[f"{name}.lengths"] = np.array(list(map(len, runs)), np.int32)
    return made


def lines_of(column: Array) -> list[str]:
    return column.tobytes().decode().split("\n")[:-1]


def _lines(texts: Iterator[str]) -> Array:
    return of_bytes("".join(f"{text}\n" for text in texts).encode(errors="replace"))


def _of_version(
    database: Database, catalog: Catalog, file: StoredFile, exports: Exports | None
) -> Iterator[_Entry]:
    proofs, left_out = (
        list(_proofs(database, catalog, file.version)),
        database.left_out(file.version),
    )
    unrecorded = [x for x in left_out if x.reason in ("no tactics", "ltac2")]
    if exports is None:
        for each in (*proofs, *(_Entry(x.name, line=x.line) for x in unrecorded)):
            yield each._replace(written=each.name, canonical=f"{file.module}.{each.name}")
        return
    own = {each.name: each for each in proofs}
    defined = {each.name: each for each in database.definitions(file.version) or ()}
    admitted = {(x.name, x.line) for x in left_out if x.reason in ("admitted", "missing file")}
    proved = {last_name(x.name) for x in proofs}.union(x.name for x in unrecorded)
    unproved = {name for name, _ in admitted} - proved
    types = {each.name for each in exports.globals if each.kind == "type"}
    for export in exports.globals:
        name, definition = last_name(export.name), defined.get(export.name)
        line, scheme = definition.line if definition else 0, _SCHEME.fullmatch(export.name)
        is_generated = scheme and scheme[1] in types and not line
        if is_generated or (name, line) in admitted or (not line and name in unproved):
            continue
        entry = own.pop(export.name, None) or _Entry(export.name, line=line)
        if definition and _LOCAL.match(definition.text) and export.written == export.name:
            entry = entry._replace(written=f"{last_name(file.module)}.{export.name}")
        is_alias = export.canonical != f"{file.module}.{export.name}"
        yield _exported(entry, export)._replace(kind=KINDS.index(export.kind), is_alias=is_alias)
    yield from own.values()


def _exported(entry: _Entry, export: Export) -> _Entry:
    words, flat = keys.TOKEN.findall(export.statement), nodes.NO_NODES
    with suppress(DamagedTreeError):
        flat = nodes.flattened(tree := decode(export.tree.encode(errors="replace")))
        words += (str(x.name) for x in tree.subterms() if x.kind is Kind.GLOBAL)
    about = np.array([each for word in set(words) for each in keys.of_written(word)], np.uint32)
    return entry._replace(
        about=np.union1d(entry.about, about),
        written=entry.written or export.written,
        canonical=neutral(export.canonical),
        home=export.home,
        statement=export.statement,
        flat=flat,
    )


def _proofs(database: Database, catalog: Catalog, version: str) -> Iterator[_Entry]:
    segment, of_tactic = catalog.file(version), cache(keys.of_tactic)
    texts = {each.position: each.text.statement for each in database.stored_texts(version)}
    for position, summary in enumerate(database.proofs([version]).get(version, [])):
        proof = Exemplar(segment, position)
        uses = np.array(list(set[int]().union(*map(of_tactic, proof.tactics))), np.uint32)
        about = _about(summary.name, texts.get(position), proof.goal(0)) if proof.rows else _NONE
        yield _Entry(proof.name, position, summary.line, summary.steps, about, uses)


def _about(name: str, statement: str | None, goal: Goal) -> Array:
    """A hypothesis that the text does not name is a section's, and no part of the statement."""
    tokens = keys.TOKEN.findall(statement or "")
    tokens = tokens[tokens.index(name) + 1 :] if name in tokens else tokens
    hypotheses = zip(goal.names, goal.hypotheses, strict=True)
    terms = [goal.conclusion, *(term for own, term in hypotheses if not tokens or own in tokens)]
    features = b"".join(term.features[SCHEMES.index(PATHS)] for term in terms)
    written = np.array([each for token in tokens for each in keys.of_written(token)], np.uint32)
    return np.union1d(np.frombuffer(features, "<u4"), written)
