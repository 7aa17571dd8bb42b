"""Using a lemma in the place of one that said the same in another form.

Coq's notes name an equivalence for an implication, an equation for its mirror image, or two lemmas
for one.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple, Self

from tactician_store.syntax.tactics import arguments, clauses
from tactician_store.syntax.tree import Node, run_of

_MOST_OMITTED = 3  # variables of the lemma, which a use leaves to Coq
_CLOSERS = ("auto with arith", "lia")
# Each one's successor, and whether that has the sides of the equation the other way round too.
_TURNED = {
    "le_plus_minus": ("Nat.sub_add", True),
    "le_plus_minus_r": ("Nat.sub_add", False),
    "minus_plus": ("Nat.add_sub", False),
}


class Bindings(NamedTuple):
    clause: Node  # from `with` on
    values: list[tuple[str, str]]  # each with its variable, if that is named


class Use(NamedTuple):
    """A lemma in a sentence, with what it is given."""

    whole: Node  # with its own parentheses
    before: Node | None  # the token
    values: list[str]
    bindings: Bindings | None

    @classmethod
    def of(cls, tree: Node, name: Node) -> Self:
        given = arguments(tree.after(name))
        use, around = run_of([name, *given]), tree.path(name)[-1]
        whole = around if around.is_group("(") and around.inner.text == use.text else use
        before = [token for token in tree.tokens() if token.stop <= whole.start]
        rest = tree.after(around) if whole is around else tree.after(name)
        following = [x for x in rest.children if x.start >= whole.stop]
        has_with = following[1:] and following[0].text == "with"
        bindings = _bindings(following[0], arguments(run_of(following[1:]))) if has_with else None
        return cls(whole, before[-1] if before else None, [x.text for x in given], bindings)


def _bindings(keyword: Node, given: Sequence[Node]) -> Bindings:
    values = []
    for each in given:
        inner = each.children[0].inner
        if inner.children[2:] and inner.children[1].text == ":=":
            value = inner[2:]
            is_atom = [x.text for x in arguments(value)] == [value.text]
            values.append((inner.head, value.text if is_atom else f"({value.text})"))
        else:
            values.append(("", each.text))
    return Bindings(run_of([keyword, *given]), values)


def in_two_steps(tree: Node, old: Node) -> Iterator[str]:
    """A rewrite with a lemma whose successor has its sum the other way round."""
    name, (whole, before, values, bindings) = old.text.rpartition(".")[2], Use.of(tree, old)
    if name not in _TURNED or not before or before.text not in ("rewrite", ",", "->", "<-"):
        return
    new, is_mirrored = _TURNED[name]
    values = values[::-1] if name == "minus_plus" and values[1:] else values
    rule = f"({' '.join([new, *values])})" if values else new
    rule += f" {bindings.clause.text}" if bindings else ""
    parts = [*([before] if before.text in ("->", "<-") else []), whole]
    place = run_of([*parts, bindings.clause] if bindings else parts)
    if is_mirrored != (before.text == "<-"):
        forms = (f"<- {rule}, {x}" for x in ("Nat.add_comm", "(Nat.add_comm (_ - _))"))
    else:
        forms = (f"{x}, {rule}" for x in ("Nat.add_comm", "(Nat.add_comm _ (_ - _))"))
    yield from map(place.replaced, forms)


def adapted(tree: Node, old: Node, new: str, helpers: Sequence[str]) -> Iterator[str]:
    """A sentence with other forms of one use, the plainest first."""
    whole, before, values, _ = Use.of(tree, old)
    verb, renamed = before.text if before else "", whole.text.replace(old.text, new, 1)
    if before and verb == "<-":
        yield run_of([before, whole]).replaced(renamed)
    for arrow in {"apply": ("->", "<-"), "rewrite": ("<-",)}.get(verb, ()):
        yield whole.replaced(f"{arrow} {renamed}")
    clause = next(
        (x for x in reversed(clauses(tree.source)) if x.start <= old.start < x.stop), None
    )
    if clause and verb == "apply" and clause.stop == whole.stop:
        yield clause.replaced(f"symmetry; apply {renamed}")
        yield clause.replaced(f"rewrite {renamed}; reflexivity")
        for helper in helpers:
            for branches in (f"[|apply {new}]", f"[apply {new}|]"):
                yield clause.replaced(f"eapply {helper}; {branches}")
        yield from (clause.replaced(closer) for closer in _CLOSERS)
    splits = [(values[:count], values[count:]) for count in range(len(values), 0, -1)][
        :_MOST_OMITTED
    ]
    splits += [([*values, *"_" * count], []) for count in range(1, _MOST_OMITTED + 1)]
    for inner, outer in splits:
        applied = f"({' '.join([new, *inner])})"
        for head in ("proj1", "proj2", *(() if outer else ("eq_sym",))):
            yield whole.replaced(f"({' '.join([head, applied, *outer])})")
