"""Uses of the lemmas and hypotheses that Coq finds to fit the goal."""

from tactician_store.candidates.forms import LEMMA_FORMS
from tactician_store.candidates.gathering import Gathering
from tactician_store.candidates.proposals import add_combined, add_forms, by_kind
from tactician_store.candidates.wording import last_name
from tactician_store.coq.protocol import LEMMA_MEASURES, Proposal

_FAVOURED = 24  # of the names that similar goals' tactics use
_UNMATCHED, _IS_HYPOTHESIS, _GROWTH = map(
    LEMMA_MEASURES.index, ("unmatched", "hypothesis", "growth")
)


def propose(gathering: Gathering) -> None:
    context, names = gathering.context, gathering.votes.names
    if context.lemmas is None:
        return
    favoured = [*sorted(names, key=names.__getitem__)[-_FAVOURED:], *map(last_name, context.hints)]
    found = by_kind(context.lemmas(favoured))
    add_forms(gathering, found, LEMMA_FORMS, "lead specificity", _is_loose)

    def lemmas(kind: str, count: int) -> list[str]:
        return [x.subject for x in found[kind] if not x.measures[_IS_HYPOTHESIS]][:count]

    shrinking = [f"?{x.subject}" for x in found["rewrite"] if x.measures[_GROWTH] < 0]
    add_combined(gathering, "using_fitting", lemmas("apply", 5) + lemmas("forward", 3))
    add_combined(gathering, "using_related", lemmas("related", 8))
    add_combined(gathering, "firstorder_using", lemmas("related", 3))
    add_combined(gathering, "rewrite_all", shrinking[:6], " " if context.ssreflect else ", ")


def _is_loose(proposal: Proposal) -> bool:
    return proposal.measures[_UNMATCHED] > 0
