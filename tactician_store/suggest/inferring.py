"""Working out from the store what a goal's text needs to have imported."""

import re
from collections import Counter
from collections.abc import Callable, Iterator, Sequence

from tactician_store.amend.retired import UMBRELLAS
from tactician_store.coq.prefixes import neutral
from tactician_store.errors import ErrorInfo, ErrorKind
from tactician_store.find.directory import is_under
from tactician_store.results import FoundLemma
from tactician_store.suggest.pasted import constants

Lookup = Callable[[str], Sequence[FoundLemma]]  # the stored globals of a name, likeliest first

_MOST_CHOICES = 3
# What the standard library's notations need, which the store does not know.
_NOTATIONS = (
    (r"\[", ("List", "ListNotations")),
    (r"\+\+|::", ("List",)),
    (r"%Z\b", ("ZArith",)),
    (r"%N\b", ("NArith",)),
    (r"%R\b", ("Reals",)),
    (r"%Q\b", ("QArith",)),
    (r"[=<]\?|[/^](?!\\)(?<!\\/)", ("Arith",)),
    (r"&&|\|\|", ("Bool",)),
    (r'"', ("String",)),
    (r"[∀∃→↔∧∨¬≠≤≥λ]", ("Utf8",)),
)
_BY_NAME = UMBRELLAS | {"Q": "QArith", "positive": "PArith", "mod": "Arith"}


class Inference:
    """Proposes more modules for as long as Coq cannot read a term."""

    def __init__(self, term: str, lookup: Lookup) -> None:
        self._term, self._lookup = term, lookup

    def after(self, error: ErrorInfo, taken: Sequence[str]) -> Iterator[list[str]]:
        """Each is all the modules to try next, the likeliest first."""
        if error.kind == ErrorKind.UNKNOWN_REFERENCE and error.name:
            choices = self._homes(error.name)
        else:
            needs = (modules for sign, modules in _NOTATIONS if re.search(sign, self._term))
            usual = [module for modules in needs for module in modules]
            # A library's notation may come with the file that has one of the names.
            homes = (self._homes(name)[:1] for name in constants(self._term))
            choices = [usual, *(modules for some in homes for modules in some)]
        for modules in choices:
            if new := [each for each in dict.fromkeys(modules) if each not in taken]:
                yield [*taken, *new]

    def _homes(self, name: str) -> list[list[str]]:
        """The files that have most of the term's other names come first."""
        if umbrella := _BY_NAME.get(name.partition(".")[0]):
            return [[umbrella]]
        others = (self._stored(each) for each in constants(self._term) if each != name)
        votes = Counter(module for found in others for module in {x[0] for x in found})
        return sorted(self._stored(name), key=lambda modules: -votes[modules[0]])[:_MOST_CHOICES]

    def _stored(self, name: str) -> list[list[str]]:
        """For each global of the name, its file, and any module within that hides it."""
        found = []
        for each in self._lookup(name):
            file = each.require.removeprefix("Require Import ").removesuffix(".")
            inner = each.written.removesuffix(name).rstrip(".")
            if each.written and is_under(neutral(each.full_name), neutral(name).split(".")[:-1]):
                is_hidden = each.written.endswith(f".{name}")
                found.append([file, f"{file}.{inner}"] if is_hidden else [file])
        return found
