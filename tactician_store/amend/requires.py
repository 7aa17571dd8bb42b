"""Reading and editing a file's `Require` sentences."""

from collections.abc import Collection, Iterator, Sequence
from typing import NamedTuple

from tactician_store.coq.lemma import Span
from tactician_store.coq.prefixes import STANDARD, neutral, unprefixed
from tactician_store.coq.sentences import blank_before, line_before, line_end, sentences
from tactician_store.mend.rendering import end_of_line
from tactician_store.script.layout import Edit, in_style
from tactician_store.syntax.lexer import Kind
from tactician_store.syntax.tactics import body
from tactician_store.syntax.tree import Node, decoded, encoded, without_item


class Require(NamedTuple):
    span: Span
    prefix: Node | None  # after `From`
    verb: str  # "Import", "Export" or nothing
    names: list[Node]

    def full(self, name: Node) -> str:
        return f"{self.prefix.text}.{name.text}" if self.prefix else name.text

    def edit(self, text: str) -> Edit:
        return Edit(*self.span, encoded(text))


def requires(source: bytes) -> list[Require]:
    spans = (Span(*x) for x in sentences(source) if source.startswith((b"From", b"Require"), x[0]))
    return list(filter(None, (parsed(decoded(span.of(source)), span) for span in spans)))


def parsed(sentence: str, span: Span) -> Require | None:
    words, prefix = list(body(sentence).children), None
    if words[2:] and words[0].text == "From":
        prefix, words = words[1], words[2:]
    if not words[1:] or words[0].text != "Require":
        return None
    verb = words[1].text if words[1].text in ("Import", "Export") else ""
    return Require(span, prefix, verb, [x for x in words[1 + bool(verb) :] if x.kind is Kind.NAME])


def replacing(source: bytes, require: Require, name: Node, others: Sequence[str]) -> Edit:
    """Other modules in place of one. Those that the file has imported already are left out."""
    earlier = (x for x in requires(source) if x.span.start <= require.span.start)
    had = {_last(n.text) for x in earlier if x.verb in (require.verb, "Export") for n in x.names}
    if new := [x for x in others if _last(x) == _last(name.text) or _last(x) not in had]:
        return require.edit(name.replaced(" ".join(new)))
    if require.names[1:]:
        return require.edit(without_item(require.names, require.names.index(name)))
    return removal(source, require.span)


def respellings(require: Require, name: Node, module: str) -> list[str]:
    """Ways to write another module in the place of one."""
    if require.prefix:
        return [neutral(module).removeprefix(f"{neutral(require.prefix.text)}.")]
    return [module] if "." in name.text else [_last(module), module]


def removal(source: bytes, span: Span) -> Edit:
    """A sentence goes with its line, if it has that to itself."""
    before, stop = line_before(source, span.start), source.find(b"\n", span.stop) + 1
    if stop and not before.strip() and not source[span.stop : stop].strip():
        return Edit(span.start - len(before), stop, b"")
    return Edit(span.start, len(source) - len(source[span.stop :].lstrip(b" \t")), b"")


def additions(source: bytes, module: str, before: int, loaded: Collection[str]) -> Iterator[Edit]:
    """Ways to import a module ahead of a byte: beside its like, on a line after them, or first.

    `loaded` are the modules that the file requires.
    """
    found = [x for x in requires(source) if x.span.stop <= before]
    for require in (x for x in reversed(found) if x.verb == "Import"):
        for spelled in dict.fromkeys(_spellings(require, module, loaded)):
            yield require.edit(require.names[-1].suffixed(f" {spelled}"))
    line, newline = sentence_for(source, module, "Require Import"), line_end(source, 0)
    if found and (end := end_of_line(source, found[-1].span.stop)) is not None:
        margin = encoded(blank_before(source, found[-1].span.start))
        yield Edit(end, end, newline + margin + encoded(line))
    first = next(sentences(source), (0, 0))[0]
    yield Edit(first, first, encoded(line) + newline * (1 if found else 2))


def sentence_for(source: bytes, module: str, verb: str) -> str:
    """With `From`, if the file or the library's version calls for that."""
    root, _, rest = module.partition(".")
    if rest and (root == "Stdlib" or any(x.prefix for x in requires(source))):
        return f"From {root} {verb} {rest}."
    return f"{verb} {rest if root in STANDARD else module}."


def below(source: bytes, before: int, text: str) -> Edit:
    """Lines after the last `Require` ahead of a byte. The text starts with its line breaks."""
    above = [x.span.stop for x in requires(source) if x.span.stop <= before]
    if not above:
        return in_style(source, Edit(0, 0, encoded(f"{text.lstrip()}\n\n")))
    place = end_of_line(source, above[-1]) or above[-1]
    return in_style(source, Edit(place, place, encoded(text)))


def _spellings(require: Require, module: str, loaded: Collection[str]) -> Iterator[str]:
    """The module, written as a sentence writes another of the same library."""
    if require.prefix:
        start, own = f"{neutral(require.prefix.text)}.", neutral(module)
        yield from [own.removeprefix(start)] if own.startswith(start) else ()
        return
    for name in require.names:
        meant = (x for x in loaded if f".{x}".endswith(f".{name.text}"))
        if any(_root(x) == _root(module) for x in meant):
            is_whole = _root(name.text) == _root(module)
            yield module if is_whole else unprefixed(module) if "." in name.text else _last(module)


def _root(module: str) -> str:
    return neutral(module).partition(".")[0]


def _last(module: str) -> str:
    return module.rpartition(".")[2]
