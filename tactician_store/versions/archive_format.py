"""The lines of an exported project. The ids of shared rows are worked out again, never read."""

import json
from collections.abc import Sequence
from typing import Annotated, Literal

from pydantic import BaseModel, Field, StringConstraints

from tactician_store import definitions, exports
from tactician_store.coq.decoding import decode_state, decode_tactic, decode_terms
from tactician_store.records import (
    SCHEMES,
    FileVersion,
    LeftOut,
    Proof,
    Recording,
    SharedTrees,
    Step,
    Term,
)
from tactician_store.store.escaping import escape, unescape
from tactician_store.store.texts import columns_of, text_of
from tactician_store.terms.encoding import check_recorded

FORMAT = 1

_Hash = Annotated[str, StringConstraints(pattern=r"^[0-9a-f]{16,128}$")]
_Name = Annotated[str, StringConstraints(pattern=r"^[^\x00- ]+$")]
_Text = Annotated[str, StringConstraints(pattern=r"^[^\x00]*$")]
_Features = Annotated[str, StringConstraints(pattern=r"^([0-9a-f]{8})+$")]
_Number = Annotated[int, Field(ge=0, lt=2**31)]
_Step = tuple[_Number, _Number, _Number, int]  # state, tactic, line, parent


class Header(BaseModel):
    kind: Literal["tactician-store project"] = "tactician-store project"
    format: int
    schemes: tuple[str, ...]
    project: _Text
    commit: _Text | None
    files: _Number


class File(BaseModel):
    """Terms, states and tactics are referred to by position."""

    path: _Text
    id: _Hash
    module: _Text
    source_hash: _Hash
    coq_version: _Name
    flags: tuple[_Text, ...]
    requires: tuple[_Hash, ...]
    terms: list[tuple[_Text, list[_Features]]]
    states: list[tuple[list[_Name], list[_Number], _Number]]
    tactics: list[tuple[_Text, list[tuple[_Name, _Name]], list[_Name]]]
    proofs: list[tuple[_Name, _Text, _Number, _Name, list[_Step]]]
    left_out: list[tuple[_Name, _Number, _Text]]
    # For each proof: statement, source, variables and context. The first release wrote none.
    texts: list[tuple[_Text | None, _Text | None, list[_Name] | None, _Hash | None]] = []
    # Trees, each after its term, and for each proof those that it has. Before 0006 there were none.
    trees: list[tuple[_Number, str]] = []
    proof_trees: list[list[_Number]] = []
    definitions: str = "null"  # as JSON, which escapes what is not UTF-8. None before 0007
    exports: str = "null"  # likewise. None before 0008

    @classmethod
    def of(cls, path: str, version: FileVersion, recording: Recording) -> "File":
        term, state, tactic = (
            {id: position for position, id in enumerate(sorted(table))}
            for table in (recording.terms, recording.states, recording.tactics)
        )

        def steps(proof: Proof) -> list[_Step]:
            return [(state[s.state], tactic[s.tactic], s.line, s.parent) for s in proof.steps]

        shared = SharedTrees.of(recording.proofs) or SharedTrees([], [])
        return cls(
            path=escape(path),
            id=version.id,
            module=version.module,
            source_hash=version.source_hash,
            coq_version=version.coq_version,
            flags=version.flags,
            requires=version.requires,
            terms=[
                (escape(t.text), [features.hex() for features in t.features])
                for t in map(recording.terms.__getitem__, term)
            ],
            states=[
                (list(s.names), [term[h] for h in s.hypotheses], term[s.goal])
                for s in map(recording.states.__getitem__, state)
            ],
            tactics=[
                (escape(t.text), list(t.globals), list(t.locals))
                for t in map(recording.tactics.__getitem__, tactic)
            ],
            proofs=[(p.name, p.path, p.line, p.ending, steps(p)) for p in recording.proofs],
            left_out=[(p.name, p.line, p.reason) for p in recording.left_out],
            texts=list(map(columns_of, recording.proofs)),
            trees=[(term[id], tree.decode()) for id, tree in shared.trees],
            proof_trees=list(map(list, shared.uses)),
            definitions=json.dumps(recording.definitions, separators=(",", ":")),
            exports=json.dumps(recording.exports, separators=(",", ":")),
        )

    def version(self) -> FileVersion:
        return FileVersion(
            self.id, self.module, self.source_hash, self.coq_version, self.flags, self.requires
        )

    def recording(self) -> Recording:
        """Raises `ValueError` or `IndexError` unless its parts fit together."""
        terms = decode_terms([(unescape(text), *features) for text, features in self.terms])
        states = [decode_state(state, terms) for state in self.states]
        tactics = [decode_tactic((unescape(text), *names)) for text, *names in self.tactics]
        if any(len(term.features) != len(SCHEMES) for term in terms):
            raise ValueError("a term lacks features")
        if any(len(state.names) != len(state.hypotheses) for state in states):
            raise ValueError("a hypothesis has no name")
        proofs, texts = [], [text_of(*each) for each in self.texts] or [None] * len(self.proofs)
        parts = zip(self.proofs, texts, self._trees(terms), strict=True)
        for (name, path, line, ending, sent), text, trees in parts:
            if not sent or any(
                not -1 <= parent < position or set(tactics[t].locals) - set(states[s].names)
                for position, (s, t, _, parent) in enumerate(sent)
            ):
                raise ValueError(f"the steps of {name} do not fit together")
            steps = tuple(Step(states[s].id, tactics[t].id, at, up) for s, t, at, up in sent)
            used = (states[s] for s in {s for s, *_ in sent})
            if trees and trees.keys() - {id for s in used for id in (*s.hypotheses, s.goal)}:
                raise ValueError(f"{name} has the tree of a term that is not in it")
            proofs.append(Proof(name, path, line, ending, steps, text, trees))
        defined, exported = json.loads(self.definitions), json.loads(self.exports)
        return Recording(
            proofs,
            [LeftOut(*row) for row in self.left_out],
            {term.id: term for term in terms},
            {state.id: state for state in states},
            {tactic.id: tactic for tactic in tactics},
            definitions=None if defined is None else definitions.decoded(defined),
            exports=None if exported is None else exports.decoded(exported),
        )

    def _trees(self, terms: Sequence[Term]) -> Sequence[dict[int, bytes] | None]:
        if not self.proof_trees:
            return [None] * len(self.proofs)
        if len(self.proof_trees) != len(self.proofs):
            raise ValueError("its trees are not those of its proofs")
        trees = [(terms[position].id, tree.encode()) for position, tree in self.trees]
        for _, tree in trees:
            check_recorded(tree)
        return SharedTrees(trees, self.proof_trees).by_proof()
