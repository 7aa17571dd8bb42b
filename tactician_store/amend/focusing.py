"""Braces in the place of the deprecated `Focus`."""

import re
from collections.abc import Iterator
from itertools import islice

from tactician_store.amend.requires import removal
from tactician_store.coq.lemma import Span
from tactician_store.coq.sentences import sentences
from tactician_store.script.layout import Edit

_FOCUS = re.compile(rb"Focus\s*(\d*)\s*\.")
_STOP = re.compile(rb"(?:Focus|Qed|Defined|Admitted|Abort)\b")
_MOST_SENTENCES = 40


def unfocused(source: bytes, span: Span) -> Iterator[Edit]:
    """Only Coq knows which sentence solves the goal, so each that follows is tried."""
    found = _FOCUS.fullmatch(span.of(source))
    if found is None or found[1] in (b"", b"1"):
        yield _removal(source, span)
    number = (found[1] or b"1") if found else b""
    for count, (start, stop) in enumerate(islice(sentences(source, span.stop), _MOST_SENTENCES)):
        if not number or _STOP.match(source, start):
            return
        inside = source[span.stop : stop]
        if not count and b";" not in inside and b"\n" not in inside:
            yield Edit(span.start, stop, number + b":" + inside)
        yield Edit(span.start, stop, number + b": {" + inside + b" }")


def _removal(source: bytes, span: Span) -> Edit:
    """At the end of a line, the blanks before it go too."""
    edit = removal(source, span)
    if source[edit.stop : edit.stop + 1] in b"\r\n" and edit.start == span.start:
        return edit._replace(start=len(source[: edit.start].rstrip(b" \t")))
    return edit
