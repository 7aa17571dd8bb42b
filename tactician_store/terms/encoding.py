"""A tree as bytes. `coq_plugin/terms/term_tree.ml` writes the same.

The bytes are lines of UTF-8. Each but the last is a head: the letter of its kind, its number of
arguments, `!` or `.` for each argument up to the last implicit one, a space, and its name.

The last line builds the tree on a stack, with one character for each move. Character 32 + 2n
applies head n to the trees on top. Character 33 + 2n pushes again the nth tree that was built with
arguments, which is how subterms are shared. So `n = n` is:

    g0 Coq.Init.Datatypes.nat
    v0 n
    g3! Coq.Init.Logic.eq
     ""$

Here the last line is a space, two quotation marks and a dollar sign.
"""

import re
from functools import lru_cache

from tactician_store.coq.prefixes import neutral
from tactician_store.records import Term
from tactician_store.terms.tree import Kind, Name, Tree

# A term beyond one of these has no tree.
MOST_NODES = 50_000  # with each shared subterm counted every time
DEEPEST = 200  # so that functions on trees may recurse
_MOST_MOVES = 20_000  # which keeps their characters below the surrogates
_MOST_BYTES = 1 << 20

_HEAD = re.compile(r"(.)(0|[1-9][0-9]{0,4})([.!]*) (.*)")
_NONE, _WORD = re.compile(""), re.compile(r"[^\x00- ]+")
_NUMBER, _INDEX = re.compile("0|[1-9][0-9]{0,8}"), re.compile("[1-9][0-9]{0,8}")
# For each kind: its names, and the least and most arguments that it takes.
_FORMS = {
    Kind.GLOBAL: (_WORD, 0, _MOST_MOVES),
    Kind.VARIABLE: (_WORD, 0, _MOST_MOVES),
    Kind.BOUND: (_INDEX, 0, _MOST_MOVES),
    Kind.EVAR: (_NUMBER, 0, _MOST_MOVES),
    Kind.META: (_WORD, 0, _MOST_MOVES),
    Kind.PROJECTION: (_WORD, 1, _MOST_MOVES),
    Kind.LITERAL: (re.compile("[ -~]*"), 0, _MOST_MOVES),
    Kind.FORALL: (_NONE, 2, 2),
    Kind.ARROW: (_NONE, 2, 2),
    Kind.FUN: (_NONE, 2, 2),
    Kind.LET: (_NONE, 3, 3),
    Kind.MATCH: (_WORD, 1, _MOST_MOVES),
    Kind.BRANCH: (_NUMBER, 1, 1),
    Kind.FIX: (_NONE, 1, _MOST_MOVES),
    Kind.APPLY: (_NONE, 2, _MOST_MOVES),
    Kind.DEFINED: (_NONE, 2, 2),
}


class DamagedTreeError(ValueError):
    def __init__(self, reason: str) -> None:
        super().__init__(f"a term's tree is damaged: {reason}")


def tree_of(term: Term) -> Tree | None:
    """None if the term has no tree, or a damaged one. The last few thousand are kept."""
    return _decoded(term.tree) if term.tree else None


@lru_cache(4096)
def _decoded(data: bytes) -> Tree | None:
    try:
        return decode(data)
    except DamagedTreeError:
        return None


def decode(data: bytes) -> Tree:
    """Takes any bytes, in linear time. The standard library's names all start with `Coq`."""
    if len(data) > _MOST_BYTES:
        raise DamagedTreeError("it is too large")
    try:
        *lines, moves = data.decode().split("\n")
    except UnicodeDecodeError:
        raise DamagedTreeError("it is not UTF-8") from None
    if not len(lines) <= len(moves) <= _MOST_MOVES or min(moves, default="") < " ":
        raise DamagedTreeError("its last line does not fit its heads")
    heads = list(map(_head, lines))
    stack: list[Tree] = []
    built: list[Tree] = []
    try:
        for move in map(ord, moves):
            if move & 1:
                stack.append(built[(move >> 1) - 16])
                continue
            tree, arity = heads[(move >> 1) - 16]
            if arity:
                if arity > len(stack):
                    raise DamagedTreeError("a head lacks arguments")
                tree = Tree(tree.kind, tree.name, tuple(stack[-arity:]), tree.implicit)
                if tree.size > MOST_NODES or tree.height > DEEPEST:
                    raise DamagedTreeError("it is too large")
                del stack[-arity:]
                built.append(tree)
            stack.append(tree)
    except IndexError:
        raise DamagedTreeError("it refers to a part that it does not have") from None
    if len(stack) != 1:
        raise DamagedTreeError("its parts are not joined")
    return stack[0]


@lru_cache(16384)
def _head(line: str) -> tuple[Tree, int]:
    """The head as a tree with no arguments, and how many it takes."""
    if (found := _HEAD.fullmatch(line)) is None or found[1] not in _FORMS:
        raise DamagedTreeError("a head cannot be read")
    kind, arity, marks, text = Kind(found[1]), int(found[2]), found[3], found[4]
    names, least, most = _FORMS[kind]
    if marks and kind not in (Kind.GLOBAL, Kind.META):
        raise DamagedTreeError("a head that cannot have implicit arguments has some")
    if not (names.fullmatch(text) and max(least, len(marks)) <= arity <= most):
        raise DamagedTreeError("a head has the wrong name or number of arguments")
    name: Name = text
    if kind in (Kind.GLOBAL, Kind.PROJECTION, Kind.MATCH):
        name = neutral(text)
    elif kind is not Kind.LITERAL and kind is not Kind.VARIABLE and _NUMBER.fullmatch(text):
        name = int(text)
    implicit = int("0" + marks[::-1].replace("!", "1").replace(".", "0"), 2)
    return Tree(kind, name, (), implicit), arity


def check_recorded(data: bytes) -> None:
    """Raises `DamagedTreeError` unless the bytes could be the tree of a recorded term."""
    tree = decode(data)
    if tree.loose or tree.has_meta:
        raise DamagedTreeError("it has a variable that nothing binds")


def encode(tree: Tree) -> bytes:
    """Empty if the tree is beyond the limits. Equal subterms get the marks of the first."""
    if tree.size > MOST_NODES or tree.height > DEEPEST:
        return b""
    heads: dict[str, int] = {}
    built: dict[Tree, int] = {}
    moves: list[int] = []

    def visit(tree: Tree) -> None:
        if tree in built:
            moves.append(33 + 2 * built[tree])
            return
        for arg in tree.args:
            visit(arg)
        marks = "".join(".!"[tree.is_implicit(i)] for i in range(len(tree.args))).rstrip(".")
        line = f"{tree.kind}{len(tree.args)}{marks} {tree.name}"
        moves.append(32 + 2 * heads.setdefault(line, len(heads)))
        if tree.args:
            built[tree] = len(built)

    visit(tree)
    if len(moves) > _MOST_MOVES:
        return b""
    data = "\n".join([*heads, "".join(map(chr, moves))]).encode()
    return data if len(data) <= _MOST_BYTES else b""
