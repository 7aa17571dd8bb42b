"""The lemmas of a file that a repair has mended, and that Coq still holds as admitted."""

from collections.abc import Mapping
from dataclasses import replace

from tactician_store.results import Outcome

# By full names, what each mended lemma rests on. That is None if it was not looked up.
Beneath = Mapping[str, tuple[str, ...] | None]


class Mended:
    def __init__(self, beneath: Beneath) -> None:
        self.beneath = dict(beneath)

    def with_outcome(self, name: str, outcome: Outcome) -> Outcome:
        """Note an outcome. Gives it with what its mended premises rest on, in their place."""
        if outcome.proof is None or outcome.place is None:
            return outcome
        if outcome.assumptions is not None:
            names = (x for each in outcome.assumptions for x in self._under(each))
            outcome = replace(outcome, assumptions=tuple(dict.fromkeys(names)))
        self.beneath[name] = outcome.assumptions
        return outcome

    def _under(self, name: str) -> tuple[str, ...]:
        return (name,) if (known := self.beneath.get(name)) is None else known
