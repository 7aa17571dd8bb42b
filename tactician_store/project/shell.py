"""The words of the shell commands that build files hold."""

import re
import shlex
from dataclasses import dataclass

_TOKEN = re.compile(
    r"""(?P<operator>[|&<>]+|[;()\n])|(?:'[^']*'|"(?:\\.|[^"\\])*"|\\.|[^\s|&;<>()'"\\])+"""
)
_QUOTED = re.compile(r"""'[^']*'|\\.|("(?:\\.|[^"\\])*")""")
_SUBSTITUTION = re.compile(r"\$[\w({]|`")


@dataclass(frozen=True)
class Command:
    """Some words, and the operator before them. After `>` or `<`, they name a file."""

    after: str  # "" for the first
    words: tuple[str, ...]


def commands(text: str) -> list[Command]:
    """A line, split at each operator. Quotes are removed, and nothing is expanded."""
    found: list[tuple[str, list[str]]] = [("", [])]
    for token in _TOKEN.finditer(text):
        if token["operator"]:
            found.append((token[0], []))
        else:
            found[-1][1].extend(shlex.split(token[0]))
    return [Command(after, tuple(words)) for after, words in found if words]


def substitutes(text: str) -> bool:
    """Whether a shell would put a variable's value or a command's output in a line."""
    return bool(_SUBSTITUTION.search(_QUOTED.sub(lambda quoted: quoted[1] or "", text)))
