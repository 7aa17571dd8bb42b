"""The shapes of stored equations, with no names, as `conjecture/templates.mli` reads them."""

from collections import Counter
from collections.abc import Collection

import numpy as np

from tactician_store.index.corpus import Corpus, SegmentRows
from tactician_store.records import Goal
from tactician_store.terms import Kind, Name, Tree, tree_of

_MOST_TEMPLATES = 200
_MOST_READ = 600  # statements of one part of a corpus
_LONGEST_STATEMENT = 48  # in bytes of its tree's last line
_MOST_FUNCTIONS = 3  # on the left, as in the plugin's patterns
_RIGHT_SIZES = range(4, 14)  # enumeration finds smaller sides at once
_NO_DATA = (Kind.ARROW, Kind.FORALL, Kind.LITERAL)


def templates(corpus: Corpus) -> list[str]:
    """The commonest first."""
    counts = Counter(shape for part in corpus.parts for shape in _of_part(part))
    return [shape for shape, _ in counts.most_common(_MOST_TEMPLATES)]


def _of_part(part: SegmentRows) -> list[str]:
    segment, columns = part.segment, part.segment.columns
    rows = segment.starts("proof")[:-1]
    rows = rows[part.mask[rows]]
    rows = rows[columns["tree_moves.lengths"][columns["goal"][rows]] <= _LONGEST_STATEMENT]
    rows = rows[np.linspace(0, len(rows) - 1, min(len(rows), _MOST_READ)).astype(int)]
    known: dict[int, list[str]] = segment.remembered("templates", dict)
    known |= {row: shapes(segment.goal(row)) for row in rows.tolist() if row not in known}
    return [shape for row in rows.tolist() for shape in known[row]]


def shapes(goal: Goal) -> list[str]:
    """Those of a statement that is an equation with no premise: one for each side that can lead."""
    tree, domains = tree_of(goal.conclusion), list[Tree]()
    while tree and tree.kind is Kind.FORALL:
        domain, tree = tree.args
        domains.insert(0, domain)
    if not (tree and str(tree.name).endswith("Logic.eq") and len(tree.args) == 3):
        return []
    types: dict[Name, Tree | None] = dict(enumerate(domains, 1))
    named = tree.variables()
    types |= {x: tree_of(t) for x, t in zip(goal.names, goal.hypotheses, strict=True) if x in named}
    parameters = {name for name, typ in types.items() if typ and typ.kind in _NO_DATA}
    sides = tree.args[1:]
    return [x for x in (_shape(*sides, parameters), _shape(*sides[::-1], parameters)) if x]


def _shape(left: Tree, right: Tree, parameters: Collection[Name]) -> str | None:
    """Types and functions among the arguments are part of the function that takes them."""
    variables: dict[Name, int] = {}
    functions: dict[Name, int] = {}

    def written(tree: Tree) -> list[str]:
        if tree.kind not in (Kind.GLOBAL, Kind.VARIABLE, Kind.BOUND):
            return [""]
        if tree.kind is not Kind.GLOBAL and not tree.args:
            return [str(variables.setdefault(tree.name, len(variables)))]
        data = [each for each in tree.explicit if each.args or each.name not in parameters]
        head = f"{functions.setdefault(tree.name, len(functions))}/{len(data)}"
        return [head, *(word for each in data for word in written(each))]

    first, known = written(left), len(variables)
    second, calls = written(right), sum("/" in word for word in first)
    is_plain = "" not in (*first, *second) and 0 < known == len(variables)
    fits = 0 < calls <= _MOST_FUNCTIONS and len(second) in _RIGHT_SIZES
    return " ".join([*first, *second]) if is_plain and fits else None
