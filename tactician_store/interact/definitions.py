"""The definitions that a goal mentions, briefly."""

import re
from collections.abc import Iterator

from tactician_store.candidates.wording import last_name
from tactician_store.coq.prefixes import neutral
from tactician_store.coq.protocol import TextState
from tactician_store.coq.stepper import Failed, Stepper
from tactician_store.records import Goal
from tactician_store.syntax.lexer import NAME
from tactician_store.terms import Kind, Tree, tree_of

_MOST, _MOST_ASKED, _LONGEST, _SECONDS = 6, 12, 600, 0.5
_KNOWN = ("Coq.Init.", "Coq.Numbers.BinNums.", "Coq.ssr.", "Coq.Reals.Rdefinitions.")
_AFTERWORD = re.compile(r"\n\s*\n|\nArguments ")


def mentioned(stepper: Stepper, state: TextState) -> tuple[str, ...]:
    """Of the first goal: those of its conclusion, and then of its newest hypotheses."""
    found: dict[str, None] = {}
    for names in list(_spellings(stepper.goal(state)))[:_MOST_ASKED]:
        printed = (stepper.query(state, f"Print {name}.", _SECONDS) for name in names)
        said = next((each for each in printed if not isinstance(each, Failed)), [])
        text = " ".join(_AFTERWORD.split("\n".join(said))[0].split())
        if text and not text.startswith("***") and len(found) < _MOST:  # an axiom has no body
            found[text if len(text) <= _LONGEST else f"{text[:_LONGEST]} …"] = None
    return tuple(found)


def _spellings(goal: Goal) -> Iterator[list[str]]:
    """For each global, the names to try. Of the library, only those that the conclusion prints."""
    seen = set[str]()
    for term in (goal.conclusion, *reversed(goal.hypotheses)):
        written = {last_name(name): name for name in re.findall(NAME, term.text)}
        for name in _globals(tree_of(term)):
            short, is_standard = last_name(name), neutral(name).startswith("Coq.")
            is_wanted = not is_standard or (term is goal.conclusion and short in written)
            if is_wanted and name not in seen and not neutral(name).startswith(_KNOWN):
                seen.add(name)
                yield [written[short]] if short in written else [name, short]


def _globals(tree: Tree | None) -> Iterator[str]:
    """Those in the types of binders come last, and those in implicit arguments are left out."""
    pending, seen = [tree] if tree else [], set[Tree]()
    while pending:
        if (each := pending.pop()) not in seen:
            seen.add(each)
            yield from [str(each.name)] if each.kind is Kind.GLOBAL else []
            parts = [x for at, x in enumerate(each.args) if not each.is_implicit(at)]
            pending += parts if each.kind is Kind.FORALL else parts[::-1]
