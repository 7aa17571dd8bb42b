"""Using a lemma in the place of one that said the same in another form.

Coq's notes name an equivalence for an implication, an equation for its mirror image, or two lemmas
for one.
"""

from collections.abc import Iterator, Sequence

from tactician_store.syntax.tactics import arguments, clauses
from tactician_store.syntax.tree import Node, run_of

_MOST_OMITTED = 3  # variables of the lemma, which a use leaves to Coq
_CLOSERS = ("auto with arith", "lia")


def adapted(tree: Node, old: Node, new: str, helpers: Sequence[str]) -> Iterator[str]:
    """A sentence with other forms of one use, the plainest first."""
    given = arguments(tree.after(old))
    use, around = run_of([old, *given]), tree.path(old)[-1]
    is_enclosed = around.is_group("(") and around.inner.text == use.text
    whole = around if is_enclosed else use
    before = [token for token in tree.tokens() if token.stop <= whole.start][-1:]
    verb, values = before[0].text if before else "", [each.text for each in given]
    renamed = whole.text.replace(old.text, new, 1)
    if verb == "<-":
        yield run_of([*before, whole]).replaced(renamed)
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
