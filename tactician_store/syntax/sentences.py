"""Where the sentences, bullets and comments of a file are, in bytes as Coq counts them.

Whole files are read this way, so it passes over all tokens but those that can end a sentence.
"""

import codecs
import re
from collections.abc import Iterator
from typing import NamedTuple

from tactician_store.syntax.lexer import STRING, comment_end

_START = re.compile(rb"\S")
_LANDMARK = re.compile(rf"\(\*|{STRING}?|\.+".encode())
_BULLET = re.compile(rb"-+|\++|[{}]|\*+(?!\))|(?:\d+|\[[^\s\]]+\])\s*:\s*\{")


class Piece(NamedTuple):
    """The span of a sentence, a bullet or a comment."""

    kind: str  # "sentence", "bullet" (or brace) or "comment"
    start: int
    stop: int


def pieces(source: bytes, position: int = 0) -> Iterator[Piece]:
    """In the order in which they end, so a comment inside a sentence comes before it."""
    start = None
    if not position and source.startswith(codecs.BOM_UTF8):
        position = len(codecs.BOM_UTF8)
    while found := (_START if start is None else _LANDMARK).search(source, position):
        at = found.start()
        if source.startswith(b"(*", at):
            if (end := comment_end(source, at)) is None:
                return
            yield Piece("comment", at, position := end)
        elif start is not None:
            position = found.end()
            if found[0] in (b".", b"...") and not source[position : position + 1].strip():
                yield Piece("sentence", start, position)
                start = None
        elif bullet := _BULLET.match(source, at):
            yield Piece("bullet", at, position := bullet.end())
        else:
            start = position = at
