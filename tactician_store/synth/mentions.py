"""Where a text has `synth`, `Suggest`, `Fill` and our import, outside comments and strings."""

import re

from tactician_store.coq.lemma import Span
from tactician_store.coq.sentences import line_before, sentences
from tactician_store.script.layout import Edit, apply
from tactician_store.syntax.sentences import pieces

_LETTER = rb"[\w'\x80-\xff]"
_NAME = rb"%b+(?:\.%b+)*" % (_LETTER, _LETTER)
_ARGUMENTS = rb"(?:\s+\d+)?(?:\s+using\s+%b(?:\s*,\s*%b)*)?" % (_NAME, _NAME)
_SYNTH = re.compile(rb"(?<!%b)(?<!\.)synth(?!\.?%b)%b" % (_LETTER, _LETTER, _ARGUMENTS))
_SUGGEST = re.compile(rb"(?:Time\s+)?(?:Suggest|Fill)%b\s*\." % _ARGUMENTS)
_FROM = re.compile(rb"From\s+TacticianStore\s+Require\s+(?:Import\s+)?Tactics\s*\.")
_REQUIRE = re.compile(rb"Require\s+(?!Export\s)(?:Import\s+)?+(?P<names>.*)\.", re.DOTALL)
_OURS = re.compile(rb"\s+TacticianStore\.Tactics(?!\.?%b)" % _LETTER)
_BOM = b"\xef\xbb\xbf"


def calls(source: bytes) -> list[Span]:
    """Each `synth` with its arguments. A variable of that name counts too."""
    if b"synth" not in source:
        return []
    return [Span(*found.span()) for found in _SYNTH.finditer(_code(source))]


def needs_us(source: bytes) -> bool:
    """Whether it may hold any of our tactics."""
    return bool(calls(source) or _SUGGEST.search(_code(source)))


def without_our_sentences(source: bytes) -> bytes:
    """A text less `Suggest`, `Fill` and our import. An export stays, since others may need it."""
    code = _code(source)
    for start, stop in reversed(list(sentences(code))):
        required = _REQUIRE.fullmatch(code, start, stop)
        if (
            _SUGGEST.fullmatch(code, start, stop)
            or _FROM.fullmatch(code, start, stop)
            or (required and required["names"].split() == [b"TacticianStore.Tactics"])
        ):
            source = apply(source, [_deletion(source, start, stop)])
        elif required and (ours := _OURS.search(code, start, stop)):
            kept = source[ours.start() : ours.end()].removesuffix(b"TacticianStore.Tactics")
            source = apply(source, [Edit(*ours.span(), kept if kept.strip() else b"")])
    return source


def _deletion(source: bytes, start: int, stop: int) -> Edit:
    """A sentence goes with its line if it has that to itself, or else with the blanks beside it."""
    before = line_before(source, start)
    after = re.compile(rb"([ \t]*)(\r?\n|\Z)?").match(source, stop)
    assert after is not None
    if after[2] is None:
        return Edit(start, after.end(), b"")
    if before.strip():
        return Edit(start - len(before) + len(before.rstrip()), after.end(1), b"")
    return Edit(start - len(before), after.end(), b"")


def _code(source: bytes) -> bytes:
    """A text with blanks for its comments, strings and byte-order mark."""
    code = bytearray(source.replace(_BOM, b"   ", 1) if source.startswith(_BOM) else source)
    for kind, start, stop in pieces(source):
        if kind == "comment":
            code[start:stop] = b" " * (stop - start)
    return re.sub(rb'"[^"]*"', lambda string: b" " * len(string[0]), bytes(code))
