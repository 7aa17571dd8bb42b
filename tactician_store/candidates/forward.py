"""Facts that follow from a lemma or a hypothesis, applied to the goal's terms and facts."""

from tactician_store.candidates.forms import INSTANCE_FORMS
from tactician_store.candidates.gathering import Gathering
from tactician_store.candidates.proposals import OF_LEMMAS, add_forms


def propose(gathering: Gathering) -> None:
    add_forms(gathering, gathering.lemmas, INSTANCE_FORMS, OF_LEMMAS)
