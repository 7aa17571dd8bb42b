"""A term as a head with arguments."""

from collections.abc import Iterator
from enum import StrEnum
from typing import Final

Name = str | int


class Kind(StrEnum):
    """The kinds of heads. Each comment gives the tree's name, and then its arguments."""

    GLOBAL = "g"  # the kernel's full name; what it is applied to
    VARIABLE = "v"  # the name of a hypothesis or section variable; what it is applied to
    BOUND = "b"  # the de Bruijn index, from 1; what it is applied to
    EVAR = "e"  # a number from 0, within one term; what it is applied to
    META = "?"  # the name or number of a pattern's metavariable; what it is applied to
    PROJECTION = "p"  # a primitive field's full name; the record, then what it is applied to
    LITERAL = "l"  # a sort or primitive value as text, or "array"; an array's elements
    FORALL = "A"  # none; the domain and the body
    ARROW = ">"  # none; the premise and the conclusion. It binds no variable.
    FUN = "F"  # none; the domain and the body
    LET = "L"  # none; the value, its type and the body
    MATCH = "M"  # the inductive type's full name; the scrutinee, then a BRANCH for each constructor
    BRANCH = "|"  # how many variables it binds; the body
    FIX = "R"  # none; the bodies of a fix or cofix, in each of which all of them are bound
    APPLY = "@"  # none; a FUN, LET, MATCH or FIX, then what it is applied to
    DEFINED = "="  # none; the type and the value of a hypothesis that has one


_BINDERS = frozenset({Kind.FORALL, Kind.FUN, Kind.LET, Kind.BRANCH, Kind.FIX})
_BOUND, _META = Kind.BOUND, Kind.META
# The kinds that can be applied, each with the number of its arguments that belong to the head.
_OWN_ARGUMENTS = {
    **dict.fromkeys((Kind.GLOBAL, Kind.VARIABLE, Kind.BOUND, Kind.EVAR, Kind.META), 0),
    **dict.fromkeys((Kind.PROJECTION, Kind.APPLY), 1),
}


class Tree:
    """A tree never changes. Equality ignores `implicit`, since `Arguments` can alter that.

    Bit i of `implicit` is set if argument i was implicit where the term was recorded.
    `size` counts a shared subterm each time. `loose` is the greatest de Bruijn index that points
    out of the tree, and so 0 if it is closed.
    """

    __slots__ = ("_hash", "args", "has_meta", "height", "implicit", "kind", "loose", "name", "size")

    def __init__(
        self, kind: Kind, name: Name = "", args: tuple["Tree", ...] = (), implicit: int = 0
    ) -> None:
        self.kind: Final = kind
        self.name: Final = name
        self.args: Final = args
        self.implicit: Final = implicit
        size, height, has_meta, digest = 1, 0, kind is _META, hash((kind, name))
        loose = int(name) if kind is _BOUND else 0
        for arg in args:
            size += arg.size
            digest = hash((digest, arg._hash))
            if arg.height > height:
                height = arg.height
            if arg.loose > loose:
                loose = arg.loose
            if arg.has_meta:
                has_meta = True
        if loose and kind in _BINDERS:
            loose = max(0, *(arg.loose - self.binds(i) for i, arg in enumerate(args)))
        self.size: Final[int] = size
        self.height: Final[int] = height + 1
        self.loose: Final[int] = loose
        self.has_meta: Final[bool] = has_meta
        self._hash: Final[int] = digest

    def __hash__(self) -> int:
        return self._hash

    def __eq__(self, other: object) -> bool:
        return self is other or (
            isinstance(other, Tree)
            and self._hash == other._hash
            and self.kind is other.kind
            and self.name == other.name
            and self.args == other.args
        )

    def __reduce__(self) -> tuple[object, ...]:
        # The hash of a string differs from one process to another.
        return Tree, (self.kind, self.name, self.args, self.implicit)

    def __repr__(self) -> str:
        return f"Tree({self.kind.name}, {self.name!r}, {self.args!r})"

    def has_head_of(self, other: "Tree") -> bool:
        """Whether the two have the same kind, name and number of arguments."""
        is_same = self.kind is other.kind and self.name == other.name
        return is_same and len(self.args) == len(other.args)

    def binds(self, position: int) -> int:
        """How many more variables are bound in one of its arguments than around it."""
        if self.kind not in _BINDERS:
            return 0
        if self.kind is Kind.FIX:
            return len(self.args)
        return int(self.name) if self.kind is Kind.BRANCH else int(position == len(self.args) - 1)

    def is_implicit(self, position: int) -> bool:
        return bool(self.implicit >> position & 1)

    @property
    def explicit(self) -> tuple["Tree", ...]:
        """The arguments that are not implicit."""
        return tuple(arg for i, arg in enumerate(self.args) if not self.implicit >> i & 1)

    def subterms(self, *, implicit: bool = True) -> Iterator["Tree"]:
        """Each distinct subterm once, outer and left ones first, starting with the tree itself."""
        seen, waiting = set(), [self]
        while waiting:
            if (tree := waiting.pop()) not in seen:
                seen.add(tree)
                yield tree
                waiting += reversed(tree.args if implicit else tree.explicit)

    def variables(self) -> list[str]:
        """The hypotheses and section variables that it names, from left to right."""
        names = (str(tree.name) for tree in self.subterms() if tree.kind is Kind.VARIABLE)
        return list(dict.fromkeys(names))

    @property
    def applied(self) -> int:
        """How many of its last arguments are those of an application."""
        return len(self.args) - _OWN_ARGUMENTS.get(self.kind, len(self.args))

    def function(self, count: int) -> "Tree":
        """The tree without its last `count` arguments, which must be among those `applied`."""
        if not count:
            return self
        kept = self.args[:-count]
        if self.kind is Kind.APPLY and len(kept) == 1:
            return kept[0]
        return Tree(self.kind, self.name, kept, self.implicit & ((1 << len(kept)) - 1))

    def apply(self, args: tuple["Tree", ...]) -> "Tree":
        """The tree applied to more arguments, which count as explicit. Nothing is reduced."""
        if not args:
            return self
        if self.kind in _OWN_ARGUMENTS:
            return Tree(self.kind, self.name, self.args + args, self.implicit)
        return Tree(Kind.APPLY, "", (self, *args))
