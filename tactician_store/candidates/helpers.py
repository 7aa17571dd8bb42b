"""Rewriting with a conditional equation from this file or goal, whose premises are at hand.

Saturation misses such a step if only a premise says what the result is, as with a lemma that runs
one part of a program and then the next.
"""

from tactician_store.candidates.gathering import Gathering
from tactician_store.candidates.proposals import OF_LEMMAS, add_uses
from tactician_store.coq.protocol import LEMMA_MEASURES

_UNMATCHED, _IS_OWN, _IS_HYPOTHESIS = map(
    LEMMA_MEASURES.index, ("unmatched", "this file", "hypothesis")
)
_MOST = 2


def propose(gathering: Gathering) -> None:
    if gathering.context.ssreflect or "lemmas" in gathering.context.without:
        return
    entries = [
        (f"erewrite {each.subject} by eauto", each, rank, True, 0)
        for rank, each in enumerate(gathering.lemmas.get("rewrite", ()))
        if each.measures[_UNMATCHED] and (each.measures[_IS_OWN] or each.measures[_IS_HYPOTHESIS])
    ]
    add_uses(gathering, entries[:_MOST], OF_LEMMAS)
