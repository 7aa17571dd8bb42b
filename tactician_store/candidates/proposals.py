"""Candidates from Coq's environment and the goal's structure, and stock tactics."""

import itertools
from collections.abc import Sequence

import numpy as np

from tactician_store.candidates import stock
from tactician_store.candidates.habits import Habits
from tactician_store.candidates.neighbours import Votes
from tactician_store.candidates.wording import last_name
from tactician_store.coq.runner import Proposal
from tactician_store.predict.learned.inputs import ANATOMY_MEASURES, LEAD_MEASURES, Table

_UNMATCHED = LEAD_MEASURES.index("unmatched")
_IS_HYPOTHESIS = LEAD_MEASURES.index("hypothesis")
_GROWTH = LEAD_MEASURES.index("growth")
_RECURSIVE = ANATOMY_MEASURES.index("recursive")


def propose_stock(table: Table, *, product: bool, ssreflect: bool) -> None:
    for text in (*stock.GENERAL, *stock.FOR_PRODUCTS * product, *stock.SSREFLECT * ssreflect):
        table.put(table.row(text), f"stock {text}")


def propose_hints(table: Table, hints: Sequence[str]) -> None:
    for kind, templates in stock.HINT_FORMS.items():
        for template, hint in itertools.product(templates, hints):
            table.put(table.row(template.format(hint)), f"kind {kind}")
    if hints:
        table.put(table.row(f"eauto using {', '.join(hints)}"), "combined using_fitting")


def propose_fitting(
    table: Table, proposals: Sequence[Proposal], votes: Votes, habits: Habits, *, ssreflect: bool
) -> None:
    by_kind: dict[str, list[Proposal]] = {}
    for lead in proposals:
        by_kind.setdefault(lead.kind, []).append(lead)
    for forms, first in (
        (stock.LEMMA_FORMS, "lead specificity"),
        (stock.ANATOMY_FORMS, "anatomy constructors"),
    ):
        rows, used, extras = [], [], []
        for kind, plain in forms.items():
            templates = stock.SSREFLECT_FORMS.get(kind, plain) if ssreflect else plain
            for rank, lead in enumerate(by_kind.get(kind, ())):
                loose = forms is stock.LEMMA_FORMS and lead.measures[_UNMATCHED] > 0
                vote = votes.names.get(last_name(lead.subject), 0.0) ** 0.5
                for number, template in enumerate(templates):
                    text = template.format(lead.subject, lead.place)
                    rows.append(row := table.row(_with_evars(text, ssreflect) if loose else text))
                    table.put(row, f"kind {kind}")
                    used.append(lead)
                    extras.append((1 / (1 + rank) ** 0.5, 0.0, vote, loose, number))
        if rows:
            columns = np.array(extras)
            columns[:, 1] = np.log1p(habits.uses([lead.subject for lead in used]))
            table.put_block(rows, "lead rank", columns)
            table.put_block(rows, first, np.array([lead.measures for lead in used]) / 100)
    _combine(table, by_kind, ssreflect)
    # A tactic that the file defines is meant to be used there, even if it has not been yet.
    for lead in by_kind.get("ltac", ()):
        table.put(table.row(lead.subject), "common lately", 1.5)


def _with_evars(text: str, ssreflect: bool) -> str:
    """The form of a tactic that leaves a lemma's undetermined variables open."""
    if text.startswith("rewrite "):
        return text if ssreflect else f"e{text}"
    return text.replace("apply ", "eapply ", 1)


def _combine(table: Table, by_kind: dict[str, list[Proposal]], ssreflect: bool) -> None:
    def lemmas(kind: str, count: int) -> list[str]:
        return [x.subject for x in by_kind.get(kind, ()) if not x.measures[_IS_HYPOTHESIS]][:count]

    def definitions(kind: str) -> list[str]:
        return [x.subject for x in by_kind.get(kind, ()) if not x.measures[_RECURSIVE]][:4]

    shrinking = [f"?{x.subject}" for x in by_kind.get("rewrite", ()) if x.measures[_GROWTH] < 0]
    for name, subjects in {
        "using_fitting": lemmas("apply", 5) + lemmas("forward", 3),
        "using_related": lemmas("related", 8),
        "firstorder_using": lemmas("related", 3),
        "rewrite_all": shrinking[:6],
        "unfold_all": definitions("unfold"),
        "unfold_all_everywhere": definitions("unfold") + definitions("unfold_everywhere"),
    }.items():
        if len(subjects := list(dict.fromkeys(subjects))) > 1:
            separator = " " if ssreflect and name == "rewrite_all" else ", "
            text = stock.COMBINED[name].format(separator.join(subjects))
            table.put(table.row(text), f"combined {name}")
