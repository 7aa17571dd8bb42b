"""Names for what a changed definition adds to a pattern. None hides a global or a hypothesis."""

from collections.abc import Callable, Collection
from itertools import chain, count

from tactician_store.definitions import Binder
from tactician_store.replay.tokens import is_name, outside_brackets, tokens

_RELATIONS = {"=": "eq", "<>": "ne", "<=": "le", "<": "lt", ">=": "ge", ">": "gt"}
_LONGEST_STEM = 12


def name_for(binder: Binder, taken: Collection[str], is_global: Callable[[str], bool]) -> str:
    if binder.is_proof:
        is_plain = binder.name and not is_global(binder.name) and binder.name != "H"
        wanted = binder.name if is_plain else f"H{_stem(binder)}"
    elif binder.name and not is_global(binder.name):
        wanted = binder.name
    else:
        wanted = (binder.name or next(filter(is_name, tokens(binder.type)), "x"))[0].lower()
    # Coq numbers the names that it makes up, so a number here could shift those.
    names = chain((wanted, f"{wanted}'", f"{wanted}''"), (f"{wanted}_{n}" for n in count()))
    return next(x for x in names if x not in taken and not is_global(x))


def _stem(binder: Binder) -> str:
    if 1 < len(binder.name) <= _LONGEST_STEM:
        return binder.name
    words = tokens(binder.type)
    outer = [words[at] for at in outside_brackets(words)]
    if relation := next((_RELATIONS[x] for x in reversed(outer) if x in _RELATIONS), None):
        return relation
    heads = (x.rpartition(".")[2] for x in outer if is_name(x) and len(x) > 1)
    return next(heads, "new")[:_LONGEST_STEM].lower()
