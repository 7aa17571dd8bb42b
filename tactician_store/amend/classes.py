"""The fields of classes that are instances, which were declared with `:>` and now are with `::`."""

from collections.abc import Iterator

from tactician_store.coq.lemma import Span
from tactician_store.coq.sentences import sentences
from tactician_store.script.layout import Edit
from tactician_store.syntax.tactics import body, command
from tactician_store.syntax.tree import Node, decoded, encoded


def as_instances(source: bytes) -> tuple[Edit, ...]:
    return tuple(Edit(*span, encoded(with_instances(x))) for span, x in _classes(source, ":>"))


def with_instances(sentence: str) -> str:
    return body(sentence).edited(dict.fromkeys(_marks(sentence, ":>"), "::"))


def has_instance_fields(source: bytes) -> bool:
    return any(_classes(source, "::"))


def _classes(source: bytes, mark: str) -> Iterator[tuple[Span, str]]:
    for span in (Span(*x) for x in sentences(source)) if encoded(mark) in source else ():
        if command(text := decoded(span.of(source))) == "Class" and _marks(text, mark):
            yield span, text


def _marks(sentence: str, mark: str) -> list[Node]:
    """Both marks are notations too, so only the first colon of each field counts."""
    *_, definition = body(sentence).split(":=")[:2]
    braces = [x.inner for x in definition.children[:2] if x.is_group("{")]
    fields = braces[0].split(";") if braces else [definition]
    colons = (next((x for x in each.children if x.text[0] == ":"), None) for each in fields)
    return [x for x in colons if x and x.text == mark]
