"""A `Require` within a section, whose imports older Coqs kept after the section's end."""

from collections.abc import Iterator

from tactician_store.amend import requires
from tactician_store.coq.lemma import Span
from tactician_store.coq.sentences import blank_before, sentences
from tactician_store.script.layout import Edit, in_style
from tactician_store.syntax.tactics import body
from tactician_store.syntax.tree import decoded, encoded


def hoisted(source: bytes, verbs: tuple[str, ...]) -> tuple[Edit, ...]:
    """Each that imports or exports, moved to just above its outermost section."""
    above: dict[int, bytes] = {}
    removals = []
    for section, require in _within_sections(source) if b"Section" in source else ():
        if require.verb in verbs:
            margin = encoded(blank_before(source, section))
            above[section] = above.get(section, b"") + require.span.of(source) + b"\n" + margin
            removals.append(requires.removal(source, require.span))
    return (*(in_style(source, Edit(at, at, text)) for at, text in above.items()), *removals)


def _within_sections(source: bytes) -> Iterator[tuple[int, requires.Require]]:
    """No module opens within a section, so each `End` there closes a section."""
    opened: list[int] = []
    for span in (Span(*each) for each in sentences(source)):
        text = decoded(span.of(source))
        if text.startswith("Section") and body(text).head == "Section":
            opened.append(span.start)
        elif opened and body(text).head == "End":
            opened.pop()
        elif opened and (require := requires.parsed(text, span)):
            yield opened[0], require
