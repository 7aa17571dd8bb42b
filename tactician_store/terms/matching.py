"""First-order matching. Nothing is reduced or unfolded, and implicit arguments count.

A metavariable under a binder may stand for a term that mentions the bound variable. Such a value is
`loose`, and has a meaning only under as many binders as the metavariable was.
"""

from collections.abc import Collection, Mapping

from tactician_store.terms.tree import Kind, Name, Tree


def match(
    pattern: Tree, tree: Tree, known: Mapping[Name, Tree] | None = None
) -> dict[Name, Tree] | None:
    """The values of the metavariables, added to those `known`, that make the pattern the tree.

    One with arguments takes the front of an application: `?f x` fits `g a x`.
    """
    values = dict(known or ())
    depths: dict[Name, int] = {}

    def fits(pattern: Tree, tree: Tree, depth: int) -> bool:
        if not pattern.has_meta:
            return pattern == tree
        args = tree.args
        if pattern.kind is Kind.META:
            if (count := len(pattern.args)) and count > tree.applied:
                return False
            value, args = tree.function(count), args[len(args) - count :]
            if values.setdefault(pattern.name, value) != value:
                return False
            if value.loose and depths.setdefault(pattern.name, depth) != depth:
                return False
        elif not pattern.has_head_of(tree):
            return False
        for i, arg in enumerate(args):
            if not fits(pattern.args[i], arg, depth + pattern.binds(i)):
                return False
        return True

    return values if fits(pattern, tree, 0) else None


def substitute(pattern: Tree, values: Mapping[Name, Tree]) -> Tree:
    """The pattern with values in place of its metavariables. One that has none stays."""
    if not pattern.has_meta:
        return pattern
    args = tuple([substitute(arg, values) for arg in pattern.args])
    if pattern.kind is Kind.META and pattern.name in values:
        return values[pattern.name].apply(args)
    if pattern.kind is Kind.APPLY:
        return args[0].apply(args[1:])
    return Tree(pattern.kind, pattern.name, args, pattern.implicit)


def as_pattern(tree: Tree, variables: Collection[str] | None = None) -> Tree:
    """These variables, or else all, become metavariables of the same names."""
    made: dict[Tree, Tree] = {}

    def visit(tree: Tree) -> Tree:
        if (found := made.get(tree)) is None:
            is_meta = tree.kind is Kind.VARIABLE and (variables is None or tree.name in variables)
            kind = Kind.META if is_meta else tree.kind
            found = made[tree] = Tree(kind, tree.name, tuple(map(visit, tree.args)), tree.implicit)
        return found

    return visit(tree)
