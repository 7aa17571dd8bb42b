"""All that is known of a project's changes, as one proof sees it."""

import re
from dataclasses import dataclass, field
from functools import cached_property
from itertools import product

from tactician_store.changes.comparing import Changes, Family, Reshaping
from tactician_store.changes.rules import Rule
from tactician_store.replay.tokens import tokens

_MOST_BRIDGES = 12
_FUNCTION = re.compile(r"[^\W\d][\w'.]{2,}|[-+*/<>=?&^~]+")


@dataclass(frozen=True)
class Evidence:
    """`lessons` are from the edits that have mended other proofs."""

    changes: Changes = field(default_factory=Changes)
    lessons: tuple[Rule, ...] = ()
    module: str = ""
    line: int = 0

    @cached_property
    def reshapings(self) -> list[Reshaping]:
        return self.changes.reshapings(self.module, self.line)

    @cached_property
    def families(self) -> list[Family]:
        return list(self.changes.families(self.module, self.line).values())

    @cached_property
    def redefined(self) -> dict[str, list[str]]:
        """Each definition that has another body, with the new definitions that this mentions."""
        new = {own.last_name for _, own in self.changes.added}
        bodies = (pair.new.definition for pair in self.changes.rewritten)
        return {x.last_name: [w for w in dict.fromkeys(tokens(x.text)) if w in new] for x in bodies}

    @cached_property
    def exchanged(self) -> list[tuple[str, str]]:
        """Each name or operator that a body has lost, with each that it has gained."""
        found: list[tuple[str, str]] = []
        for pair in self.changes.rewritten:
            old, new = (_functions(side.definition.text) for side in (pair.old, pair.new))
            found += product((x for x in old if x not in new), (x for x in new if x not in old))
        return list(dict.fromkeys(found))[:_MOST_BRIDGES]

    @cached_property
    def bridges(self) -> list[str]:
        """The new equations about those, newest first, which may say what their old bodies did."""
        about = {*self.redefined, *(name for names in self.redefined.values() for name in names)}
        found = [
            own.last_name
            for module, own in self.changes.added
            if module != self.module or own.line < self.line
            if {"=", "<->", "↔"} & (words := set(tokens(own.arity.result))) and about & words
        ]
        return found[::-1][:_MOST_BRIDGES]


def _functions(definition: str) -> list[str]:
    return list(dict.fromkeys(filter(_FUNCTION.fullmatch, tokens(definition))))
