"""Uses of the lemmas that the user named."""

from itertools import product

from tactician_store.candidates.forms import HINT_FORMS
from tactician_store.candidates.gathering import Gathering


def propose(gathering: Gathering) -> None:
    table, hints = gathering.table, gathering.context.hints
    for kind, templates in HINT_FORMS.items():
        for template, hint in product(templates, hints):
            table.put(table.row(template.format(hint)), f"kind {kind}")
    if hints:
        table.put(table.row(f"eauto using {', '.join(hints)}"), "combined using_fitting")
