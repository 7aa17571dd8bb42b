"""The kind of an error that no plugin saw: one of coqc, or of a Coq that ended."""

import re

from tactician_store.errors import ErrorInfo, ErrorKind

_WORDS = {
    ErrorKind.MISSING_LIBRARY: (
        r"Cannot find a physical path|Unable to locate library|Cannot load \S+:"
    ),
    ErrorKind.MISSING_PLUGIN: r"[Ff]indlib|Dynlink|\.cmxs",
    ErrorKind.BAD_SETUP: r"inconsistent\s+assumptions|bad\s+version",
}


def classify_stderr(message: str, otherwise: ErrorKind = ErrorKind.OTHER) -> ErrorInfo:
    """Only the kinds for which we have advice are told apart."""
    kinds = (kind for kind, words in _WORDS.items() if re.search(words, message))
    return ErrorInfo(next(kinds, otherwise), message)
