"""Telling the blemishes that we would bring from those that the author's own text has."""

from collections.abc import Iterable

from tactician_store.candidates.wording import words
from tactician_store.coq.verdict import Blemish
from tactician_store.syntax.lexer import without_comments
from tactician_store.syntax.tree import decoded


def added(blemishes: Iterable[Blemish], old: bytes) -> tuple[str, ...]:
    """What is to be said of each blemish of a proof that its `old` text did not have."""
    text = " ".join(without_comments(decoded(old)).split())
    names = words(text)
    new = (x for x in blemishes if (x.name not in names if x.name else x.sentence not in text))
    return tuple(dict.fromkeys(each.text for each in new))
