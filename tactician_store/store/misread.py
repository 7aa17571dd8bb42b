"""Steps that earlier releases stored wrongly.

They kept `assert (H : P)` and its like as the bare name `H`, and under ssreflect the second part of
`a; first [b | c]` as `[b | c]`. A version that has such steps is marked until its file is recorded
again, and nothing learns from them.
"""

import re
from dataclasses import replace

from sqlalchemy import Connection, text

from tactician_store.records import Proof, Recording, Step

_NAME = re.compile(r"[^\s()\[\]|:;=<>*/+.\"-]+")
_LACKS_FIRST = re.compile(r"\[(?!\s*>)")
_GAP = r"(?:\s|\(\*.{0,2000}?\*\))*"
# Coq's own tactics of one word that change the conclusion alone, as `enough (H : P) by t` does.
_ON_THE_CONCLUSION = frozenset(
    {"cbn", "cbv", "compute", "hnf", "lazy", "red", "simpl", "vm_compute", "native_compute"}
    | {"constructor", "econstructor", "split", "esplit", "left", "right", "eexists", "exists"}
    | {"symmetry", "f_equal", "exfalso"}
)


def misread_versions(connection: Connection) -> frozenset[str]:
    return frozenset(connection.scalars(text("SELECT id FROM file_version WHERE is_misread")))


def may_be_misread(recording: Recording) -> bool:
    """Without a proof's text, which the first release did not keep, one cannot be sure."""
    return any(proof.text is None or _misread(recording, proof) for proof in recording.proofs)


def without_misread_steps(recording: Recording) -> Recording:
    """The children of a step that is left out become its parent's."""
    proofs = [_without(proof, _misread(recording, proof)) for proof in recording.proofs]
    return recording.only(proofs)


def _misread(recording: Recording, proof: Proof) -> set[int]:
    """The positions of a proof's misread steps."""
    texts = [recording.tactics[step.tactic].text for step in proof.steps]
    children: dict[int, list[Step]] = {}
    for step in proof.steps:
        children.setdefault(step.parent, []).append(step)

    def is_name_of_cut(position: int, name: str) -> bool:
        step = proof.steps[position]
        before = recording.states[step.state]
        after = [recording.states[child.state] for child in children.get(position, [])]
        gives_name = name not in before.names and any(name in each.names for each in after)
        replaces_goal = len(after) == 1 and after[0].names == before.names
        if not (gives_name or replaces_goal):
            return False
        if proof.text is None:
            is_known = name in _ON_THE_CONCLUSION or recording.tactics[step.tactic].globals
            return gives_name or not is_known
        cut = rf"(?s)(?:assert|enough|proof){_GAP}\({_GAP}{re.escape(name)}{_GAP}:"
        is_written = re.search(cut, proof.text.source) is not None
        return is_written and (gives_name or not any(re.search(cut, each) for each in texts))

    return {
        position
        for position, each in enumerate(texts)
        if _LACKS_FIRST.match(each) or (_NAME.fullmatch(each) and is_name_of_cut(position, each))
    }


def _without(proof: Proof, positions: set[int]) -> Proof:
    kept: list[Step] = []
    moved = {-1: -1}  # a parent comes before its children
    for position, step in enumerate(proof.steps):
        moved[position] = moved[step.parent] if position in positions else len(kept)
        if position not in positions:
            kept.append(replace(step, parent=moved[step.parent]))
    return replace(proof, steps=tuple(kept))
