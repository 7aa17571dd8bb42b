"""The patterns that names, numbers and notations stand for."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence

from tactician_store.find.keys import key
from tactician_store.find.nodes import Form, Pattern, head_of
from tactician_store.find.notations import HOLE, Notations, Shape
from tactician_store.terms import Kind

_LARGEST_UNARY = 100
_DATA, _LOGIC, _NUMBERS = "Coq.Init.Datatypes.", "Coq.Init.Logic.", "Coq.Numbers.BinNums."
_SSRBOOL = "Coq.ssr.ssrbool."
Forms = tuple[Form, ...]


def applied(name: str, *arguments: Pattern) -> Forms:
    """A global, given by its canonical name."""
    return _of_heads([key(name)], arguments)


def of_kind(kind: Kind, *arguments: Pattern, name: str = "") -> Forms:
    return _of_heads([head_of(kind, name)], arguments)


def listed(items: Sequence[Pattern]) -> Forms:
    return applied(f"{_DATA}cons", items[0], listed(items[1:])) if items else applied(f"{_DATA}nil")


def both(first: Pattern, second: Pattern) -> Forms:
    return applied(f"{_LOGIC}and", first, second) + applied(f"{_DATA}andb", first, second)


def existential(body: Pattern) -> Forms:
    return applied(f"{_LOGIC}ex", of_kind(Kind.FUN, "_", body))


class Vocabulary:
    """`canonical` gives the globals that a name may stand for. `unknown` is what stood for none."""

    def __init__(self, notations: Notations, canonical: Callable[[str], set[int]]) -> None:
        self.notations, self._canonical = notations, canonical
        self.unknown: list[str] = []

    def named(self, name: str, arguments: Sequence[Pattern]) -> Forms:
        if name in ("Prop", "Set", "Type"):
            return of_kind(Kind.LITERAL, name=name)
        if not (heads := self._canonical(name)):
            self.unknown.append(name)
        return _of_heads(heads, arguments)

    def number(self, value: int, scope: str) -> Forms:
        unary = applied(f"{_DATA}O") if value <= _LARGEST_UNARY else ()
        for _ in range(value if unary else 0):
            unary = applied(f"{_DATA}S", unary)
        bits = applied(f"{_NUMBERS}xH") if value else ()
        for bit in f"{value:b}"[1:]:
            bits = applied(f"{_NUMBERS}x{'OI'[int(bit)]}", bits)
        integer, natural = (
            applied(f"{_NUMBERS}{x}pos", bits) if value else applied(f"{_NUMBERS}{x}0")
            for x in "ZN"
        )
        real = applied("Coq.Reals.Rdefinitions.IZR", integer)
        by_scope = {"nat": unary, "Z": integer, "N": natural, "positive": bits}
        others = real + self._spelled((str(value),), (), scope)
        return by_scope.get(scope) or sum(by_scope.values(), others)

    def notation(self, shape: Shape, arguments: Sequence[Pattern], scope: str) -> Forms:
        forms = self._spelled(shape, arguments, scope)
        if shape[::2] == (HOLE, HOLE) and len(shape) == 3:
            forms += self._composed(shape[1], *arguments)
        if not forms:
            self.unknown.append(" ".join(token or "_" for token in shape))
        return forms

    def _spelled(self, shape: Shape, arguments: Sequence[Pattern], scope: str) -> Forms:
        meanings = self.notations.meanings.get(shape, set())
        in_scope = {each.head for each in meanings if scope and each.scope == scope}
        elsewhere = {each.head for each in meanings if scope and each.scope} - in_scope
        by_positions = defaultdict[tuple[int | None, ...], set[int]](set)
        for each in meanings:
            if each.head in in_scope or not (in_scope or each.head in elsewhere):
                by_positions[each.positions].add(each.head)
        return tuple(
            Form(
                frozenset(heads),
                tuple(
                    (at, x) for at, x in zip(positions, arguments, strict=True) if at is not None
                ),
            )
            for positions, heads in by_positions.items()
        )

    def _composed(self, operator: str, left: Pattern, right: Pattern) -> Forms:
        """The common notations that stand for more than one global."""
        if operator in ("->", "→"):
            return of_kind(Kind.ARROW, left, right)
        if operator in ("<>", "≠"):
            return applied(f"{_LOGIC}not", applied(f"{_LOGIC}eq", left, right))
        if operator == "!=":
            return applied(f"{_DATA}negb", self._spelled((HOLE, "==", HOLE), (left, right), ""))
        if operator in ("\\in", "\\notin"):
            inside = applied(f"{_SSRBOOL}in_mem", left, applied(f"{_SSRBOOL}mem", right))
            return inside if operator == "\\in" else applied(f"{_DATA}negb", inside)
        if operator == "<":
            return applied("mathcomp.ssreflect.ssrnat.leq", applied(f"{_DATA}S", left), right)
        return ()


def _of_heads(heads: Iterable[int], arguments: Sequence[Pattern]) -> Forms:
    return (Form(frozenset(heads), tuple(enumerate(arguments))),)
