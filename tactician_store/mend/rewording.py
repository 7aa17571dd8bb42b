"""Small changes to one sentence: its patterns, its branches, and its tactics."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import pairwise

from tactician_store.errors import ErrorKind
from tactician_store.mend.case import FailureCase, Idea, Ideas, MendContext
from tactician_store.mend.draft import Draft, reworded
from tactician_store.syntax.lexer import Kind
from tactician_store.syntax.shapes import Shape, rules
from tactician_store.syntax.tactics import (
    binders,
    body,
    brackets,
    branches,
    clauses,
    intro_patterns,
    outer_clauses,
)
from tactician_store.syntax.tree import Node, parse, without_item

_STRONGER = rules(
    ("$verb:apply|auto|assumption|constructor|destruct|rewrite|exists", "e$verb"),
    ("exact", "apply"),
    ("trivial", "auto"),
    ("$verb:auto|eauto with $_:NAME|NUMBER+", "$verb with *"),
    ("$verb:auto|eauto $;", "$verb with *"),
    ("$verb:intuition|firstorder $;", "$verb lia"),
    ("$verb:intuition|firstorder $;", "$verb auto with *"),
    ("simpl", "cbn"),
    ("cbn", "simpl"),
    ("intro", "intros"),
    ("rewrite", "setoid_rewrite"),
    ("left", "right"),
    ("right", "left"),
    ("proj1", "proj2"),
    ("proj2", "proj1"),
)
_MOST_PLACES = 8  # in a sentence, at which one change is tried
_COUNTED = Shape("$direction:-? $_:NUMBER? $_:!? $rule:ANY*")  # a rule of SSReflect's `rewrite`
_QUALIFIERS = [Shape(each) for each in ("with $_:ANY+ $", "at $_:NUMBER+ $", "in $_:NAME $")]


def ideas(case: FailureCase) -> Ideas:
    about_branches = case.attempt.error.kind == ErrorKind.BRANCHES
    for at, cost in case.suspicion.items():
        yield Idea((0.2 if about_branches else 1.2) + cost, partial(_drafts, case, at, _branches))
        yield Idea(1.0 + cost, partial(_drafts, case, at, _patterns))
        yield Idea(1.4 + cost, partial(_drafts, case, at, _tactics))
        yield Idea(2.2 + cost, partial(_drafts, case, at, _less))
    if case.attempt.failed and case.attempt.at in case.suspicion:
        yield Idea(2.6, partial(_drafts, case, case.attempt.at, _cut_short))


def _drafts(
    case: FailureCase, at: int, change: Callable[[MendContext, str], Iterator[str]]
) -> Iterator[Draft]:
    return (reworded(case.draft, at, new) for new in change(case.context, case.draft[at].text))


def _branches(context: MendContext, text: str) -> Iterator[str]:
    """One branch more or less, or two exchanged."""
    found = brackets(tree := body(text))
    of_tactics = {b for a, b in pairwise(tree.tokens()) if a.text == ";"}
    closers = {x: context.any_closer if x.children[0] in of_tactics else "" for x in found}
    for bracket in found:
        parts = branches(bracket)
        alike = [each for each in found if len(branches(each)) == len(parts)]
        outer = [x for x in alike if not any(y.start < x.start < y.stop for y in alike)]
        for at in reversed(range(len(parts) + 1)):
            fillers = [*dict.fromkeys((closers[bracket], ""))]
            fillers += [part.text for part in parts[max(at - 1, 0) : at + 1]]
            yield from (tree.edited(dict([_new_branch(bracket, at, x)])) for x in fillers)
            if alike[1:] and bracket is alike[0]:
                yield tree.edited(dict(_new_branch(x, at, closers[x]) for x in outer))
        yield from _swapped_or_fewer(parts)


def _new_branch(bracket: Node, at: int, filler: str) -> tuple[Node, str]:
    """The branch that a new one goes beside, and the text of both."""
    bar, parts = " | " if " | " in bracket.text or filler else "|", branches(bracket)
    if at < len(parts):
        return parts[at], (filler + bar if filler else bar.lstrip()) + parts[at].text
    return parts[-1], parts[-1].text + (bar + filler if filler else bar.rstrip())


def _swapped_or_fewer(items: list[Node]) -> Iterator[str]:
    for at, (a, b) in enumerate(pairwise(items)):
        yield a.swapped(b)
        yield without_item(items, at)
    if items[1:]:
        yield without_item(items, len(items) - 1)


def _patterns(_: MendContext, text: str) -> Iterator[str]:
    return other_patterns(text, ("_", "?"))


def other_patterns(text: str, fillers: Sequence[str]) -> Iterator[str]:
    """One of the fillers more among the names that are introduced, one less, or two exchanged."""
    for pattern in intro_patterns(text):
        tree = parse(text)
        before = [x for x in tree.tokens() if x.stop <= pattern.start][-1]
        if before.text == "intro":
            for filler in fillers:
                yield before.replaced(f"intros {filler}")
            continue
        inner = [(x, " ") for group in brackets(pattern) for x in branches(group)]
        for run, mark in ((pattern, " "), *inner, *_tuples(pattern)):
            names = run.items() if mark == " " else run.split(mark.strip())
            for filler in (mark.join(each.split()) for each in fillers):
                yield from (x.prefixed(filler + mark) for x in names)
                yield from (x.suffixed(mark + filler) for x in names[-1:])
            yield from _swapped_or_fewer(names)
        # A conjunction that has grown nests further.
        for name in (x for group in brackets(pattern) for x in binders(group.inner)):
            yield from (
                name.replaced(f"[{fillers[0]} {name.text}]"),
                name.replaced(f"[{name.text} {fillers[0]}]"),
            )


def _tuples(pattern: Node) -> Iterator[tuple[Node, str]]:
    """What stands in each `(a & b)` and `(a, b)`, with the mark between its items."""
    for inner in (x.inner for x in pattern.walk() if x.is_group("(")):
        yield from ((inner, mark) for mark in (" & ", ", ") if inner.split(mark.strip())[1:])


def _tactics(context: MendContext, text: str) -> Iterator[str]:
    tree, closer = body(text), context.any_closer
    for shape, template in _STRONGER:
        places = sorted(shape.search(tree), key=lambda match: match.whole.start)
        yield from (match.rewritten(template) for match in places[:_MOST_PLACES])
    tokens = tree.tokens()
    # An arrow with no word after it is likelier to be an intro pattern than an implication.
    bare = [a for a, b in pairwise(tokens) if b.kind not in (Kind.NAME, Kind.NUMBER)] + tokens[-1:]
    for among in (bare, tokens):
        for old, new in (("->", "<-"), ("<-", "->")):
            yield from [x.replaced(new) for x in among if x.text == old][:_MOST_PLACES]
    yield tree.suffixed(f"; {closer}")
    yield tree.suffixed(f"; try {closer}")
    continued = {a.stop for a, b in pairwise(tokens) if b.text == ";"}
    for clause in clauses(text):
        if clause.stop in continued:
            yield clause.suffixed(f"; try {closer}")
            yield clause.suffixed(f"; {_reordering(context)}")
        elif len(clause.items()) <= 4:
            yield clause.replaced(closer)


def _reordering(context: MendContext) -> str:
    return "last first" if context.is_ssreflect else "revgoals"


def _less(context: MendContext, text: str) -> Iterator[str]:
    """The sentence without a part that has nothing left to do."""
    for a, b in pairwise(outer_clauses(text)):
        yield b.removed_back_to(a)
        yield a.removed_up_to(b)
    for clause in clauses(text):
        if len(clauses(text)) > 1:
            yield clause.prefixed("try ")
        is_list = any(verb in clause.text for verb in ("rewrite", "unfold", "clear"))
        for a, b in pairwise(clause.items()) if is_list else ():
            yield b.removed_back_to(a)
            if context.is_ssreflect and (rule := _COUNTED.fullmatch(b)):
                yield rule.rewritten("$direction?$rule")
                yield b.prefixed("/= ")
        if where := next((x.whole for shape in _QUALIFIERS for x in shape.search(clause)), None):
            kept = clause[: -len(where.children)]
            pairs = pairwise(clause.tokens())
            verbs = (a for a, b in pairs if a.text == "apply" and b.text != ":")
            changes = {x: "eapply" for x in verbs if x.start < kept.stop}
            yield clause.edited(changes | {where.with_lead(): ""})


def _cut_short(_: MendContext, text: str) -> Iterator[str]:
    """The sentence, stopped early. What it leaves is then solved in some other way."""
    yield (bare := _unclosed(text))
    for clause in reversed(outer_clauses(bare)):
        yield f"{clause.cut_after()}."
        if "rewrite" in clause.text:
            yield from (f"{item.cut_after()}." for item in clause.items()[-2:0:-1])


def prefixes(sentence: str, name: str) -> Iterator[str]:
    """Sentences that do what one does before it comes to a name, longest first."""
    if not (found := body(sentence).find(name)):
        return
    for clause in reversed(outer_clauses(sentence)):
        if clause.stop <= found.start:
            yield _unclosed(f"{clause.cut_after()}.")
        elif "rewrite" in clause.text:
            done = [item for item in clause.items()[1:] if item.stop <= found.start]
            yield from (_unclosed(f"{item.cut_after()}.") for item in done[-1:])


def _unclosed(sentence: str) -> str:
    """A sentence less the `by` or `now` that would have it solve its goal."""
    tree = parse(sentence)
    return tree[:1].removed_up_to(tree[1:]) if tree.head in ("by", "now") else sentence
