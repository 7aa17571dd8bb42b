"""The lemmas whose statements are like one: they share its rarer names, and read much the same."""

import re
from collections.abc import Iterator, Sequence
from difflib import SequenceMatcher

from tactician_store.candidates.wording import last_name
from tactician_store.records import Term
from tactician_store.replay.declarations import stated
from tactician_store.replay.tokens import tokens
from tactician_store.results import FoundLemma
from tactician_store.terms import Kind, Tree, tree_of

_LEAST_LIKENESS, _MOST_WORDS = 0.55, 400
_BINDERS = re.compile(r"(?:\bforall\b|∀)[^,]*,")
_VARIABLE = re.compile(r"[^\W\d][\d']*")


def telling_names(conclusion: Term) -> list[str]:
    """The last names of its globals, less those in implicit arguments and the types of binders."""
    pending, seen = list(filter(None, [tree_of(conclusion)])), set[Tree]()
    while pending:
        if (each := pending.pop()) not in seen:
            seen.add(each)
            parts = [x for at, x in enumerate(each.args) if not each.is_implicit(at)]
            pending += parts[-1:] if each.kind in (Kind.FORALL, Kind.FUN) else parts
    return sorted({last_name(str(each.name)) for each in seen if each.kind is Kind.GLOBAL})


def most_alike(conclusion: Term, lemmas: Sequence[FoundLemma]) -> Iterator[FoundLemma]:
    """Those that read like it, best first, and each wording once."""
    ours, scored = _words(conclusion.text), dict[tuple[str, ...], tuple[float, FoundLemma]]()
    for lemma in lemmas:
        declared = stated(lemma.statement)
        theirs = _words((declared and declared.proposition) or lemma.statement)
        scored.setdefault(theirs, (SequenceMatcher(None, ours, theirs, False).ratio(), lemma))
    best = sorted(scored.values(), key=lambda each: -each[0])
    return (lemma for likeness, lemma in best if likeness >= _LEAST_LIKENESS)


def _words(claim: str) -> tuple[str, ...]:
    """Variables of one letter are all alike."""
    words = (x for x in tokens(_BINDERS.sub("", claim)) if x not in "()" and x[0] != "%")
    return tuple("_" if _VARIABLE.fullmatch(x) else last_name(x) for x in words)[:_MOST_WORDS]
