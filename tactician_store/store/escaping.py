"""Lets PostgreSQL's text hold what it refuses: NUL, and the surrogates of undecodable bytes."""

import re

# U+FFFF is reserved by Unicode for such internal use.
_MARK = "\uffff"
_REFUSED = re.compile("[\0\ud800-\udfff\uffff]")
_ESCAPED = re.compile("\uffff([0-9a-f]{4})")


def escape(text: str) -> str:
    return _REFUSED.sub(lambda found: f"{_MARK}{ord(found[0]):04x}", text)


def unescape(text: str) -> str:
    if _MARK not in text:
        return text
    return _ESCAPED.sub(lambda found: chr(int(found[1], 16)), text)
