"""What a file defines, as Coq saw it. Repair compares two versions of these."""

from collections.abc import Sequence
from typing import Any, NamedTuple


class Binder(NamedTuple):
    """An argument, a premise or a field."""

    name: str  # empty if it has none
    type: str
    is_implicit: bool
    is_dependent: bool  # whether the rest of the type mentions it
    is_proof: bool
    is_recursive: bool  # of a constructor, whether an induction has a hypothesis for it


class Arity(NamedTuple):
    """A global's type, taken apart at its outer products."""

    binders: tuple[Binder, ...]
    result: str
    parameters: int  # of a constructor, the binders that are its type's own


class Definition(NamedTuple):
    """A constant, a lemma, an inductive type or a constructor."""

    name: str  # with the modules around it
    line: int
    text: str  # the sentence, if this is the first name that it defines
    owner: str  # of a constructor, its inductive type
    position: int  # of a constructor, among those of its type
    arity: Arity
    # If it has another type within its section: the line on which that ends, and the type.
    in_section: tuple[int, Arity] | None = None

    @property
    def last_name(self) -> str:
        return self.name.rpartition(".")[2]


Definitions = tuple[Definition, ...]


def decoded(rows: Sequence[Any]) -> Definitions:
    """From the plugin's reply, or the JSON of some. Raises `ValueError` if it is neither."""
    try:
        return tuple(map(_definition, rows))
    except TypeError as error:
        raise ValueError(f"a definition is malformed: {error}") from None


def _definition(row: Any) -> Definition:
    name, line, text, owner, position, arity, within = row
    until, inner = within or (0, None)
    _check((name, line, text, owner, position, until), (str, int, str, str, int, int))
    in_section = (until, _arity(inner)) if within else None
    return Definition(name, line, text, owner, position, _arity(arity), in_section)


def _arity(row: Any) -> Arity:
    binders, result, parameters = row
    _check((result, parameters), (str, int))
    for each in binders:
        _check(each, (str, str, bool, bool, bool, bool))
    return Arity(tuple(Binder(*each) for each in binders), result, parameters)


def _check(values: Sequence[object], kinds: tuple[type, ...]) -> None:
    if tuple(map(type, values)) != kinds:
        raise TypeError(f"it has {values!r:.80}")
