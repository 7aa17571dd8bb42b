"""A tree as text for someone who is debugging. Coq cannot read it."""

from tactician_store.terms.tree import Kind, Tree

_SIGNS = {Kind.BOUND: "#", Kind.EVAR: "?e", Kind.META: "?", Kind.PROJECTION: "."}
_FORMS = {
    Kind.FORALL: "forall {}, {}",
    Kind.ARROW: "{} -> {}",
    Kind.FUN: "fun {} => {}",
    Kind.LET: "let {} : {} in {}",
    Kind.DEFINED: "{} := {}",
}


def printed(tree: Tree, *, full: bool = False) -> str:
    """As `forall nat, (le #1 n)`. With `full`, names are whole and implicit arguments in braces."""

    def text(tree: Tree) -> str:
        parts = []
        for i, arg in enumerate(tree.args):
            if not tree.is_implicit(i):
                is_bare = arg.kind is Kind.BRANCH or not (arg.args if full else arg.explicit)
                parts.append(text(arg) if is_bare else f"({text(arg)})")
            elif full:
                parts.append(f"{{{text(arg)}}}")
        match tree.kind:
            case Kind.MATCH:
                return " ".join(["match", *parts, "end"])
            case Kind.BRANCH:
                return f"| {'_ ' * min(int(tree.name), 99)}=> {parts[0]}"
            case Kind.FIX:
                return "fix " + " with ".join(parts)
            case Kind.APPLY:
                return " ".join(parts)
            case kind if kind in _FORMS:
                return _FORMS[kind].format(*parts)
        name = str(tree.name)
        if not full and tree.kind in (Kind.GLOBAL, Kind.PROJECTION):
            name = name.rpartition(".")[2]
        return " ".join([_SIGNS.get(tree.kind, "") + name, *parts])

    return text(tree)
