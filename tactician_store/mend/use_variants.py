"""Other ways to write one use of a lemma: for other sides, arguments or premises."""

from collections.abc import Callable, Iterator
from itertools import combinations, pairwise
from typing import NamedTuple

from tactician_store.mend.case import MendContext
from tactician_store.syntax.lexer import Kind
from tactician_store.syntax.shapes import Shape
from tactician_store.syntax.tactics import arguments, brackets, branches, clauses, mentions
from tactician_store.syntax.tree import Node, parse, run_of

_APPLIES = ("apply", "eapply", "exact", "refine")
_TAKES_A_TERM = (
    *_APPLIES,
    "proof",
    "destruct",
    "edestruct",
    "elim",
    "case",
    "generalize",
    "inversion",
)
_OTHER_ARROW = {"<-": "->", "->": "<-"}
_IN_HYPOTHESIS = Shape("in $name:NAME")
_NUMBERED_BINDING = Shape("( $number:NUMBER := $_:ANY* )")  # as in `with (1 := H)`
_MOST_ARGUMENTS = 9


class LemmaUse(NamedTuple):
    """One mention of a lemma, and the clause of a sentence in which it stands."""

    clause: Node
    name: Node

    @property
    def before(self) -> list[Node]:
        """What leads up to the name: tokens, whole groups, and the brackets that are still open."""
        nodes = (child for node in self.clause.path(self.name) for child in node.children)
        return [node for node in nodes if node.stop <= self.name.start]

    @property
    def is_rewritten(self) -> bool:
        return any("rewrite" in node.text for node in self.before)

    @property
    def arguments(self) -> list[Node]:
        """What the lemma is applied to. It has no arguments where it is itself one."""
        *_, verb, last = "", "", *(node.text for node in self.before if node.text != "@")
        if last in ("(", ",", "<-", "->", ":=") or (verb if last == ":" else last) in _TAKES_A_TERM:
            return arguments(self.clause.after(self.name))[:_MOST_ARGUMENTS]
        return []

    @property
    def term(self) -> Node:
        explicit = [node for node in self.before[-1:] if node.text == "@"]
        return run_of([*explicit, self.name, *self.arguments])

    def with_term(self, new: str) -> str:
        term, around = self.term, self.clause.path(self.name)[-1]
        is_enclosed = around.is_group("(") and around.inner.text == term.text
        return term.replaced(new if is_enclosed else f"({new})")


# It gives new sentences, each with a key that is the same for the same change to another use.
Variants = Iterator[tuple[object, str]]
UseChange = Callable[[MendContext, LemmaUse], Variants]


def uses_in(text: str, name: str) -> list[LemmaUse]:
    """The uses of a name in a sentence, each with the innermost clause that has it."""
    found = {x: LemmaUse(clause, x) for clause in clauses(text) for x in mentions(clause)}
    return [use for use in found.values() if use.name.text == name]


def turned(context: MendContext, use: LemmaUse) -> Variants:
    """Rewriting the other way, or using the equation the other way round."""
    return enumerate(_turned(context, use))


def _turned(context: MendContext, use: LemmaUse) -> Iterator[str]:
    clause, before = use.clause, use.before
    verbs = [node.text for node in before if "rewrite" in node.text or node.text == "=>"]
    later = [token for token in clause.tokens() if token.start > use.name.start]
    if verbs and verbs[-1] != "=>":
        yield from _rewritten_back(context, use)
    elif applies := next((node for node in before if node.text in _APPLIES), None):
        if arrow := next((node for node in before if node.text in _OTHER_ARROW), None):
            yield arrow.replaced(_OTHER_ARROW[arrow.text])
        places = (x.parts["name"] for x in _IN_HYPOTHESIS.search(clause))
        if place := next((x.text for x in places if x.start > use.name.start), None):
            yield clause.suffixed(f"; symmetry in {place}")
            yield applies.prefixed(f"symmetry in {place}; ")
        elif [x.text for x in before[: before.index(applies)]] in ([], ["by"], ["now"]):
            yield applies.prefixed("symmetry; ")
        else:
            applied = run_of([applies, clause.after(applies)])
            yield applied.replaced(f"(symmetry; {applied.text})")
    pairs = pairwise(token for token in later if token.text != "[")
    if arrow := next(
        (b for a, b in pairs if a.text in ("=>", "as") and b.text in _OTHER_ARROW), None
    ):
        yield arrow.replaced(_OTHER_ARROW[arrow.text])


def _rewritten_back(context: MendContext, use: LemmaUse) -> Iterator[str]:
    """A rule of `rewrite` has its direction, a count, occurrences and a pattern, then the lemma."""
    before, rule = use.before, use.name
    while before[-1].text in ("(", "@"):
        rule = before.pop()
    if context.is_ssreflect:
        touching, first = before.copy(), rule
        while touching[1:] and not first.lead and _is_modifier(touching[-1]):
            first = touching.pop()
        if first.lead:
            yield first.prefixed("-")
        elif touching[-1].text == "-" and touching[-1].lead:
            yield touching[-1].replaced("")
    while _is_count(before[-1]):
        rule = before.pop()
    if (arrow := before[-1]).text == "<-":
        yield arrow.removed_up_to(rule)
    else:
        yield arrow.replaced("<-") if arrow.text == "->" else rule.prefixed("<- ")


def _is_modifier(node: Node) -> bool:
    return _is_count(node) or node.head in ("[", "{")


def _is_count(node: Node) -> bool:
    return node.kind is Kind.NUMBER or node.text in ("!", "?")


def _symmetric(context: MendContext, use: LemmaUse) -> Variants:
    """The term under `eq_sym`, with as many more arguments as it may need."""
    for more in range(5):
        inner = use.term.text + " _" * more
        inner = f"({inner})" if " " in inner else inner
        yield more, use.with_term(f"{'esym' if context.is_ssreflect else 'eq_sym'} {inner}")


def _permuted(_: MendContext, use: LemmaUse) -> Variants:
    for given, span in _argument_lists(use):
        padded = [*given, "_"]
        for i, j in sorted(combinations(range(len(padded)), 2), key=lambda x: x[1] - x[0]):
            new = padded.copy()
            new[i], new[j] = new[j], new[i]
            if new != padded and (j - i <= 2 or len(given) <= 4):
                yield (i, j), span.replaced(" ".join(new[:-1] if j < len(given) else new))
    numbers = [match.parts["number"] for match in _NUMBERED_BINDING.search(use.clause)]
    for shift in (1, -1) if numbers else ():
        yield shift, use.clause.edited({x: str(int(x.text) + shift) for x in numbers})
    if use.arguments and "next" not in use.term.text:  # it is applied to one more later
        head, last = use.term[:-1].text, use.arguments[-1].text
        yield "later", use.with_term(f"fun next => {head} next {last}")


def _with_other_arity(context: MendContext, use: LemmaUse) -> Variants:
    for given, span in _argument_lists(use):
        for filler in ("_", f"ltac:({context.any_closer})"):
            for i in range(len(given) + 1):
                yield (filler, i), span.replaced(" ".join([*given[:i], filler, *given[i:]]))
        for i in range(len(given)):
            yield ("less", i), span.replaced(" ".join([*given[:i], *given[i + 1 :]]))
            yield ("open", i), span.replaced(" ".join([*given[:i], "_", *given[i + 1 :]]))
        yield "none", span.removed_back_to(use.name)
    for more in range(4) if not use.arguments else ():
        yield more, use.with_term(f"{use.term.text}{' _' * more} ltac:({context.any_closer})")


def _argument_lists(use: LemmaUse) -> Iterator[tuple[list[str], Node]]:
    following = use.clause.after(use.name)
    bindings = arguments(following[1:]) if following.head == "with" else []
    for parts in filter(None, (use.arguments, bindings)):
        yield [part.text for part in parts], run_of(parts)


def _with_other_goals(context: MendContext, use: LemmaUse) -> Variants:
    """A new premise leaves a new goal, and premises in another order leave theirs so."""
    clause, closer = use.clause, context.any_closer
    if use.is_rewritten and context.is_ssreflect:
        terms = [node for node in clause.path(use.name) if node.is_group("(")]
        yield "done", (terms or [use.name])[-1].suffixed(" //")
    elif use.is_rewritten and not clause.find("by"):
        yield "by", clause.suffixed(f" by {closer}")
    elif not (use.is_rewritten or context.is_ssreflect or use.name is mentions(clause)[0]):
        return
    yield from _exchanged_branches(clause)
    endings = [" => //", "; last first"] if context.is_ssreflect else []
    endings += [f"; [{closer} | ..]", f"; [.. | {closer}]"]
    endings += [f"; [{'| ' * skipped}{closer} | ..]" for skipped in (1, 2, 3)]
    endings += [f"; try {closer}", *(f"; swap {first} {first + 1}" for first in (1, 2, 3))]
    yield from ((ending, clause.suffixed(ending)) for ending in endings)


def _exchanged_branches(clause: Node) -> Variants:
    """Those of the `; [ | ]` that follows a clause."""
    for bracket in brackets(tree := parse(clause.source)):
        if tree.source[clause.stop : bracket.start].strip() == ";":
            pairs = enumerate(pairwise(branches(bracket)))
            yield from ((f"branches {at}", a.swapped(b)) for at, (a, b) in pairs)


LIKELY: tuple[UseChange, ...] = (turned, _permuted, _with_other_goals)
UNLIKELY: tuple[UseChange, ...] = (_symmetric, _with_other_arity)
