"""What a name, a string, a symbol and a comment are. Any text can be lexed, Coq's or not."""

import re
from collections.abc import Iterator
from enum import Enum, auto
from typing import AnyStr

NAME = r"[^\W\d][\w']*(?:\.[^\W\d][\w']*)*"
STRING = r'"[^"]*"'  # Coq's `""` for a quote reads as two strings that touch


class Kind(Enum):
    """What a node of the tree is. The first four are the lexer's tokens."""

    NAME = auto()  # with its qualifiers; keywords too, since notations decide which are
    NUMBER = auto()
    STRING = auto()
    SYMBOL = auto()
    GROUP = auto()  # brackets or `match … end`, with what they enclose
    RUN = auto()  # nodes that follow one another
    SENTENCE = auto()
    BULLET = auto()  # or a brace, with any selector


# Only the symbols that tactics are built with are longer than a character.
_TOKEN = re.compile(
    rf"(?P<NAME>{NAME})|(?P<NUMBER>\d+)|(?P<STRING>{STRING}?)|(?P<comment>\(\*)"
    r"|(?P<SYMBOL><->|<-|->|=>|:[:=>]|\|[-|]|\.+|\S)"
)
_NAME_OR_STRING = re.compile(f"({STRING}|{NAME})")
_TERM_TOKEN = re.compile(rf'{STRING}|{NAME}|\d+|[^\w\s()\[\]{{}},;"]+|\S')
# Coq reads a string within a comment as a string.
_COMMENT_MARK = re.compile(rf"(\(\*)|(\*\))|{STRING}?")
_COMMENT_MARK_BYTES = re.compile(_COMMENT_MARK.pattern.encode())
_OPENS, _CLOSES = 1, 2


def lex(text: str, start: int, stop: int) -> Iterator[tuple[Kind, int, int]]:
    """The kind and the span of each token. What lies between them is blanks and comments."""
    while token := _TOKEN.search(text, start, stop):
        if token.lastgroup == "comment":
            start = comment_end(text, token.start()) or stop
        else:
            start = token.end()
            yield Kind[token.lastgroup or ""], token.start(), start


def cut_at_names(text: str) -> list[str]:
    """The text with names and strings at the odd positions. It is quick, and blind to comments."""
    return _NAME_OR_STRING.split(text)


def term_tokens(text: str) -> Iterator[re.Match[str]]:
    """The tokens of a term without comments. Symbols that touch are taken for one operator."""
    return _TERM_TOKEN.finditer(text)


def comment_end(text: AnyStr, start: int) -> int | None:
    """Where the comment ends that opens at `start`. None if it never does."""
    depth, marks = 0, _COMMENT_MARK if isinstance(text, str) else _COMMENT_MARK_BYTES
    for mark in marks.finditer(text, start):
        if not (depth := depth + (mark.lastindex == _OPENS) - (mark.lastindex == _CLOSES)):
            return mark.end()
    return None


def without_comments(text: str) -> str:
    """The text with a space for each comment."""
    if "(*" not in text:
        return text
    kept, done, at = [], 0, 0
    while mark := _COMMENT_MARK.search(text, at):
        at = mark.end()
        if mark.lastindex == _OPENS:
            kept.append(text[done : mark.start()])
            done = at = comment_end(text, mark.start()) or len(text)
    return " ".join([*kept, text[done:]])


def as_comment(text: str) -> str:
    """A comment that holds the text. `(simpl in *)` would end it, and so gets a space."""
    depth = 0

    def disarmed(mark: re.Match[str]) -> str:
        nonlocal depth
        if mark.lastindex == _CLOSES and not depth:
            return "* )"
        depth += (mark.lastindex == _OPENS) - (mark.lastindex == _CLOSES)
        return mark[0]

    return f"(* {_COMMENT_MARK.sub(disarmed, text)} *)"
