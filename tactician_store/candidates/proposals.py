"""From what Coq proposes for a goal to candidate tactics."""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence

import numpy as np

from tactician_store.candidates.forms import COMBINED, SSREFLECT_FORMS
from tactician_store.candidates.gathering import Gathering
from tactician_store.candidates.wording import last_name
from tactician_store.coq.protocol import Proposal


def by_kind(proposals: Sequence[Proposal]) -> Mapping[str, list[Proposal]]:
    found = defaultdict(list)
    for proposal in proposals:
        found[proposal.kind].append(proposal)
    return found


def add_forms(
    gathering: Gathering,
    found: Mapping[str, list[Proposal]],
    forms: Mapping[str, Sequence[str]],
    first_measure: str,
    is_loose: Callable[[Proposal], bool],
) -> None:
    """Each proposal in each form of its kind. A loose one leaves variables of its lemma open."""
    table, ssreflect = gathering.table, gathering.context.ssreflect
    rows, used, extras = [], [], []
    for kind, plain in forms.items():
        templates = SSREFLECT_FORMS.get(kind, plain) if ssreflect else plain
        for rank, proposal in enumerate(found[kind]):
            loose = is_loose(proposal)
            vote = gathering.votes.names.get(last_name(proposal.subject), 0.0) ** 0.5
            for number, template in enumerate(templates):
                text = template.format(proposal.subject, proposal.place)
                rows.append(row := table.row(_with_evars(text, ssreflect) if loose else text))
                table.put(row, f"kind {kind}")
                used.append(proposal)
                extras.append((1 / (1 + rank) ** 0.5, 0.0, vote, loose, number))
    if rows:
        columns = np.array(extras)
        columns[:, 1] = np.log1p(gathering.memory.habits.uses([each.subject for each in used]))
        table.put_block(rows, "lead rank", columns)
        table.put_block(rows, first_measure, np.array([each.measures for each in used]) / 100)


def add_combined(gathering: Gathering, name: str, subjects: list[str], between: str = ", ") -> None:
    """One tactic for several subjects at once."""
    if len(subjects := list(dict.fromkeys(subjects))) > 1:
        row = gathering.table.row(COMBINED[name].format(between.join(subjects)))
        gathering.table.put(row, f"combined {name}")


def _with_evars(text: str, ssreflect: bool) -> str:
    """The form of a tactic that leaves a lemma's undetermined variables open."""
    if text.startswith("rewrite "):
        return text if ssreflect else f"e{text}"
    return text.replace("apply ", "eapply ", 1)
