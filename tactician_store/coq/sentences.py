"""Statements and lines, told by their text. What a proof is made of, Coq is asked."""

import codecs
import re
from collections.abc import Iterator

from tactician_store.syntax.sentences import pieces

STATEMENT_WORDS = "Lemma|Theorem|Corollary|Proposition|Fact|Remark|Instance|Example|Definition|Let"
_STATEMENT = re.compile(
    rb"(?:#\[[^\]]*\]\s*|(?:Local|Global|Polymorphic|Monomorphic)\s+)*"
    rb"(?:%b|Goal)\s" % STATEMENT_WORDS.encode()
)


def sentences(source: bytes, position: int = 0) -> Iterator[tuple[int, int]]:
    """The spans of sentences, less bullets, braces and the comments between them."""
    return ((start, stop) for kind, start, stop in pieces(source, position) if kind == "sentence")


def last_mention(source: bytes, name: str, *, stated: bool = False) -> int:
    """Where the last sentence that has a name's last part starts, or -1.

    With `stated`, only statements of that name count.
    """
    pattern = _mention(name, stated=stated)
    if not pattern.search(source):
        return -1
    return max(
        (at for at, stop in sentences(source) if pattern.search(source, at, stop)), default=-1
    )


def first_statement(source: bytes, name: str) -> int:
    """A byte at or before the first statement of a name's last part."""
    stated = _mention(name, stated=True).search(source)
    first = _mention(name, stated=False).search(source)
    return stated.start() if stated and first and first.end() == stated.end() else 0


def _mention(name: str, *, stated: bool) -> re.Pattern[bytes]:
    word = re.escape(name.rpartition(".")[2].encode(errors="surrogateescape"))
    before = _STATEMENT.pattern + rb"\s*" if stated else rb"(?<![\w'])"
    return re.compile(before + word + rb"(?![\w'])")


def is_statement(source: bytes, start: int) -> bool:
    return _STATEMENT.match(source, start) is not None


def line_at(source: bytes, offset: int) -> int:
    return source.count(b"\n", 0, offset) + 1


def line_before(source: bytes, offset: int) -> bytes:
    """What stands before an offset on its line."""
    return source[source.rfind(b"\n", 0, offset) + 1 : offset].removeprefix(codecs.BOM_UTF8)


def line_end(source: bytes, offset: int) -> bytes:
    """How the line at an offset ends, or if it is the last, the one before."""
    at = source.find(b"\n", offset)
    at = source.rfind(b"\n") if at < 0 else at
    return b"\r\n" if at > 0 and source[at - 1 : at] == b"\r" else b"\n"


def blank_before(source: bytes, offset: int) -> str:
    """Blanks that are as wide as what stands before a byte on its line."""
    return re.sub(r"[^\t]", " ", line_before(source, offset).decode(errors="replace"))
