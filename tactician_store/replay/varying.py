"""Other wordings of a stored step, for a goal at which it fails."""

from collections.abc import Iterator, Mapping, Sequence
from difflib import SequenceMatcher
from functools import lru_cache

from tactician_store.candidates.analogy import Analogy, analogy
from tactician_store.candidates.table import verb_class
from tactician_store.candidates.wording import last_name, words
from tactician_store.coq.protocol import Proposal
from tactician_store.syntax.shapes import Shape, rules
from tactician_store.syntax.tree import parse

_LOOK_ALIKES = 3
_LEAST_LIKENESS = 0.45
_BY = Shape("by $_:ANY+ $")
_APPLIED = "( $_:@? $lemma:NAME $_+ )"
# Each asks less of the goal than the tactic did.
_LOOSER = rules(
    ("^ $_:apply|eapply|exact|eexact $lemma:NAME $", "eapply $lemma"),
    (f"^ $_:apply|eapply|exact|eexact|refine {_APPLIED} $", "eapply $lemma"),
    ("^ $_:apply|eapply $lemma:NAME with $_:~in+ $", "eapply $lemma"),
    (f"^ rewrite $arrow:<-? {_APPLIED}", "rewrite $arrow $lemma"),
    (f"^ $_:destruct|elim|case {_APPLIED} $_:ANY* $", "edestruct $lemma"),
    ("at $_:NUMBER+", ""),
    ("as $_:BRACKETS|PARENS", ""),
    ("^ auto", "eauto"),
    ("^ constructor", "econstructor"),
    ("^ exists $_:ANY+ $", "eexists"),
    ("by $_:ANY+ $", ""),
    ("^ rewrite <- $lemma:TERM", "rewrite $lemma"),
    ("^ rewrite $lemma:TERM", "rewrite <- $lemma"),
    ("^ left $", "right"),
    ("^ right $", "left"),
)


def loosened(tactic: str) -> Iterator[str]:
    tree = parse(tactic)
    for shape, template in _LOOSER:
        if match := next(shape.search(tree), None):
            yield match.rewritten(template)


def unproved_cut(tactic: str) -> str | None:
    """A cut less the tactic after its `by`, if it has one."""
    found = next(_BY.search(parse(tactic)), None)
    return found and found.rewritten("")


def analogues(name: str, constants: Mapping[str, str]) -> Iterator[str]:
    """Names that are to one what some constants' counterparts are to them. They may not exist."""
    differing = {old: new for old, new in constants.items() if old != new}
    if last_name(name) in differing:
        yield name.removesuffix(last_name(name)) + differing[last_name(name)]
    for old, new in differing.items():
        if len(old) > 2 and old in last_name(name)[:-1]:  # as `ltb` is in `ltbP`
            yield name.removesuffix(last_name(name)) + last_name(name).replace(old, new)
    every = [_swaps(old, new) for old, new in differing.items()]
    together = {old: new for swaps in reversed(every) for old, new in swaps.items()}
    for swaps in (together, *every):
        if (swapped := Analogy(1, swaps).carry(name, [name])) != name:
            yield swapped


@lru_cache(maxsize=1 << 12)
def _swaps(old: str, new: str) -> dict[str, str]:
    parts = {a: b for a, b in analogy(old, new).swaps.items() if a in old}
    return {old.lower(): new.lower()} | parts | {old: new}


def look_alikes(tactic: str, name: str, fitting: Sequence[Proposal], lemma: str) -> list[str]:
    """The lemmas that fit the goal as a tactic would use one, and are named most like it."""
    kinds, scores = _kinds(tactic, name), dict[str, float]()
    ours = set(lemma.lower().split("_"))
    for rank, subject in enumerate(dict.fromkeys(x.subject for x in fitting if x.kind in kinds)):
        likeness = _name_likeness(last_name(name), last_name(subject))
        if subject != name and likeness >= _LEAST_LIKENESS:
            shared = len(ours.intersection(last_name(subject).lower().split("_")))
            scores[subject] = likeness + 0.05 * shared - 0.004 * rank
    return sorted(scores, key=scores.__getitem__, reverse=True)[:_LOOK_ALIKES]


def _kinds(tactic: str, name: str) -> tuple[str, ...]:
    verb, is_in = verb_class(tactic), "in" in words(tactic)
    if verb == "rewrite":
        kind = "rewrite_back" if f"<- {name}" in tactic or f"-{name}" in tactic else "rewrite"
        return (f"{kind}_in",) if is_in else (kind, "related")
    if verb in ("apply", "eapply"):
        return ("forward",) if is_in else ("apply",)
    is_use = verb in ("destruct", "pose") or "using" in words(tactic)
    return ("apply", "forward", "rewrite", "related") * is_use


@lru_cache(maxsize=1 << 14)
def _name_likeness(old: str, new: str) -> float:
    return SequenceMatcher(None, old, new, autojunk=False).ratio()
