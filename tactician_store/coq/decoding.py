"""The plugin's JSON as values. `coq_plugin/describe.mli` gives the forms."""

from collections.abc import Sequence
from typing import Any

from tactician_store.records import (
    LeftOut,
    Proof,
    ProofState,
    Recording,
    Step,
    Tactic,
    Term,
    content_id,
)


def decode_terms(sent: list[list[str]]) -> list[Term]:
    terms = []
    for text, *schemes in sent:
        features = tuple(map(bytes.fromhex, schemes))
        terms.append(Term(content_id(text, *features), text, features))
    return terms


def decode_state(sent: list[Any], terms: Sequence[Term]) -> ProofState:
    names, goal = tuple(sent[0]), terms[sent[2]].id
    hypotheses = tuple(terms[number].id for number in sent[1])
    return ProofState(
        content_id(" ".join(names), str((*hypotheses, goal))), names, hypotheses, goal
    )


def add_proof(recording: Recording, sent: dict[str, Any]) -> None:
    """Add a proof that the plugin has reported."""
    if "left_out" in sent:
        recording.left_out.append(LeftOut(sent["proof"], sent["line"], sent["left_out"]))
        return
    terms = decode_terms(sent["terms"])
    recording.terms.update((term.id, term) for term in terms)
    steps = []
    for sent_state, (text, globals_, locals_), line, parent in sent["steps"]:
        state = decode_state(sent_state, terms)
        recording.states.setdefault(state.id, state)
        tactic = content_id(text, " ".join(map(" ".join, globals_)), " ".join(locals_))
        if tactic not in recording.tactics:
            resolved = tuple((written, full) for written, full in globals_)
            recording.tactics[tactic] = Tactic(tactic, text, resolved, tuple(locals_))
        steps.append(Step(state.id, tactic, line, parent))
    recording.proofs.append(
        Proof(sent["proof"], sent["path"], sent["line"], sent["ending"], tuple(steps))
    )
