"""The errors that users are meant to read, and the kinds by which code tells Coq's apart."""

import re
from enum import StrEnum, auto
from typing import NamedTuple

_KEPT_CHARACTERS = 300  # at each end of a long message


class ErrorKind(StrEnum):
    """What went wrong in Coq. `coq_plugin/protocol/error_kind.mli` is the other end."""

    SYNTAX = auto()  # the sentence does not parse
    UNKNOWN_REFERENCE = auto()  # a name in a term, or a tactic's name, stands for nothing
    UNUSABLE_NAME = auto()  # a name is not the hypothesis, database or constant that is needed
    DEPRECATED = auto()
    NAME_TAKEN = auto()  # a new hypothesis has the name of another
    NO_PROGRESS = auto()
    BRANCHES = auto()  # a pattern or a list of tactics has too many or too few
    UNSOLVED_OBLIGATIONS = auto()  # at the end of a file, module or section
    OBLIGATIONS = auto()  # there is none to open, or several programs have some
    LATE = auto()  # the sentence ran past our time limit
    MISSING_FILE = auto()  # for `Load`
    MISSING_LIBRARY = auto()  # for `Require`
    MISSING_PLUGIN = auto()
    BAD_SETUP = auto()  # a fault of the installation or the flags, which no file can mend
    OTHER = auto()


class ErrorInfo(NamedTuple):
    """One of Coq's errors. Decisions rest on its kind, since the words change between versions."""

    kind: ErrorKind
    message: str  # for people
    name: str | None = None  # the name that it is about, or the file without its .v
    span: tuple[int, int] | None = None  # the bytes that Coq points at, in the text that was run
    note: str = ""  # what the author of a deprecated name advises

    def mentions(self, identifier: str) -> bool:
        """Whether the message prints an identifier anywhere, as in a term or a list of names."""
        return identifier in re.findall(r"[\w']+", self.message)


def abridged(message: str) -> str:
    """Coq's message on one line. It may print a whole context or proof term, whose middle goes."""
    text = " ".join(message.split())
    if len(text) <= 2 * _KEPT_CHARACTERS + 100:
        return text
    start, end = text[:_KEPT_CHARACTERS], text[-_KEPT_CHARACTERS:]
    return f"{start.rpartition(' ')[0]} … {end.partition(' ')[2]}"


class TacticianStoreError(Exception):
    """Something could not be done. The message names the cause and the fix."""


class CoqError(TacticianStoreError):
    """Coq refused a file, or died or hung on it."""

    def __init__(
        self, file: str, line: int | None, message: str, *, info: ErrorInfo | None = None
    ) -> None:
        super().__init__(file, line, message)
        self.file, self.line, self.message = file, line, message
        self.info = info or ErrorInfo(ErrorKind.OTHER, message)

    def __str__(self) -> str:
        place = self.file if self.line is None else f"{self.file}:{self.line}"
        return f"{place}: {self.message}"
