"""Finding where a proof ends without running it, since it may be broken."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

_TOKEN = re.compile(rb'\(\*|\*\)|"[^"]*"?|\.+|[^\s."(*]+|\S')
_BULLET = re.compile(rb"[-+{}]|\*(?!\))|(?:\d+|\[[^\s\]]+\])\s*:\s*\{")
_ENDING = re.compile(
    rb"(?:(?:Time|Timeout\s+\d+)\s+)*(Qed|Defined|Admitted|Abort|Save"
    rb"|Proof(?!\s*\.|\s+(?:using|with|Mode)\b))(?![\w'])"
)
_STATEMENT = re.compile(
    rb"(?:#\[[^\]]*\]\s*|(?:Local|Global|Polymorphic|Monomorphic)\s+)*"
    rb"(?:Lemma|Theorem|Corollary|Proposition|Fact|Remark|Instance|Example|Definition|Let|Goal)\s"
)


@dataclass(frozen=True)
class ProofEnd:
    """The sentence that ends a proof. Where none does, `keyword` is empty and so is the span."""

    keyword: str
    start: int
    stop: int


def sentences(source: bytes, position: int = 0) -> Iterator[tuple[int, int]]:
    """The spans of sentences, less bullets, braces and the comments between them."""
    depth, start = 0, None
    while token := _TOKEN.search(source, position):
        position, word = token.end(), token.group()
        if word == b"(*":
            depth += 1
        elif depth:
            depth -= word == b"*)"
        elif start is None and (bullet := _BULLET.match(source, token.start())):
            position = bullet.end()
        else:
            start = token.start() if start is None else start
            if word in (b".", b"...") and not source[position : position + 1].strip():
                yield start, position
                start = None


def proof_end(source: bytes, body: int) -> ProofEnd:
    """The end of the proof whose tactics start at `body`. The next statement cuts it short."""
    for start, stop in sentences(source, body):
        if ending := _ENDING.match(source, start):
            return ProofEnd(ending[1].decode(), start, stop)
        if is_statement(source, start):
            before = len(source[:start].rstrip())
            return ProofEnd("", before, before)
    return ProofEnd("", len(source), len(source))


def last_admitted(source: bytes) -> int:
    """Where the last `Admitted` starts, or -1."""
    endings = (_ENDING.match(source, start) for start, _ in sentences(source))
    return max((end.start() for end in endings if end and end[1] == b"Admitted"), default=-1)


def is_statement(source: bytes, start: int) -> bool:
    return _STATEMENT.match(source, start) is not None


def line_at(source: bytes, offset: int) -> int:
    return source.count(b"\n", 0, offset) + 1
