"""Uses of the lemmas and hypotheses that Coq finds to fit the goal."""

from tactician_store.candidates.forms import LEMMA_FORMS
from tactician_store.candidates.gathering import Gathering
from tactician_store.candidates.proposals import OF_LEMMAS, add_combined, add_forms
from tactician_store.coq.protocol import LEMMA_MEASURES

_IS_HYPOTHESIS, _GROWTH = map(LEMMA_MEASURES.index, ("hypothesis", "growth"))


def propose(gathering: Gathering) -> None:
    context, found = gathering.context, gathering.lemmas
    add_forms(gathering, found, LEMMA_FORMS, OF_LEMMAS)

    def lemmas(kind: str, count: int) -> list[str]:
        return [x.subject for x in found[kind] if not x.measures[_IS_HYPOTHESIS]][:count]

    shrinking = [f"?{x.subject}" for x in found["rewrite"] if x.measures[_GROWTH] < 0]
    add_combined(gathering, "using_fitting", lemmas("apply", 5) + lemmas("forward", 3))
    add_combined(gathering, "using_related", lemmas("related", 8))
    add_combined(gathering, "firstorder_using", lemmas("related", 3))
    add_combined(gathering, "rewrite_all", shrinking[:6], " " if context.ssreflect else ", ")
