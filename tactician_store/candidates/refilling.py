"""The tactics of similar goals, with another hypothesis or lemma as their one argument.

This is how a project's own `inv H` or `exploit LEMMA` reaches arguments that it never had.
"""

from functools import lru_cache

from tactician_store.candidates.gathering import Gathering
from tactician_store.candidates.proposals import OF_LEMMAS, OF_STRUCTURE, add_uses
from tactician_store.candidates.renaming import Recorded
from tactician_store.candidates.table import verb_class
from tactician_store.candidates.wording import pieces, renamed
from tactician_store.coq.protocol import Proposal

_PATTERNS = 5
_ARGUMENTS = 3
_GAP = "\0"
# What the other sources write for themselves.
_USUAL = frozenset(
    f"{verb} {_GAP}"
    for verb in ("apply", "eapply", "rewrite", "rewrite <-", "destruct", "induction", "exact")
)
_OF_FACTS = ("invert", "split_fact", "use_fact", "revert")
_FOR_HYPOTHESES = ("other", "inversion", "induction", "destruct", "pose")
_FOR_LEMMAS = {"apply": "apply", "eapply": "apply", "rewrite": "rewrite", "other": "forward"}


def propose(gathering: Gathering) -> None:
    shares: dict[tuple[str, str], float] = {}
    examples: dict[tuple[str, str], Recorded] = {}
    for recorded, share in gathering.votes.voters:
        if pattern := _pattern(recorded):
            shares[pattern] = shares.get(pattern, 0) + share
            examples.setdefault(pattern, recorded)
    for pattern in sorted(shares, key=shares.__getitem__, reverse=True)[:_PATTERNS]:
        text, kind = pattern
        found = (
            gathering.lemmas.get(kind, []) if kind else _hypotheses(gathering, examples[pattern])
        )
        entries = [
            (text.replace(_GAP, each.subject), each, rank, False, 0)
            for rank, each in enumerate(found[:_ARGUMENTS])
        ]
        for row in add_uses(gathering, entries, OF_LEMMAS if kind else OF_STRUCTURE):
            gathering.table.put(row, "refilled")
            gathering.table.put(row, "refilled votes", shares[pattern] ** 0.5)


def _hypotheses(gathering: Gathering, recorded: Recorded) -> list[Proposal]:
    """The two that are most like the stored one, and if they are facts, the newest fact."""
    known: dict[str, Proposal] = {}
    for proposal in gathering.structure:
        if proposal.kind in (*_OF_FACTS, "split", "variable"):
            known.setdefault(proposal.subject, proposal)
    ranked = gathering.renamer.ranked(recorded.mentions[0])
    alike = [known[name] for _, name in ranked[:_ARGUMENTS] if name in known]
    facts = [each for each in known.values() if each.kind in _OF_FACTS]
    return [*alike[:2], *facts[:1]] if alike and alike[0] in facts else alike


@lru_cache(maxsize=1 << 14)
def _pattern(recorded: Recorded) -> tuple[str, str] | None:
    """The text with a gap, and the kind of lemma to put there, or "" for a hypothesis."""
    names, verb = pieces(recorded.text)[1::2], verb_class(recorded.text)
    lemmas = [name for name in names[1:] if name in recorded.globals]
    if len(recorded.mentions) == 1 and verb in _FOR_HYPOTHESES and " as " not in recorded.text:
        text = renamed(recorded.text, {recorded.mentions[0].name: _GAP})
        return None if text in _USUAL else (text, "")
    if not recorded.mentions and lemmas and verb in _FOR_LEMMAS and "(" not in recorded.text:
        text = renamed(recorded.text, {lemmas[0]: _GAP})
        is_backward = f"<- {_GAP}" in text or f"-{_GAP}" in text
        if text not in _USUAL and len(lemmas) <= 1 + (" by " in text):
            return text, "rewrite_back" if is_backward else _FOR_LEMMAS[verb]
    return None
