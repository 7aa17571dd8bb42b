"""Altered copies of stored files, which make a store larger than the libraries at hand would.

A copy shares no term or state with its original. A third of its features are new, the same ones
throughout the copy, as if a third of the names had changed. So are its lemmas' names, and its
tactics that name a global. Its signatures, which the default predictor does not read, stay those of
the original. So do its statements, and each pattern has the more matches.
"""

from dataclasses import replace
from hashlib import sha256

import numpy as np

from tactician_store.exports import Export
from tactician_store.records import FileVersion, Recording, Tactic, Term, content_id
from tactician_store.store import Database, StoredFile

PREFIX = "padding-"  # of the projects that hold copies


def add_copy(database: Database, file: StoredFile, recording: Recording, copy: int) -> str:
    """Store a copy of a file's recording, and give its version."""
    version = sha256(f"{PREFIX}{copy} {file.version}".encode()).hexdigest()
    module = f"Padding{copy}.{file.module}"
    described = FileVersion(version, module, version, "padding", (), ())
    database.add_version(described, altered(recording, copy))
    return version


def altered(recording: Recording, copy: int) -> Recording:
    salt = content_id(str(copy))  # ids are hashes, so this gives others that are as good

    def features(packed: bytes) -> bytes:
        old = np.frombuffer(packed, "<u4")
        new = (old ^ np.uint32(salt & 0xFFFFFFFF)) * np.uint32(0x9E3779B1)
        return np.sort(np.where(new % 3, old, new)).tobytes()

    def tactic(old: Tactic) -> Tactic:
        text, names = old.text, []
        for written, full in old.globals:
            text = text.replace(written, f"{written}_{copy}")
            names.append((f"{written}_{copy}", f"Padding{copy}.{full}_{copy}"))
        return Tactic(old.id ^ salt, text, tuple(names), old.locals) if names else old

    def export(old: Export) -> Export:
        name, written, canonical = (f"{each}_{copy}" for each in old[:3])
        return old._replace(name=name, written=written, canonical=canonical)

    tactics = {old.id: tactic(old) for old in recording.tactics.values()}
    terms = (
        Term(old.id ^ salt, old.text, tuple(map(features, old.features)))
        for old in recording.terms.values()
    )
    states = (
        replace(
            old,
            id=old.id ^ salt,
            hypotheses=tuple(term ^ salt for term in old.hypotheses),
            goal=old.goal ^ salt,
        )
        for old in recording.states.values()
    )
    proofs = [
        replace(
            proof,
            name=f"{proof.name}_{copy}",
            steps=tuple(
                replace(step, state=step.state ^ salt, tactic=tactics[step.tactic].id)
                for step in proof.steps
            ),
            trees=proof.trees and {id ^ salt: tree for id, tree in proof.trees.items()},
        )
        for proof in recording.proofs
    ]
    return Recording(
        proofs,
        recording.left_out,
        {term.id: term for term in terms},
        {state.id: state for state in states},
        {each.id: each for each in tactics.values()},
        {state ^ salt: minhash for state, minhash in recording.signatures.items()},
        tuple(each._replace(name=f"{each.name}_{copy}") for each in recording.definitions or ()),
        recording.exports
        and recording.exports._replace(globals=tuple(map(export, recording.exports.globals))),
    )
