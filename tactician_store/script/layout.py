"""A found proof as bytes in its file's own style."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from tactician_store.coq.sentences import line_before, line_end, pieces, proof_end, sentences
from tactician_store.results import Place

_FIRST_STEP = re.compile(
    rb"^([ \t]*)Proof\b[^.\n]*\.\s*\n([ \t]*)(?!Admitted|Qed|Defined)[^\s]", re.MULTILINE
)


class Edit(NamedTuple):
    start: int
    stop: int
    text: bytes


def apply(source: bytes, edits: Sequence[Edit]) -> bytes:
    for start, stop, text in sorted(edits, reverse=True):
        source = source[:start] + text + source[stop:]
    return source


def edits(source: bytes, line: int, place: Place, proof: str) -> Iterator[Edit]:
    """The proof in its place. Then, if it can be, the same with every section variable taken.

    An admitted lemma takes them all, so later uses may pass them all.
    """
    end, eol = proof_end(source, place.body), line_end(source, place.body)
    opening = next(start for start, stop in sentences(source) if stop >= place.body)
    has_keyword = re.match(rb"Proof\b", source[opening : opening + 6]) is not None
    margin = line_before(source, opening)
    if not has_keyword or margin.strip():
        margin = re.split(rb"[^ \t]", source.split(b"\n")[line - 1], maxsplit=1)[0]
    old, script = source[place.body : end.start], proof.encode(errors="surrogateescape")
    ending = source[end.start : end.stop] if end.keyword in ("Qed", "Defined", "Save") else b"Qed."

    def text(keyword: bytes) -> bytes:
        opened = eol + margin + keyword if keyword else b""
        if place.replaces == "begun":
            return opened + script + ending
        found, inner = list(pieces(old)), eol + margin + _indentation(source)
        comments = [old[start:stop] for kind, start, stop in found if kind == "comment"]
        kept = b""
        if len(comments) == len(found) and not _has_code(old, comments):
            kept, comments = old.rstrip(), []
        lines = b"".join(inner + line for line in (*comments, *script.split(b"\n")))
        return kept + opened + lines + eol + margin + ending

    plain = b"" if has_keyword or place.replaces == "begun" else b"Proof."
    yield Edit(place.body, end.stop, text(plain))
    if not has_keyword:
        yield Edit(place.body, end.stop, text(b"Proof using All."))
    elif source[opening : place.body] == b"Proof.":
        yield Edit(opening, end.stop, b"Proof using All." + text(b""))


def _has_code(text: bytes, comments: Sequence[bytes]) -> bool:
    """Whether there is more than comments, such as a sentence that was never ended."""
    return len(b"".join(text.split())) > len(b"".join(b"".join(comments).split()))


def _indentation(source: bytes) -> bytes:
    """What the file's proofs most often indent their steps by."""
    steps = _FIRST_STEP.findall(source)
    counts = Counter(inner[len(outer) :] for outer, inner in steps if inner.startswith(outer))
    return bytes(counts.most_common(1)[0][0]) if counts else b"  "
