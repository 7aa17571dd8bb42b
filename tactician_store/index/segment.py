"""The steps of some files as columns. A segment never changes."""

from collections.abc import Callable, Iterable, Sequence
from functools import cached_property
from itertools import chain
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
import orjson

from tactician_store.index import arrays
from tactician_store.index.arrays import Array, Arrays, starts_of
from tactician_store.index.trees import tree_columns
from tactician_store.records import SCHEMES, SIGNATURES, Goal, Recording, Tactic, Term, content_id

T = TypeVar("T")

# Columns that hold positions in another column, and so shift when segments are joined.
_POINTS_INTO = {
    "tactic": "tactic_text",
    "goal": "term_id",
    "hypotheses": "term_id",
    "tree_heads": "head.lengths",
}
_TERMS_KEPT = 4096  # since the steps of a proof share most of their hypotheses


class Segment:
    """A row is a step. Column `x.lengths` cuts column `x` into runs.

    By file: `version`, `file.lengths`. By proof: `proof.lengths`, `proof_name`.
    By step: `state`, `tactic`, `line`, `parent`, `goal`, `hypotheses`, `names`, `signature`.
    By term: `term_id`, a run for each feature scheme, and its tree as in `trees.py`. An id that
    has several trees is several terms.
    By tactic: `tactic_text`, `tactic_json`, and in `mentions` a hash of each global's last name.
    """

    def __init__(self, columns: Arrays, path: Path | None = None) -> None:
        self.columns, self.path = columns, path
        self._memory: dict[str, Any] = {}
        self._tactics: dict[int, Tactic] = {}
        self._terms: dict[int, Term] = {}
        self._heads: dict[int, bytes] = {}

    def __len__(self) -> int:
        return len(self.columns["state"])

    @property
    def nbytes(self) -> int:
        return sum(column.nbytes for column in self.columns.values())

    @classmethod
    def of(cls, recording: Recording, version: str) -> "Segment":
        """The segment of one file. Its signatures are blank where the recording has none."""
        steps = [step for proof in recording.proofs for step in proof.steps]
        states = [recording.states[step.state] for step in steps]
        terms, goals, hypotheses = _placed_terms(recording)
        tactic_at = {tactic: i for i, tactic in enumerate(recording.tactics)}
        tactics = recording.tactics.values()
        blank = bytes(4 * SIGNATURES.length)
        signatures = b"".join(recording.signatures.get(state.id, blank) for state in states)
        columns: Arrays = {
            "version": np.array([version], "S64"),
            "file.lengths": _integers([len(steps)]),
            "proof.lengths": _integers(len(proof.steps) for proof in recording.proofs),
            "state": np.array([step.state for step in steps], np.int64),
            "tactic": _integers(tactic_at[step.tactic] for step in steps),
            "line": _integers(step.line for step in steps),
            "parent": _integers(step.parent for step in steps),
            "goal": _integers(goals),
            "hypotheses": _integers(hypotheses),
            "hypotheses.lengths": _integers(len(state.hypotheses) for state in states),
            # The forest reads only the lowest byte of each hash.
            "signature": np.frombuffer(signatures, np.uint8)[::4].reshape(-1, SIGNATURES.length),
            "term_id": np.array([id for id, _ in terms], np.int64),
            "tactic_text": np.array([content_id(tactic.text) for tactic in tactics], np.int64),
        }
        columns |= _runs("names", [" ".join(state.names).encode() for state in states])
        columns |= _runs("proof_name", [proof.full_name.encode() for proof in recording.proofs])
        as_json = [orjson.dumps((t.id, t.text, t.globals, t.locals)) for t in tactics]
        columns |= _runs("tactic_json", as_json)
        named = [[content_id(name.rpartition(".")[2]) for name, _ in t.globals] for t in tactics]
        columns["mentions"] = np.fromiter(chain.from_iterable(named), np.int64)
        columns["mentions.lengths"] = _integers(map(len, named))
        for i, scheme in enumerate(SCHEMES):
            columns |= _runs(scheme, [recording.terms[id].features[i] for id, _ in terms], "<u4")
        return cls(columns | tree_columns(tree for _, tree in terms))

    @classmethod
    def join(cls, segments: Sequence["Segment"]) -> "Segment":
        """One segment with the rows of all, in order. There must be at least one."""
        columns = {}
        for name in segments[0].columns:
            pieces = [segment.columns[name] for segment in segments]
            if name in _POINTS_INTO:
                shifts = starts_of([len(s.columns[_POINTS_INTO[name]]) for s in segments]).tolist()
                pieces = [piece + shift for piece, shift in zip(pieces, shifts, strict=False)]
            columns[name] = np.concatenate(pieces)
        return cls(columns)

    def of_proofs(self, proofs: Sequence[int], line_shifts: Sequence[int]) -> "Segment":
        """Some of its proofs, each moved by so many lines, as a file that is not stored."""
        old, chosen = self.columns, _integers(proofs)
        lengths = old["proof.lengths"][chosen]
        rows = arrays.spans(self.starts("proof")[chosen], lengths)
        columns = {name: old[name][rows] for name in ("state", "line", "parent", "signature")}
        columns["line"] += np.repeat(_integers(line_shifts), lengths)
        columns |= {"version": np.array([""], "S64"), "file.lengths": _integers([len(rows)])}
        columns |= {"proof.lengths": lengths} | self._runs_at(chosen, "proof_name")
        columns |= self._runs_at(rows, "hypotheses", "names")
        goals, tactics = old["goal"][rows], old["tactic"][rows]
        terms, used = np.union1d(goals, columns["hypotheses"]), np.unique(tactics)
        columns |= {"term_id": old["term_id"][terms]} | self._runs_at(terms, *SCHEMES)
        columns |= self._runs_at(terms, "tree_heads", "tree_moves")
        heads, places = np.unique(columns["tree_heads"], return_inverse=True)
        columns |= {"tree_heads": places.astype(heads.dtype)} | self._runs_at(heads, "head")
        columns |= {"tactic_text": old["tactic_text"][used]} | self._runs_at(
            used, "tactic_json", "mentions"
        )
        columns["tactic"] = used.searchsorted(tactics).astype(np.int32)
        for name, positions in (("goal", goals), ("hypotheses", columns["hypotheses"])):
            columns[name] = terms.searchsorted(positions).astype(np.int32)
        return Segment(columns)

    def _runs_at(self, positions: Array, *names: str) -> Arrays:
        found = {}
        for name in names:
            found[f"{name}.lengths"] = lengths = self.columns[f"{name}.lengths"][positions]
            found[name] = self.columns[name][arrays.spans(self.starts(name)[positions], lengths)]
        return found

    def remembered(self, name: str, compute: Callable[[], T]) -> T:
        """Something computed from this segment, once."""
        if name not in self._memory:
            self._memory[name] = compute()
        value: T = self._memory[name]
        return value

    def derived(self, name: str, compute: Callable[[], Arrays]) -> Arrays:
        """Arrays computed from this segment, and kept beside it if it is on disk."""

        def load_or_compute() -> Arrays:
            if self.path is None:
                return compute()
            path = self.path.with_suffix(f".{name}")
            if (found := arrays.load(path)) is None:
                arrays.shed()
                found = arrays.moved_to(path, compute())
            return found

        return self.remembered(name, load_or_compute)

    def starts(self, name: str) -> Array:
        lengths = f"{name}.lengths"
        return self.remembered(lengths, lambda: starts_of(self.columns[lengths]))

    def run(self, name: str, position: int) -> Array:
        starts = self.starts(name)
        return self.columns[name][starts[position] : starts[position + 1]]

    def owner(self, name: str, row: int) -> int:
        """The position of the file or proof that has a row."""
        return int(np.searchsorted(self.starts(name), row, "right")) - 1

    @cached_property
    def versions(self) -> list[str]:
        return [version.decode() for version in self.columns["version"].tolist()]

    @cached_property
    def texts(self) -> Array:
        """For each row, a hash of its tactic's text."""
        return np.asarray(self.columns["tactic_text"][self.columns["tactic"]])

    def tactic(self, row: int) -> Tactic:
        return self.tactic_at(int(self.columns["tactic"][row]))

    def tactic_at(self, position: int) -> Tactic:
        if (tactic := self._tactics.get(position)) is None:
            id_, text, globals_, locals_ = orjson.loads(self.run("tactic_json", position).data)
            tactic = Tactic(id_, text, tuple(map(tuple, globals_)), tuple(locals_))
            self._tactics[position] = tactic
        return tactic

    def proof_name(self, proof: int) -> str:
        return self.run("proof_name", proof).tobytes().decode()

    def names(self, row: int) -> list[str]:
        return self.run("names", row).tobytes().decode().split()

    def term(self, position: int) -> Term:
        """A term without its text, which the store has."""
        if (term := self._terms.get(position)) is None:
            if len(self._terms) >= _TERMS_KEPT:
                self._terms = {}
            features = tuple(self.run(scheme, position).tobytes() for scheme in SCHEMES)
            term = Term(int(self.columns["term_id"][position]), "", features, self.tree(position))
            self._terms[position] = term
        return term

    def tree(self, position: int) -> bytes:
        """The encoded tree of the term at a position. It is empty if the term has none."""
        lines = []
        for head in self.run("tree_heads", position).tolist():
            if (line := self._heads.get(head)) is None:
                line = self._heads[head] = self.run("head", head).tobytes()
            lines.append(line)
        return b"\n".join([*lines, self.run("tree_moves", position).tobytes()])

    def goal(self, row: int) -> Goal:
        hypotheses = tuple(map(self.term, self.run("hypotheses", row).tolist()))
        return Goal(tuple(self.names(row)), hypotheses, self.term(self.columns["goal"][row]))


def _placed_terms(recording: Recording) -> tuple[list[tuple[int, bytes]], list[int], list[int]]:
    """The distinct ids with trees, and the positions there of the steps' goals and hypotheses."""
    at: dict[tuple[int, bytes], int] = {}
    goals, hypotheses = [], list[int]()
    for proof in recording.proofs:
        states, trees = [recording.states[step.state] for step in proof.steps], proof.trees or {}
        ids = dict.fromkeys(chain.from_iterable((*s.hypotheses, s.goal) for s in states))
        own = {id: at.setdefault((id, trees.get(id, b"")), len(at)) for id in ids}
        for state in states:
            goals.append(own[state.goal])
            hypotheses += map(own.__getitem__, state.hypotheses)
    return list(at), goals, hypotheses


def _integers(values: Iterable[int]) -> Array:
    return np.fromiter(values, np.int32)


def _runs(name: str, runs: list[bytes], dtype: str = "u1") -> Arrays:
    width = np.dtype(dtype).itemsize
    lengths = _integers(len(run) // width for run in runs)
    return {name: np.frombuffer(b"".join(runs), dtype), f"{name}.lengths": lengths}
