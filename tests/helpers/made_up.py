"""Steps with chosen features, for tests of the index."""

import numpy as np

from tactician_store.index.segment import Segment
from tactician_store.index.signatures import sign
from tactician_store.records import Proof, ProofState, Recording, Step, Tactic, Term, content_id


def term(features):
    packed = np.array(sorted(features), "<u4").tobytes()
    return Term(content_id(packed), "", (packed, packed))


def recording(steps):
    """Each step is a tactic and a feature set, which is shared out between goal and hypothesis."""
    made = Recording()
    for text, features in steps:
        goal, hypothesis = (
            term(sorted(features)[::2]),
            term(sorted(features)[-1:] + sorted(features)[1:-1]),
        )
        state = ProofState(content_id(str(sorted(features))), ("H",), (hypothesis.id,), goal.id)
        made.terms |= {goal.id: goal, hypothesis.id: hypothesis}
        made.states[state.id] = state
        made.tactics[content_id(text)] = Tactic(content_id(text), text, (), ())
        made.proofs.append(Proof("p", "", 1, "Qed", (Step(state.id, content_id(text), 1, -1),)))
    sign(made)
    return made


def segment(steps):
    return Segment.of(recording(steps), "v")
