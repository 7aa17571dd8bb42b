"""Anti-unification: what two trees have in common, and where they differ."""

from typing import NamedTuple

from tactician_store.terms.tree import Kind, Name, Tree


class Generalisation(NamedTuple):
    pattern: Tree
    differences: dict[Name, tuple[Tree, Tree]]  # by metavariable, from left to right

    @property
    def left(self) -> dict[Name, Tree]:
        """The values with which the pattern is the first tree."""
        return {meta: pair[0] for meta, pair in self.differences.items()}

    @property
    def right(self) -> dict[Name, Tree]:
        return {meta: pair[1] for meta, pair in self.differences.items()}


def generalise(left: Tree, right: Tree, *, heads: bool = False) -> Generalisation:
    """The most special pattern that matches both. A difference that recurs is one metavariable.

    Those are numbered from 0, or from past any that the trees have. With `heads`, applications
    to equally many arguments are taken apart even if their functions differ: `a + b` and `a * c`
    give `?0 a ?1`, and not `?0`.
    """
    taken = (each for tree in (left, right) if tree.has_meta for each in tree.subterms())
    numbers = (t.name for t in taken if t.kind is Kind.META and isinstance(t.name, int))
    first = max(numbers, default=-1) + 1
    metas: dict[tuple[Tree, Tree, int], int] = {}

    def meta(a: Tree, b: Tree, depth: int) -> int:
        # Under more binders, the same index is another variable.
        return metas.setdefault((a, b, depth if a.loose or b.loose else 0), first + len(metas))

    def visit(a: Tree, b: Tree, depth: int) -> Tree:
        if a == b:
            return a
        if a.has_head_of(b) and (a.kind is not Kind.APPLY or a.args[0].has_head_of(b.args[0])):
            args = [visit(x, b.args[i], depth + a.binds(i)) for i, x in enumerate(a.args)]
            return Tree(a.kind, a.name, tuple(args), a.implicit)
        if not (heads and (count := a.applied) and count == b.applied):
            return Tree(Kind.META, meta(a, b, depth))
        name = meta(a.function(count), b.function(count), depth)
        args = [visit(a.args[i], b.args[i], depth) for i in range(-count, 0)]
        return Tree(Kind.META, name, tuple(args), a.implicit >> (len(a.args) - count))

    pattern = visit(left, right, 0)
    return Generalisation(pattern, {name: (a, b) for (a, b, _), name in metas.items()})
