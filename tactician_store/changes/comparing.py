"""Holding the definitions of some modules against their old ones."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from tactician_store.changes.binders import is_reshaped
from tactician_store.changes.rules import Rule, between_terms
from tactician_store.definitions import Arity, Definition, Definitions
from tactician_store.replay.tokens import tokens

_RENAMING_ROUNDS = 3  # a renamed definition may mention another
_NEVER = 2**31


class Placed(NamedTuple):
    module: str
    definition: Definition


class Pair(NamedTuple):
    """One global, before and after."""

    old: Placed
    new: Placed

    def arities(self, module: str, line: int) -> tuple[Arity, Arity]:
        """The two types as a line of a module sees them, which may be within their section."""
        old, new = self.old.definition, self.new.definition
        until, _ = new.in_section or old.in_section or (0, None)
        if module != self.new.module or line >= until:
            return old.arity, new.arity
        return (old.in_section or (0, old.arity))[1], (new.in_section or (0, new.arity))[1]


class Reshaping(NamedTuple):
    """A global whose arguments have changed."""

    name: str  # its last part, as it is now
    old: Arity
    new: Arity


class Family(NamedTuple):
    """An inductive type whose constructors have changed. Renamed ones have their new names."""

    old: tuple[tuple[str, Arity], ...]
    new: tuple[tuple[str, Arity], ...]

    @property
    def has_other_cases(self) -> bool:
        """Whether a constructor was added, removed or moved."""
        return [name for name, _ in self.old] != [name for name, _ in self.new]


@dataclass(frozen=True)
class Changes:
    """All that is known to have changed, in a file and in those that it requires."""

    pairs: tuple[Pair, ...] = ()  # of every global that the changed modules have kept
    added: tuple[Placed, ...] = ()
    removed: tuple[Placed, ...] = ()

    @cached_property
    def renamed(self) -> dict[str, str]:
        """By last names."""
        names = ((x.old.definition.last_name, x.new.definition.last_name) for x in self.pairs)
        return {old: new for old, new in names if old != new}

    @cached_property
    def rewritten(self) -> list[Pair]:
        """Those whose sentences differ in more than layout and new names."""
        return [
            x
            for x in self.pairs
            if x.old.definition.text != x.new.definition.text
            and _words(x.old.definition.text, self.renamed) != _words(x.new.definition.text, {})
        ]

    @cached_property
    def replacements(self) -> list[Rule]:
        """The terms that stand where others stood, such as another test in a function's body."""
        texts = ((x.old.definition.text, x.new.definition.text) for x in self.rewritten)
        return list(dict.fromkeys(rule for old, new in texts for rule in between_terms(old, new)))

    def reshapings(self, module: str, line: int) -> list[Reshaping]:
        found = (
            Reshaping(x.new.definition.last_name, *x.arities(module, line)) for x in self._retyped
        )
        return [x for x in found if is_reshaped(x.old.binders, x.new.binders)]

    def families(self, module: str, line: int) -> dict[str, Family]:
        """By the type's name."""
        rows = defaultdict[tuple[str, str], tuple[list[_Member], list[_Member]]](lambda: ([], []))
        homes = {_key(x.old): _key(x.new) for x in self.pairs}
        for pair in (x for x in self.pairs if x.new.definition.owner):
            name, sides = pair.new.definition.last_name, rows[_owner(pair.new)]
            for side, placed, arity in zip(sides, pair, pair.arities(module, line), strict=True):
                side.append((placed.definition.position, name, arity))
        for at, some in enumerate((self.removed, self.added)):
            for placed in (x for x in some if x.definition.owner):
                own, owner = placed.definition, homes.get(_owner(placed), _owner(placed))
                rows[owner][at].append((own.position, own.last_name, own.arity))
        found = {
            name: Family(*(tuple(x[1:] for x in sorted(side)) for side in sides))
            for (_, name), sides in rows.items()
            if all(sides)
        }
        return {name: each for name, each in found.items() if _has_changed(each)}

    @cached_property
    def _retyped(self) -> list[Pair]:
        return [x for x in self.pairs if _types(x.old.definition) != _types(x.new.definition)]


_Member = tuple[int, str, Arity]


def compared(
    old: Mapping[str, Definitions], new: Mapping[str, Definitions], unfinished: str | None = None
) -> Changes:
    """Both have the same modules. A global may have moved from one to another.

    Coq has read only the start of the module that is `unfinished`, and the rest may be as it was.
    """
    reached = 0
    if unfinished is not None:
        reached = _last_reached(old[unfinished], new[unfinished])
        new = {**new, unfinished: _with_open_sections(old[unfinished], new[unfinished])}
    before, after = (
        {_key(x): x for x in (Placed(m, d) for m, some in side.items() for d in some)}
        for side in (old, new)
    )
    pairs = [Pair(before[key], each) for key, each in after.items() if key in before]
    removed = [each for key, each in before.items() if key not in after]
    added = [each for key, each in after.items() if key not in before]
    names: dict[str, str] = {}
    for number in range(1 + _RENAMING_ROUNDS):
        found = _moves(removed, added) if not number else _renamings(removed, added, names)
        pairs += (more := list(found))
        names |= {x.old.definition.last_name: x.new.definition.last_name for x in more}
        taken = {_key(placed) for pair in more for placed in pair}
        removed, added = ([x for x in side if _key(x) not in taken] for side in (removed, added))
    removed = [x for x in removed if x.module != unfinished or x.definition.line <= reached]
    return Changes(tuple(pairs), tuple(added), tuple(removed))


def _last_reached(old: Definitions, begun: Definitions) -> int:
    """The line in the old file of the last definition that a reading has come to."""
    names = {each.name for each in begun}
    return max((each.line for each in old if each.name in names), default=0)


def _with_open_sections(old: Definitions, begun: Definitions) -> Definitions:
    """In a section that a reading did not close, only the types within it are known."""
    known, reached = {each.name: each for each in old}, _last_reached(old, begun)

    def settled(own: Definition) -> Definition:
        was = known.get(own.name)
        if was is None or not was.in_section or own.in_section or was.in_section[0] <= reached:
            return own
        return own._replace(arity=was.arity, in_section=(_NEVER, own.arity))

    return tuple(map(settled, begun))


def _moves(removed: Sequence[Placed], added: Sequence[Placed]) -> Iterator[Pair]:
    names = ([x.definition.last_name for x in side] for side in (removed, added))
    return _matched(removed, added, *names)


def _renamings(
    removed: Sequence[Placed], added: Sequence[Placed], names: Mapping[str, str]
) -> Iterator[Pair]:
    """Globals that say the same under another name."""

    def form(own: Definition, names: Mapping[str, str]) -> object:
        names = {**names, own.last_name: ""}
        types = " ; ".join((own.owner, *(x.type for x in own.arity.binders), own.arity.result))
        return tuple(_words(own.text, names)), tuple(_words(types, names))

    olds = [form(x.definition, names) for x in removed]
    return _matched(removed, added, olds, [form(x.definition, {}) for x in added])


def _matched(
    removed: Sequence[Placed],
    added: Sequence[Placed],
    olds: Iterable[object],
    news: Iterable[object],
) -> Iterator[Pair]:
    """Those with equal keys, in order, where each side has as many."""
    groups = defaultdict[object, tuple[list[Placed], list[Placed]]](lambda: ([], []))
    for side, (some, keys) in enumerate(((removed, olds), (added, news))):
        for placed, key in zip(some, keys, strict=True):
            groups[key][side].append(placed)
    for old, new in groups.values():
        yield from map(Pair, old, new) if len(old) == len(new) else ()


def _has_changed(family: Family) -> bool:
    if family.has_other_cases:
        return True
    pairs = ((a, b) for (_, a), (_, b) in zip(*family, strict=True))
    return any(is_reshaped(a.binders[a.parameters :], b.binders[b.parameters :]) for a, b in pairs)


def _types(own: Definition) -> object:
    return own.arity.binders, own.in_section and own.in_section[1].binders


def _key(placed: Placed) -> tuple[str, str]:
    return placed.module, placed.definition.name


def _owner(placed: Placed) -> tuple[str, str]:
    return placed.module, placed.definition.owner


def _words(text: str, names: Mapping[str, str]) -> list[str]:
    return [names.get(word, word) for word in tokens(text)]
