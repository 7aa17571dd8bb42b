"""A proof as a list of sentences, each of which knows where it came from."""

import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from tactician_store.candidates.wording import renamed
from tactician_store.coq.lemma import Lemma, Span
from tactician_store.syntax.lexer import without_comments
from tactician_store.syntax.sentences import pieces

TACTIC, BULLET, COMMAND, HOLE = "tactic", "bullet", "command", "hole"
ORNAMENT = "ornament"  # a bullet where bullets do nothing, as under SSReflect

_OPENING = re.compile(rb"Proof\b(?:.*?\bwith\b(.*?)(?:\busing\b.*)?\.\Z)?", re.DOTALL)
_COMMENT = re.compile(r"(\(\*.*?\*\))", re.DOTALL)


class Sentence(NamedTuple):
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
        """As the store has its tactics: with no comments, and single spaces."""
        return " ".join(without_comments(self.text).split())

    def with_names(self, names: Mapping[str, str]) -> "Sentence":
        parts = _COMMENT.split(self.text)
        parts[::2] = [renamed(part, names) for part in parts[::2]]
        return self.with_text("".join(parts))


Draft = tuple[Sentence, ...]


class Original(NamedTuple):
    """The text between `Proof.` and the ending. Spans are of that text."""

    text: bytes
    spans: Sequence[Span]
    draft: Draft


def of_lemma(source: bytes, lemma: Lemma) -> Original:
    roles = {"tactic": TACTIC, "bullet": BULLET}
    text = source[lemma.body : lemma.last.start]
    spans = [Span(start - lemma.body, stop - lemma.body) for _, (start, stop) in lemma.parts]
    original = _original(text, spans, [roles.get(part.role, COMMAND) for part in lemma.parts])
    return original._replace(draft=tuple(each._replace(own=True) for each in original.draft))


def of_stored(source: str) -> tuple[Original, int]:
    """Of a stored proof, with how many lines come before it. None of it counts as a command."""
    text = source.encode(errors="surrogateescape")
    found = [piece for piece in pieces(text) if piece.kind != "comment"]
    start, closer = 0, None
    while found[1:] and (opening := _OPENING.match(text[found[0].start : found[0].stop])):
        start, closer = found.pop(0).stop, opening[1] or closer
    spans = [Span(each.start - start, each.stop - start) for each in found[:-1]]
    roles = [TACTIC if each.kind == "sentence" else BULLET for each in found[:-1]]
    original = _original(text[start : found[-1].start if found else 0], spans, roles)
    if closer:
        ending = f"; {decoded(closer).strip()}."
        spelled = (
            each._replace(text=each.text[:-3] + ending) if each.text.endswith("...") else each
            for each in original.draft
        )
        original = original._replace(draft=tuple(spelled))
    return original, text.count(b"\n", 0, start)


def with_idle_bullets(draft: Draft) -> Draft:
    return tuple(
        x._replace(role=ORNAMENT) if x.role == BULLET and x.text[0] in "-+*" else x for x in draft
    )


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


def decoded(text: bytes) -> str:
    return text.decode(errors="surrogateescape")


def _original(text: bytes, spans: Sequence[Span], roles: Sequence[str]) -> Original:
    pairs = enumerate(zip(spans, roles, strict=True))
    draft = tuple(Sentence(decoded(span.of(text)), role, at) for at, (span, role) in pairs)
    return Original(text, spans, draft)
