"""Giving intro patterns and lists of tactics the cases that an inductive type has now."""

import re
from collections.abc import Callable, Collection, Sequence
from itertools import dropwhile, pairwise
from operator import le

from tactician_store.changes.binders import origins
from tactician_store.changes.comparing import Family, Reshaping
from tactician_store.definitions import Arity, Binder
from tactician_store.syntax.shapes import Shape
from tactician_store.syntax.tactics import body, branches, intro_patterns
from tactician_store.syntax.tree import Node, parse

# A name for a new binder, which must not be among the names that are given.
Namer = Callable[[Binder, Collection[str]], str]
# A binder's position, and whether this stands for the hypothesis of an induction about it.
_Slot = tuple[int, bool]

_INDUCTIONS = ("induction", "elim")
_NUMBERED = Shape("$_:constructor|econstructor $number:NUMBER")


def fitting(text: str, family: Family) -> list[int]:
    """Where the brackets start that may take the old type apart, and the lists that may follow."""
    tree, count = parse(text), len(family.old)
    found = []
    for group in (x for run in intro_patterns(text) for x in run.walk()):
        cases = _cases(group)
        widths = (len(_slots(arity, has_hypotheses=True)) for _, arity in family.old)
        if len(cases) == count and all(map(le, (len(x.items()) for x in cases), widths)):
            found.append(group.start)
    lists = {b.start for a, b in pairwise(tree.tokens()) if a.text == ";" and b.text == "["}
    groups = (x for x in tree.walk() if x.is_group("[") and x.start in lists)
    return found + [x.start for x in groups if len(branches(x)) == count and family.has_other_cases]


def with_cases(
    text: str, starts: Collection[int], family: Family, namer: Namer, *, from_end: bool = False
) -> str:
    """The text with the brackets that start at some places changed as the type was."""
    is_induction = parse(text).find(*_INDUCTIONS) is not None
    for start in sorted(starts, reverse=True):
        group = next(x for x in parse(text).walk() if x.start == start and _cases(x))
        is_pattern = any(run.start <= start < run.stop for run in intro_patterns(text))
        old = {name: (arity, x) for (name, arity), x in zip(family.old, _cases(group), strict=True)}
        cases = []
        for name, arity in family.new:
            was, case = old.get(name) or _most_alike(arity, old.values())
            if not is_pattern:
                cases.append(case.text if name in old else "")
                continue
            items, taken = [x.text for x in case.items()], [x.text for x in group.tokens()]
            taken = taken if name in old else items
            slots = _slots(was, is_induction), _slots(arity, is_induction)
            sources = origins(was.binders, arity.binders, from_end=from_end)
            new = _names(items, *slots, sources, arity.binders, namer, taken)
            is_kept = new == items
            cases.append(case.text if is_kept else (", " if group.head == "(" else " ").join(new))
        text = group.replaced(_written(group, cases))
    return text


def with_intros(text: str, own: Reshaping, known: Collection[str], namer: Namer) -> str:
    """`intros` for a lemma's new statement, of whose binders those `known` are introduced."""
    pattern = next(iter(intro_patterns(text)), None)
    if pattern is None or not pattern.items() or body(text).head not in ("intro", "intros", "move"):
        return text
    sources = origins(own.old.binders, own.new.binders)
    old, new = (
        [(at, False) for at, _ in dropwhile(lambda x: x[1].name in known, enumerate(arity.binders))]
        for arity in (own.old, own.new)
    )
    items = [x.text for x in pattern.items()]
    names = _names(items, old, new, sources, own.new.binders, namer, items)
    verb = body(text).children[0]
    plural = {verb: "intros"} if verb.text == "intro" and names[1:] else {}
    return text if names == items else pattern.edited({pattern: " ".join(names)} | plural)


def with_numbers(text: str, family: Family) -> str:
    """`constructor 2` goes on meaning the same constructor."""
    now = {name: str(at + 1) for at, (name, _) in enumerate(family.new)}
    numbers = {str(at + 1): now.get(name) for at, (name, _) in enumerate(family.old)}
    found = (match.parts["number"] for match in _NUMBERED.search(parse(text)))
    return parse(text).edited({x: numbers.get(x.text) or x.text for x in found})


def _names(
    items: Sequence[str],
    old: Sequence[_Slot],
    new: Sequence[_Slot],
    sources: Sequence[int | None],
    binders: Sequence[Binder],
    namer: Namer,
    taken: Collection[str],
) -> list[str]:
    """A pattern that left its last names to Coq still does."""
    given: dict[object, str] = dict(zip(old, items, strict=False))
    known, found = [given.get((sources[at], is_about)) for at, is_about in new], list[str]()
    count = max((at + 1 for at, item in enumerate(known) if item), default=0)
    is_whole = len(items) >= len(old) and bool(items or not old)
    for (at, is_about), item in list(zip(new, known, strict=True))[: None if is_whole else count]:
        binder = binders[at]
        if is_about:
            about = found[-1] if found[-1].isidentifier() and found[-1] != "_" else ""
            binder = binder._replace(name=f"IH{about}", is_proof=False)
        found.append(item or namer(binder, [*taken, *found]))
    return [*found, *items[len(old) :]]


def _most_alike(arity: Arity, old: Collection[tuple[Arity, Node]]) -> tuple[Arity, Node]:
    """A new case gets the names of an old one with the same types, so that its proof may serve."""

    def kinds(own: Arity) -> list[object]:
        return [binder.is_proof or binder.type for binder in own.binders]

    for was, case in reversed(list(old)):
        if kinds(was) == kinds(arity):
            return arity, case
    return Arity((), "", 0), parse("")


def _written(group: Node, cases: Sequence[str]) -> str:
    """With the spacing that the brackets had. On several lines, each case keeps its own."""
    old = _cases(group)
    if len(old) == len(cases):
        whole = group.edited(dict(zip(old, cases, strict=True)))
        return whole[group.start : len(whole) - len(group.source) + group.stop]
    bars = [x for x in group.children if x.text == "|"]
    leads = [bar.lead for bar, case in zip(bars, old, strict=False) if case.children]
    lead = max(leads, key=len, default=" " * ("| " in group.text))
    spaces = [bool(case.lead) for case in old[1:] if case.children]
    is_spaced = any(spaces) if spaces else bool(lead)
    inner = group.text[1:-1]
    before, after = inner[: len(inner) - len(inner.lstrip())], inner[len(inner.rstrip()) :]
    text = f"{lead}|{' ' * is_spaced}".join(cases).strip(" ")
    text = re.sub(r"\| *(?=\|)", "| ", text)
    return f"[{before * bool(cases[0])}{text}{after * bool(cases[-1])}]"


def _cases(group: Node) -> list[Node]:
    if group.is_group("["):
        return branches(group)
    return [group.inner] if group.is_group("(") and len(group.inner.split(",")) > 1 else []


def _slots(arity: Arity, has_hypotheses: bool) -> list[_Slot]:
    own = range(arity.parameters, len(arity.binders))
    more = [(at, True) for at in own if has_hypotheses and arity.binders[at].is_recursive]
    return sorted([*((at, False) for at in own), *more])
