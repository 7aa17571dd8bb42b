"""Putting a goal's own terms in a stored tactic, where that had those of the stored goal."""

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping

from tactician_store.candidates.wording import last_name
from tactician_store.replay.alignment import Alignment, Subterm
from tactician_store.syntax import lexer
from tactician_store.syntax.tree import Node, parse
from tactician_store.terms import Kind, Tree

_LARGEST = 80  # nodes of a term that an author would write out


def with_terms(
    tactic: str,
    variables: Collection[str],
    alignment: Alignment,
    printed: Callable[[Subterm], str | None],
) -> Mapping[Node, str]:
    """The parts of a tactic whose counterparts differ by more than a name, each with a new text.

    `variables` are the hypotheses that it names. A term in parentheses is known by its variables,
    names, numerals and size, since only Coq could read its notations.
    """
    changes: dict[Node, str] = {}

    def visit(node: Node) -> None:
        found = None
        if node.is_group("("):
            found = _counterpart(node, variables, alignment)
        elif node.text in variables and (term := alignment.variable(node.text)):
            found = None if _is_variable(term.tree) else term
        if found and found.tree.size <= _LARGEST and (text := printed(found)):
            changes[node] = text if text.isidentifier() else f"({text})"
        else:
            for child in node.children:
                visit(child)

    for child in parse(tactic).children[1:]:
        visit(child)
    return changes


def _counterpart(group: Node, variables: Collection[str], alignment: Alignment) -> Subterm | None:
    tokens = [x for x in group.tokens() if x.text not in "()"]
    written = [x.text for x in tokens if x.text in variables]
    names = {last_name(x.text) for x in tokens if x.kind is lexer.Kind.NAME} - set(variables)
    numerals = _between_variables(
        (x.text in variables, x.kind is lexer.Kind.NUMBER) for x in tokens
    )
    best: tuple[int, Tree] | None = None
    for old in alignment.terms if written else ():
        if not 1 < old.size <= _LARGEST:
            continue
        parts = list(_as_written(old))
        if [x.name for x in parts if x.kind is Kind.VARIABLE] == written and names <= {
            last_name(str(x.name)) for x in old.subterms(implicit=False)
        }:
            values = _between_variables((x.kind is Kind.VARIABLE, not x.variables()) for x in parts)
            if any(numerals) and numerals != values:
                continue
            misfit = abs(len(parts) - len(tokens))
            if misfit <= 1 + len(tokens) // 4 and (best is None or misfit < best[0]):
                best = misfit, old
    if best is None or _is_renaming(best[1], (new := alignment.terms[best[1]]).tree):
        return None
    return new


def _between_variables(parts: Iterable[tuple[bool, bool]]) -> list[int]:
    """Given whether each part is a variable and whether it counts: how many do in each gap."""
    counts = [0]
    for is_variable, does_count in parts:
        counts[-1] += does_count
        counts += [0] * is_variable
    return counts


def _as_written(tree: Tree) -> Iterator[Tree]:
    """About one node for each token. A term with no variable may be a numeral, so it is one."""
    yield tree
    for arg in tree.explicit if tree.variables() else ():
        yield from _as_written(arg)


def _is_variable(tree: Tree) -> bool:
    return tree.kind is Kind.VARIABLE and not tree.args


def _is_renaming(old: Tree, new: Tree) -> bool:
    is_same = old.kind is new.kind and (old.kind is Kind.VARIABLE or old.name == new.name)
    ours, theirs = old.explicit, new.explicit
    return is_same and len(ours) == len(theirs) and all(map(_is_renaming, ours, theirs))
