"""From what Coq proposes for a goal to candidate tactics."""

from collections.abc import Mapping, Sequence
from functools import lru_cache

import numpy as np

from tactician_store.candidates.forms import COMBINED, SSREFLECT_FORMS
from tactician_store.candidates.gathering import Gathering
from tactician_store.candidates.table import AT
from tactician_store.candidates.wording import last_name, pieces
from tactician_store.coq.protocol import LEMMA_MEASURES, Proposal

_UNMATCHED = LEMMA_MEASURES.index("unmatched")
OF_LEMMAS, OF_STRUCTURE = "lead specificity", "anatomy constructors"  # where measures start


def add_forms(
    gathering: Gathering,
    found: Mapping[str, list[Proposal]],
    forms: Mapping[str, Sequence[str]],
    first_measure: str,
) -> None:
    """Each proposal in each form of its kind."""
    ssreflect, entries = gathering.context.ssreflect, []
    for kind, plain in forms.items():
        templates = SSREFLECT_FORMS.get(kind, plain) if ssreflect else plain
        may_be_loose = first_measure == OF_LEMMAS and kind != "apply_with"
        for rank, proposal in enumerate(found.get(kind, ())):
            # A loose one leaves variables of its lemma open.
            loose = may_be_loose and proposal.measures[_UNMATCHED] > 0
            for number, template in enumerate(templates):
                text = _filled(template, proposal.subject, proposal.place, loose, ssreflect)
                entries.append((text, proposal, rank, loose, number))
            if loose and kind == "apply":  # the facts at hand may settle what is open
                entries.append((f"eapply {proposal.subject}; eauto", proposal, rank, loose, 2))
    add_uses(gathering, entries, first_measure)


def add_uses(
    gathering: Gathering,
    entries: Sequence[tuple[str, Proposal, int, bool, int]],
    first_measure: str,
) -> list[int]:
    """Tactics, each with its proposal, that one's rank, whether it is loose, and its form's number.

    Gives their rows.
    """
    if not entries:
        return []
    table, votes, lemma = gathering.table, gathering.votes.names, gathering.context.lemma
    texts, proposals, ranks, loose, numbers = zip(*entries, strict=True)
    rows, names = table.add(texts), [_head(each.subject) for each in proposals]
    columns = (
        1 / np.sqrt(1 + np.array(ranks)),
        *np.log1p(np.array(gathering.memory.uses_of(names))).T,
        np.sqrt([votes.get(name, 0.0) for name in names]),
        [_name_likeness(name, lemma) for name in names],
        loose,
        numbers,
    )
    table.put_block(rows, "lead rank", np.array(columns).T)
    table.put_block(rows, first_measure, np.array([each.measures for each in proposals]) / 100)
    table.mark(rows, [_KINDS[each.kind] for each in proposals])
    return rows


def add_combined(gathering: Gathering, name: str, subjects: list[str], between: str = ", ") -> None:
    """One tactic for several subjects at once."""
    if len(subjects := list(dict.fromkeys(subjects))) > 1:
        row = gathering.table.row(COMBINED[name].format(between.join(subjects)))
        gathering.table.put(row, f"combined {name}")


_KINDS = {name.removeprefix("kind "): at for name, at in AT.items() if name.startswith("kind ")}


@lru_cache(maxsize=1 << 16)
def _head(subject: str) -> str:
    """The last name of the lemma or function that a subject applies."""
    return last_name(next(iter(pieces(subject)[1:2]), ""))


@lru_cache(maxsize=1 << 16)
def _name_likeness(name: str, lemma: str) -> float:
    ours, theirs = set(name.lower().split("_")), set(lemma.lower().split("_"))
    return len(ours & theirs) / len(ours | theirs)


@lru_cache(maxsize=1 << 16)
def _filled(template: str, subject: str, place: str, loose: bool, ssreflect: bool) -> str:
    text = template.format(subject, place)
    if not loose:
        return text
    if text.startswith("rewrite "):
        return text if ssreflect else f"e{text}"
    return text.replace("apply ", "eapply ", 1)
