"""Which terms of a goal stand where those of a stored goal did."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from tactician_store.candidates.wording import last_name
from tactician_store.records import Goal
from tactician_store.terms import Kind, Tree, tree_of

_LARGEST = 1500  # nodes of a term that is aligned
_MOST_FACTS = 12  # the newest
_PRODUCTS = (Kind.FORALL, Kind.ARROW)
_APPLICATIONS = (Kind.GLOBAL, Kind.VARIABLE)
_WALKED = (*_APPLICATIONS, *_PRODUCTS, Kind.FUN)


class Subterm(NamedTuple):
    """A term, with where it is in a goal."""

    tree: Tree
    hypothesis: str  # empty for the conclusion
    path: tuple[int, ...]  # the position of each argument on the way down

    def argument(self, position: int) -> "Subterm":
        return Subterm(self.tree.args[position], self.hypothesis, (*self.path, position))

    def explicit(self) -> list["Subterm"]:
        positions = range(len(self.tree.args))
        return [self.argument(at) for at in positions if not self.tree.is_implicit(at)]


class Alignment:
    """Anti-unifies two goals, and goes on below the places at which they differ.

    `terms` has the counterpart of each closed term of the old goal that has one, and `constants`
    that of each constant, by last names. The conclusion has the first say on each.
    Both are empty if a goal was recorded without trees.
    """

    def __init__(self, old: Goal, new: Goal, hypotheses: Mapping[str, str]) -> None:
        self.terms: dict[Tree, Subterm] = {}
        self.constants: dict[str, str] = {}
        ours = dict(zip(old.names, old.hypotheses, strict=True))
        theirs = dict(zip(new.names, new.hypotheses, strict=True))
        matched = [name for name in reversed(old.names) if name in hypotheses][:_MOST_FACTS]
        pairs = [(ours[name], theirs[hypotheses[name]], hypotheses[name]) for name in matched]
        for a, b, where in ((old.conclusion, new.conclusion, ""), *pairs):
            before, after = tree_of(a), tree_of(b)
            if before and after and max(before.size, after.size) <= _LARGEST:
                self._visit(before, Subterm(after, where, ()), is_top=True)

    def variable(self, name: str) -> Subterm | None:
        return self.terms.get(Tree(Kind.VARIABLE, name))

    def _visit(self, old: Tree, new: Subterm, *, is_top: bool = False) -> None:
        tree = new.tree
        if not (old.loose or tree.loose):
            self.terms.setdefault(old, new)
        if old.kind in _PRODUCTS or tree.kind in _PRODUCTS:
            self._products(old, new)
        elif old.kind in _WALKED and old.has_head_of(tree):
            if old.kind is Kind.GLOBAL:
                self.constants.setdefault(last_name(str(old.name)), last_name(str(old.name)))
            for position, arg in enumerate(old.args):
                if not old.is_implicit(position):
                    self._visit(arg, new.argument(position))
        elif old.kind in _APPLICATIONS and tree.kind in _APPLICATIONS:
            ours, theirs = old.explicit, new.explicit()
            if is_top and len(ours) != len(theirs):
                return
            if old.kind is tree.kind is Kind.GLOBAL:
                self.constants.setdefault(last_name(str(old.name)), last_name(str(tree.name)))
            elif old.kind is tree.kind and old.args:
                function = Subterm(Tree(tree.kind, tree.name), "", ())
                self.terms.setdefault(Tree(old.kind, old.name), function)
            for a, b in _paired(ours, theirs):
                self._visit(a, b)

    def _products(self, old: Tree, new: Subterm) -> None:
        ours, theirs = list[Tree](), list[Subterm]()
        while old.kind in _PRODUCTS:
            ours += old.args[:1] * (old.kind is Kind.ARROW)
            old = old.args[1]
        while new.tree.kind in _PRODUCTS:
            theirs += [new.argument(0)] * (new.tree.kind is Kind.ARROW)
            new = new.argument(1)
        for a, b in ((old, new), *_paired(ours, theirs)):
            self._visit(a, b, is_top=True)


def _paired(old: Sequence[Tree], new: Sequence[Subterm]) -> Iterator[tuple[Tree, Subterm]]:
    """In order. If there are not equally many, each goes with the next that starts as it does."""
    if len(old) == len(new):
        yield from zip(old, new, strict=True)
        return
    left = list(new)
    for tree in old:
        alike = (at for at, x in enumerate(left) if x.tree.kind is tree.kind)
        if (at := next((at for at in alike if left[at].tree.name == tree.name), None)) is not None:
            yield tree, left[at]
            del left[: at + 1]


def products(tree: Tree) -> int:
    """How many names `intros` would introduce."""
    count = 0
    while tree.kind in _PRODUCTS:
        tree, count = tree.args[1], count + 1
    return count
