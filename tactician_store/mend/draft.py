"""A proof as a list of sentences, each of which knows where it came from."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from tactician_store.coq.lemma import Lemma, Span
from tactician_store.syntax.lexer import Kind, without_comments
from tactician_store.syntax.tactics import binders, intro_patterns, with_names
from tactician_store.syntax.tree import Node, decoded, encoded, parse_sentences

TACTIC, BULLET, COMMAND, HOLE = "tactic", "bullet", "command", "hole"
ORNAMENT = "ornament"  # a bullet where bullets do nothing, as under SSReflect
CARRIED = "*"  # in `adapted`: the sentence was changed as the definitions were


class Sentence(NamedTuple):
    """One sentence, bullet or brace of a draft, and where it came from."""

    text: str
    role: str = TACTIC  # a brace counts as a bullet; a hole gives a goal up
    origin: int | None = None  # its position in the text that is being mended
    step: int | None = None  # the stored step that it began with
    own: bool = False  # whether the user wrote it, or we did; stored text is never trusted
    adapted: tuple[str, ...] = ()  # lemmas whose uses in it have been changed with all the others

    @property
    def may_be_command(self) -> bool:
        return self.own and (self.text[0].isupper() or self.text[0] == "#")

    def with_text(self, text: str) -> "Sentence":
        """A command stays the user's own only while it stays the same command."""
        is_same = self.text.split()[:1] == text.split()[:1]
        return self._replace(text=text, own=self.own and is_same)

    @property
    def plain(self) -> str:
        """Its text as the store has tactics: with no comments, and single spaces."""
        return " ".join(without_comments(self.text).split())

    def with_names(self, names: Mapping[str, str]) -> "Sentence":
        return self.with_text(with_names(self.text, names))


Draft = tuple[Sentence, ...]


class OriginalText(NamedTuple):
    """A proof before any change, from `Proof.` to the ending. Spans are of that text."""

    text: bytes
    spans: Sequence[Span]
    draft: Draft


def of_lemma(source: bytes, lemma: Lemma) -> OriginalText:
    roles = {"tactic": TACTIC, "bullet": BULLET}
    text = source[lemma.body : lemma.last.start]
    spans = [Span(start - lemma.body, stop - lemma.body) for _, (start, stop) in lemma.parts]
    original = _original(text, spans, [roles.get(part.role, COMMAND) for part in lemma.parts])
    return original._replace(draft=tuple(each._replace(own=True) for each in original.draft))


def of_stored(source: str) -> tuple[OriginalText, int]:
    """A stored proof's text, and how many lines come before it. None of it counts as a command."""
    text = encoded(source)
    found = [each for each in parse_sentences(text).children if each.kind is not Kind.RUN]
    start, closer = 0, ""
    while found[1:] and found[0].head == "Proof":
        start, closer = found[0].byte_span[1], _closer(found.pop(0)) or closer
    spans = [Span(*(at - start for at in each.byte_span)) for each in found[:-1]]
    roles = [TACTIC if each.kind is Kind.SENTENCE else BULLET for each in found[:-1]]
    original = _original(text[start : found[-1].byte_span[0] if found else 0], spans, roles)
    if closer:
        ending = f"; {closer}."
        spelled = (
            each._replace(text=each.text[:-3] + ending) if each.text.endswith("...") else each
            for each in original.draft
        )
        original = original._replace(draft=tuple(spelled))
    return original, text.count(b"\n", 0, start)


def _closer(opening: Node) -> str:
    """The tactic of `Proof with`, which `...` stands for."""
    words = [each.text for each in opening.children]
    first = words.index("with") + 1 if "with" in words else len(words)
    return opening[first : words.index("using", first) if "using" in words[first:] else -1].text


def with_idle_bullets(draft: Draft) -> Draft:
    return tuple(
        x._replace(role=ORNAMENT) if x.role == BULLET and x.text[0] in "-+*" else x for x in draft
    )


def chosen_names(draft: Draft) -> set[str]:
    """The names that its intro patterns give."""
    return {x.text for each in draft for run in intro_patterns(each.text) for x in binders(run)}


def spliced(draft: Draft, start: int, stop: int, *new: Sentence) -> Draft:
    return (*draft[:start], *new, *draft[stop:])


def reworded(draft: Draft, at: int, text: str) -> Draft:
    return spliced(draft, at, at + 1, draft[at].with_text(text))


def changes(old: Draft, new: Draft) -> int:
    """How many sentences differ. One that takes another's place counts once."""
    before, after = (
        {(x.origin, x.text) for x in each if x.text.endswith(".")} for each in (old, new)
    )
    return max(len(before - after), len(after - before))


def _original(text: bytes, spans: Sequence[Span], roles: Sequence[str]) -> OriginalText:
    pairs = enumerate(zip(spans, roles, strict=True))
    draft = tuple(Sentence(decoded(span.of(text)), role, at) for at, (span, role) in pairs)
    return OriginalText(text, spans, draft)
