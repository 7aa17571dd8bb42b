"""A draft as edits to the text that it came from. Every other byte stays."""

import re
from collections.abc import Iterator, Sequence

from tactician_store.coq.lemma import Span
from tactician_store.coq.sentences import blank_before
from tactician_store.mend.draft import BULLET, HOLE, ORNAMENT, Draft, OriginalText, Sentence
from tactician_store.script.layout import Edit
from tactician_store.syntax.lexer import as_comment, comment_end
from tactician_store.syntax.tree import decoded, encoded

_WIDTH = 80


def edits(original: OriginalText, draft: Draft, newline: bytes) -> list[Edit]:
    """The edits that make a text the draft. What a hole replaces is kept after it, as a comment."""
    found, new, done = list[Edit](), list[Sentence](), 0
    layout = _EditWriter(original, newline)
    for each in (*draft, Sentence("", origin=len(original.spans))):
        if each.origin is None:
            new.append(each)
            continue
        found += layout.between(done, each.origin, new)
        new, done = [], each.origin + 1
        if each.text and encoded(each.text) != (span := original.spans[each.origin]).of(
            original.text
        ):
            found.append(Edit(*span, re.sub(rb"\r?\n", newline, encoded(each.text))))
    return found


class _EditWriter:
    """Makes the edits that put sentences in or take them out, indented as their neighbours are."""

    def __init__(self, original: OriginalText, newline: bytes) -> None:
        self._text, self._spans, self._draft = original
        self._eol = newline

    def between(self, start: int, stop: int, new: Sequence[Sentence]) -> Iterator[Edit]:
        """New sentences in place of those from one position up to another."""
        spans = self._spans[start:stop]
        if spans and any(each.role == HOLE for each in new):
            whole = Span(spans[0].start, spans[-1].stop)
            text = self._joined(new, self._margin(whole.start))
            yield Edit(*whole, text + b" " + encoded(as_comment(decoded(whole.of(self._text)))))
        elif spans:
            if new:
                yield Edit(*spans[0], self._joined(new, self._margin(spans[0].start)))
            yield from self._removed(spans[bool(new) :])
        elif new:
            yield self._inserted(start, new)

    def _removed(self, spans: Sequence[Span]) -> Iterator[Edit]:
        text, runs = self._text, list[Span]()
        for span in spans:
            if runs and not text[runs[-1].stop : span.start].strip():
                runs[-1] = Span(runs[-1].start, span.stop)
            else:
                runs.append(span)
        for start, stop in runs:
            if re.compile(rb"[ \t]*(\r?\n|\Z)").match(text, stop):
                yield Edit(len(text[:start].rstrip()), stop, b"")
            else:
                yield Edit(start, len(text) - len(text[stop:].lstrip(b" \t")), b"")

    def _inserted(self, before: int, new: Sequence[Sentence]) -> Edit:
        text, spans = self._text, self._spans
        after = spans[before - 1].stop if before else 0
        margin = self._margin_for(before, new[0])
        if (end := end_of_line(text, after)) is None:
            return Edit(after, after, b" " + self._joined(new, self._margin(after) + b" "))
        return Edit(end, end, self._eol + margin + self._joined(new, margin))

    def _margin_for(self, before: int, first: Sentence) -> bytes:
        """A new line's margin: that of the nearest like bullet, or else of the tactics around."""
        draft, spans = self._draft, self._spans
        if first.role == BULLET:
            twins = [at for at, each in enumerate(draft) if each.text == first.text]
            if twins:
                nearest = min(twins, key=lambda at: (at > before, abs(at - before)))
                return self._margin(spans[nearest].start)
        if before < len(draft) and draft[before].role not in (BULLET, ORNAMENT):
            return self._margin(spans[before].start)
        if not before:
            return self._margin(spans[0].start) if spans else b"  "
        line = self._text.rfind(b"\n", 0, spans[before - 1].start)
        tactics = [
            s
            for s, x in zip(spans[:before], draft, strict=False)
            if s.start > line and x.role not in (BULLET, ORNAMENT)
        ]
        return self._margin((tactics or [spans[before - 1]])[0].start)

    def _margin(self, offset: int) -> bytes:
        return encoded(blank_before(self._text, offset))

    def _joined(self, new: Sequence[Sentence], margin: bytes) -> bytes:
        """Sentences on one line as far as they fit. Each bullet but the first starts another."""
        lines, inner = [""], ""
        for each in new:
            is_mark = each.role == BULLET and each.text not in "{}"
            is_full = len(margin) + len(lines[-1] + each.text.partition("\n")[0]) >= _WIDTH
            if lines[-1].strip(" -+*{") and (is_mark or is_full):
                lines.append(inner)
            elif lines[-1].strip():
                lines[-1] += " "
            first, *more = re.split(r"\r?\n", each.text)
            column = " " * len(lines[-1])
            lines[-1] += first
            lines += [column + line for line in more]
            inner = " " * (len(lines[-1]) + 1) if is_mark else inner
        return (self._eol + margin).join(map(encoded, lines))


def end_of_line(text: bytes, at: int) -> int | None:
    """Where a line ends, if only blanks and whole comments are left on it after an offset."""
    if (stop := text.find(b"\n", at)) < 0:
        return None
    rest = line = text[at:stop].removesuffix(b"\r")
    while (rest := rest.lstrip(b" \t")).startswith(b"(*") and (end := comment_end(rest, 0)):
        rest = rest[end:]
    return None if rest else at + len(line)
