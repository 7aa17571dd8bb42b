"""What an edit to one proof suggests for the others."""

from collections.abc import Iterable, Iterator
from difflib import SequenceMatcher

from tactician_store.changes.rules import Rule, between_tactics
from tactician_store.mend.vocabulary import TACTIC_WORDS
from tactician_store.results import Mend
from tactician_store.syntax.lexer import Kind, without_comments
from tactician_store.syntax.tactics import body
from tactician_store.syntax.tree import encoded, parse_sentences

_MOST_SENTENCES = 3  # of one edit. A longer one is a new proof, and teaches nothing
_MOST_LESSONS = 200


def lessons_of(old: str, new: str) -> Iterator[Rule]:
    """From two versions of a proof, or of a part of one."""
    ours, theirs = _tactics(old), _tactics(new)
    for kind, i, j, k, m in SequenceMatcher(None, ours, theirs, autojunk=False).get_opcodes():
        if kind == "equal" or max(j - i, m - k) > _MOST_SENTENCES:
            continue
        pairs = [("; ".join(ours[i:j]), "; ".join(theirs[k:m]))]
        for was, now in zip(ours[i:j], theirs[k:m], strict=True) if j - i == m - k else pairs:
            yield from between_tactics(f"{was}.", f"{now}.", TACTIC_WORDS)


def lessons_from(mends: Iterable[Mend]) -> Iterator[Rule]:
    return (rule for mend in mends for rule in lessons_of(mend.old, mend.new))


def newest_first(*groups: Iterable[Rule]) -> tuple[Rule, ...]:
    return tuple(dict.fromkeys(rule for group in groups for rule in group))[:_MOST_LESSONS]


def _tactics(text: str) -> list[str]:
    found = parse_sentences(encoded(without_comments(text))).children
    own = (x.text for x in found if x.kind is Kind.SENTENCE and not x.text[0].isupper())
    return [" ".join(body(each).text.split()) for each in own]
