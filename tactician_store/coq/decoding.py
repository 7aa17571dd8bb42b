"""The plugin's JSON as values. `coq_plugin/terms/describe.mli` gives the forms."""

from collections.abc import Sequence
from typing import Any

from tactician_store.records import (
    Goal,
    LeftOut,
    Proof,
    ProofState,
    ProofText,
    Recording,
    Step,
    Tactic,
    Term,
    content_id,
)


def decode_terms(sent: Sequence[Sequence[str]]) -> list[Term]:
    terms = []
    for text, *schemes in sent:
        features = tuple(map(bytes.fromhex, schemes))
        terms.append(Term(content_id(text, *features), text, features))
    return terms


def add_terms(terms: list[Term], sent: dict[str, Any]) -> None:
    """Add what is new in a reply to the terms so far. A tree may come later than its term."""
    terms += decode_terms(sent["terms"])
    for number, tree in sent["trees"]:
        term = terms[number]
        terms[number] = Term(term.id, term.text, term.features, tree.encode())


def decode_state(sent: Sequence[Any], terms: Sequence[Term]) -> ProofState:
    names, goal = tuple(sent[0]), terms[sent[2]].id
    hypotheses = tuple(terms[number].id for number in sent[1])
    return ProofState(state_id(names, (*hypotheses, goal)), names, hypotheses, goal)


def state_id(names: Sequence[str], terms: Sequence[int]) -> int:
    """`terms` has the ids of the hypotheses, then that of the goal."""
    return content_id(" ".join(names), str(tuple(terms)))


def decode_goal(sent: Sequence[Any], terms: Sequence[Term]) -> Goal:
    names, hypotheses, conclusion = sent
    return Goal(tuple(names), tuple(terms[h] for h in hypotheses), terms[conclusion])


def decode_tactic(sent: Sequence[Any]) -> Tactic:
    text, globals_, locals_ = sent
    name = content_id(text, " ".join(map(" ".join, globals_)), " ".join(locals_))
    return Tactic(name, text, tuple((written, full) for written, full in globals_), tuple(locals_))


def add_proof(recording: Recording, sent: dict[str, Any]) -> None:
    """Add a proof that the plugin has reported."""
    if "left_out" in sent:
        recording.left_out.append(LeftOut(sent["proof"], sent["line"], sent["left_out"]))
        return
    terms = decode_terms(sent["terms"])
    recording.terms.update((term.id, term) for term in terms)
    steps = []
    for sent_state, sent_tactic, line, parent in sent["steps"]:
        state = decode_state(sent_state, terms)
        recording.states.setdefault(state.id, state)
        tactic = decode_tactic(sent_tactic)
        recording.tactics.setdefault(tactic.id, tactic)
        steps.append(Step(state.id, tactic.id, line, parent))
    text = None
    if "source" in sent:  # an editor's Coq does not have it
        variables = None if sent["variables"] is None else tuple(sent["variables"])
        text = ProofText(sent["statement"], sent["source"], variables, sent["context"])
    trees = _trees_by_id(terms, dict(sent["trees"]))
    recording.proofs.append(
        Proof(sent["proof"], sent["path"], sent["line"], sent["ending"], tuple(steps), text, trees)
    )


def _trees_by_id(terms: Sequence[Term], sent: dict[int, str]) -> dict[int, bytes]:
    """Different terms of one proof that have the same id get no tree."""
    trees: dict[int, str] = {}
    for number, term in enumerate(terms):
        tree = sent.get(number, "")
        if trees.setdefault(term.id, tree) != tree:
            trees[term.id] = ""
    return {id: tree.encode() for id, tree in trees.items() if tree}
