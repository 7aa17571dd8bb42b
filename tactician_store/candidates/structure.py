"""Induction, case analysis, unfolding and witnesses, on what the goal holds."""

from tactician_store.candidates.forms import STRUCTURE_FORMS
from tactician_store.candidates.gathering import Gathering, by_kind
from tactician_store.candidates.proposals import OF_STRUCTURE, add_combined, add_forms
from tactician_store.coq.protocol import STRUCTURE_MEASURES

_RECURSIVE = STRUCTURE_MEASURES.index("recursive")


def propose(gathering: Gathering) -> None:
    found, table = by_kind(gathering.structure), gathering.table
    add_forms(gathering, found, STRUCTURE_FORMS, OF_STRUCTURE)

    def definitions(kind: str) -> list[str]:
        return [x.subject for x in found[kind] if not x.measures[_RECURSIVE]][:4]

    add_combined(gathering, "unfold_all", definitions("unfold"))
    everywhere = definitions("unfold") + definitions("unfold_everywhere")
    add_combined(gathering, "unfold_all_everywhere", everywhere)
    # A tactic that the file defines is meant to be used there, even if it has not been yet.
    for proposal in found["ltac"]:
        table.put(table.row(proposal.subject), "common lately", 1.5)
