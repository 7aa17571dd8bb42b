"""Trying what has mended other proofs, and the lemmas that came with a new definition."""

from collections.abc import Iterator
from functools import partial
from itertools import product

from tactician_store.changes.rules import Rule
from tactician_store.mend import library
from tactician_store.mend.case import FailureCase, Idea, Ideas
from tactician_store.mend.draft import TACTIC, Draft, Sentence, reworded, spliced
from tactician_store.replay.tokens import tokens
from tactician_store.syntax.tactics import body, clauses

_FEW = 4  # suspects
_MOST_UNFOLDED = 12


def ideas(case: FailureCase) -> Ideas:
    evidence = case.context.evidence
    places = dict(list(({case.attempt.at: 0.0} | case.suspicion).items())[:_FEW])
    for at, cost in places.items():
        for more, is_insertion in ((0.02, False), (0.2, True)):
            if rules := [rule for rule in evidence.lessons if is_insertion != bool(rule.old)]:
                yield Idea(more + cost / 4, partial(_by_lessons, case, at, rules))
        if evidence.redefined:
            yield Idea(0.25 + cost / 2, partial(_by_new_definitions, case, at))
        if evidence.exchanged:
            yield Idea(0.35 + cost / 2, partial(_by_the_library, case, at))
        if evidence.changes.added and case.attempt.states[at].focused:
            yield Idea(0.3 + cost / 2, partial(_by_unfolding, case, at))


def _by_the_library(case: FailureCase, at: int) -> Iterator[Draft]:
    """Rewriting a body's new function back into its old one."""
    lemmas, goal = library.bridges(case.attempt.stepper, case.context), case.goal(at)
    text = case.draft[at].text if case.draft[at:] else ""
    places = ["", *(f" in {x}" for x in (goal.names if goal else ()) if x in tokens(text))]
    back = "-" if case.context.is_ssreflect else "<- "
    for count, lemma, arrow, place in product(("", "?"), lemmas, (back, ""), places):
        yield from _with_rule(case, at, Rule("", f"rewrite {arrow}{count}{lemma}{place}"))
    for each in library.with_kin(case.attempt.stepper, case.context, text):
        yield reworded(case.draft, at, each)


def _by_unfolding(case: FailureCase, at: int) -> Iterator[Draft]:
    """A new definition in the goal may stand where its body stood."""
    goal = case.goal(at)
    assert goal is not None
    new = {own.last_name for _, own in case.context.evidence.changes.added}.difference(goal.names)
    terms = zip(("", *goal.names), (goal.conclusion, *goal.hypotheses), strict=True)
    found = [(name, word) for name, term in terms for word in tokens(term.text) if word in new]
    found += [("*", word) for _, word in found]
    for name, word in list(dict.fromkeys(found))[:_MOST_UNFOLDED]:
        yield from _with_rule(case, at, Rule("", f"unfold {word}{name and f' in {name}'}"))


def _by_lessons(case: FailureCase, at: int, rules: list[Rule]) -> Iterator[Draft]:
    for rule in rules:
        yield from _with_rule(case, at, rule)


def _by_new_definitions(case: FailureCase, at: int) -> Iterator[Draft]:
    evidence, is_ssreflect = case.context.evidence, case.context.is_ssreflect
    comma = "" if is_ssreflect else ","
    for name, helpers in evidence.redefined.items():
        if listed := ", ".join(helpers):
            yield from _with_rule(case, at, Rule(f"unfold {name}", f"unfold {name}, {listed}"))
            yield from _with_rule(case, at, Rule("", f"unfold {listed}"))
    for count in ("", "!", "?"):
        for lemma in evidence.bridges:
            yield from _with_rule(case, at, Rule("rewrite", f"rewrite {count}{lemma}{comma}"))
            for name in evidence.redefined:
                yield from _with_rule(case, at, Rule(f"unfold {name}", f"rewrite {count}{lemma}"))
            for place in ("", *([] if is_ssreflect else [" in *"])):
                yield from _with_rule(case, at, Rule("", f"rewrite {count}{lemma}{place}"))


def _with_rule(case: FailureCase, at: int, rule: Rule) -> Iterator[Draft]:
    """A tactic that was put in may go before a sentence, or after any of its clauses."""
    draft = case.draft
    text = draft[at].text if draft[at:] and draft[at].role == TACTIC else ""
    if rule.old:
        yield from (reworded(draft, at, new) for new in rule.variants(text))
        return
    if case.attempt.states[at].focused:
        yield spliced(draft, at, at, Sentence(case.context.sentence(rule.new)))
    for clause in clauses(text):
        if clause.stop < body(text).stop:
            yield reworded(draft, at, clause.suffixed(f"; {rule.new}"))
