"""A found proof as bytes in its file's own style."""

from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from difflib import SequenceMatcher
from itertools import accumulate
from typing import NamedTuple

from tactician_store.coq.lemma import Lemma, Span
from tactician_store.coq.sentences import line_at, line_before, line_end
from tactician_store.results import Mend, Outcome, Place
from tactician_store.syntax.sentences import pieces
from tactician_store.syntax.tree import decoded, encoded, parse

_ENDINGS = ("Qed", "Defined", "Admitted", "Abort")


class Edit(NamedTuple):
    start: int
    stop: int
    text: bytes


def apply(source: bytes, edits: Iterable[Edit]) -> bytes:
    for start, stop, text in sorted(edits, reverse=True):
        source = source[:start] + text + source[stop:]
    return source


def span_edits(outcomes: Iterable[Outcome]) -> list[Edit]:
    """Of those outcomes whose proofs stand in place of a span of text."""
    return [
        Edit(place.body, place.stop, (each.proof or "").encode(errors="surrogateescape"))
        for each in outcomes
        if (place := each.place) and place.stop is not None
    ]


def mends_of(source: bytes, edits: Iterable[Edit]) -> tuple[Mend, ...]:
    found = []
    for start, stop, text in edits:
        old = source[start:stop]
        line = line_at(source, stop - len(old.lstrip())) + (not old and text[:1] in b"\r\n")
        found.append(Mend(line, decoded(old.strip()), decoded(text.strip())))
    return tuple(found)


def line_edits(old: bytes, new: bytes) -> list[Edit]:
    """Edits of whole lines that make one text another."""
    ours, theirs = old.splitlines(keepends=True), new.splitlines(keepends=True)
    starts = list(accumulate(map(len, ours), initial=0))
    changes = SequenceMatcher(None, ours, theirs, autojunk=False).get_opcodes()
    return [
        Edit(starts[i], starts[j], b"".join(theirs[k:m]))
        for kind, i, j, k, m in changes
        if kind != "equal"
    ]


def in_style(source: bytes, edit: Edit) -> Edit:
    """With the line ends of the text that it edits."""
    text = edit.text.replace(b"\r\n", b"\n")
    return edit._replace(text=text.replace(b"\n", line_end(source, edit.start)))


def moved_line(line: int, old: bytes, new: bytes) -> int:
    """Where a line of a text is in a changed one."""
    changes = SequenceMatcher(None, old.split(b"\n"), new.split(b"\n"), False).get_opcodes()
    for kind, start, stop, new_start, _ in changes:
        if start < line <= stop:
            return new_start + (line - start if kind == "equal" else 1)
    return line


def moved(offset: int, edits: Iterable[Edit]) -> int:
    """Where a byte is after some edits. One that an edit replaces goes to the edit's start."""
    shift = 0
    for start, stop, text in sorted(edits):
        if offset < stop:
            return min(offset, start) + shift
        shift += len(text) - (stop - start)
    return offset + shift


class FileLayout:
    """How one file lays out its proofs."""

    def __init__(self, source: bytes, lemmas: Iterable[Lemma]) -> None:
        self._source = source
        indents = (self._indent_of(lemma) for lemma in lemmas)
        counts = Counter(indent for indent in indents if indent is not None)
        self._indent = counts.most_common(1)[0][0] if counts else b"  "

    def edit(
        self, lemma: Lemma, place: Place, proof: str, using: Collection[str] | None = None
    ) -> Edit:
        """The proof in its place. `using` gives the optional section variables to declare."""
        script, ending = (text.encode(errors="surrogateescape") for text in (proof, place.ending))
        ending = _in_place_of(lemma.last.of(self._source), ending)
        start, keyword = self._keyword(lemma, using)
        line = line_end(self._source, lemma.body) + self._margin(lemma)
        is_new = lemma.keyword is None
        if place.replaces == "begun" or place.verbatim:
            ending = ending if lemma.ending else line + ending
            opening = line + keyword if is_new and using is not None else b"" if is_new else keyword
            return Edit(start, lemma.last.stop, opening + script + ending)
        old = self._source[lemma.body : lemma.last.start]
        kept, moving = (b"", self._kept(lemma)) if lemma.parts else (old.rstrip(), [])
        if is_new:  # one that comes late stays where it is
            has_late = any(parse(decoded(text)).head == "Proof" for text in moving)
            opening = kept + (b"" if has_late else line + keyword)
        else:
            opening = keyword + kept
        steps = [*moving, *(script.split(b"\n") if script else ())]
        body = b"".join(line + self._indent + step for step in steps)
        return Edit(start, lemma.last.stop, opening + body + line + ending)

    def admitted(self, lemma: Lemma, using: Collection[str]) -> Edit:
        """A broken proof given up, as `Walk` passes over it."""
        place = Place(
            "", lemma.body, "broken", "Abort." if lemma.ending == "Abort" else "Admitted."
        )
        return self.edit(lemma, place, "", using if lemma.optional else None)

    def _keyword(self, lemma: Lemma, using: Collection[str] | None) -> tuple[int, bytes]:
        """Where an edit starts, and its text up to the body. With no `Proof`, that of a new one."""
        declared = b"Proof"
        if using is not None:
            names = [name for name, _ in lemma.optional if name in using]
            everything = len(names) == len(lemma.optional)
            declared += b" using " + ("All" if everything else " ".join(names) or "Type").encode()
        if lemma.keyword is None:
            return lemma.body, declared + b"."
        if using is None:
            return lemma.body, b""
        old = self._source[lemma.keyword.start : lemma.body]
        word = parse(decoded(old)).find("Proof")
        return lemma.keyword.start, encoded(word.replaced(decoded(declared))) if word else old

    def _kept(self, lemma: Lemma) -> list[bytes]:
        """The comments and commands of a proof that is replaced, in order."""
        commands, found = lemma.commands, pieces(self._source[: lemma.last.start], lemma.body)
        comments = [Span(start, stop) for kind, start, stop in found if kind == "comment"]
        outside = [c for c in comments if not _is_within(c, commands)]
        return [span.of(self._source) for span in sorted([*commands, *outside])]

    def _margin(self, lemma: Lemma) -> bytes:
        """That of the `Proof` sentence if it starts a line, or else that of the statement."""
        if lemma.keyword and not (before := line_before(self._source, lemma.keyword.start)).strip():
            return before
        before = line_before(self._source, lemma.statement)
        return before.removesuffix(before.lstrip(b" \t"))

    def _indent_of(self, lemma: Lemma) -> bytes | None:
        """What a proof indents its first tactic by, if that starts a line."""
        if lemma.keyword is None or not lemma.parts or lemma.parts[0].role != "tactic":
            return None
        outer, inner = self._margin(lemma), line_before(self._source, lemma.parts[0].span.start)
        return inner[len(outer) :] if inner.startswith(outer) and not inner.strip() else None


def _in_place_of(old: bytes, ending: bytes) -> bytes:
    """A new ending, with the comments of the old one and any command such as `Time` before it."""
    if (new := decoded(ending)[:-1]) not in _ENDINGS:
        return ending  # which is the author's own, or mended from it
    if word := parse(decoded(old)).find(*_ENDINGS):
        return encoded(word.replaced(new))
    comments = (old[start:stop] for kind, start, stop in pieces(old) if kind == "comment")
    return b" ".join([*comments, ending])


def _is_within(inner: Span, spans: Sequence[Span]) -> bool:
    return any(start <= inner.start and inner.stop <= stop for start, stop in spans)
