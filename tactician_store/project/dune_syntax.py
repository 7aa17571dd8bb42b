"""The small languages of dune's files: S-expressions, ordered sets, predicates and globs."""

import re
from collections.abc import Callable, Sequence
from fnmatch import fnmatchcase
from pathlib import Path
from typing import TypeAlias

from tactician_store.errors import TacticianStoreError
from tactician_store.project.sources import read_build_file

Sexp: TypeAlias = "str | list[Sexp]"

_TOKEN = re.compile(
    r';[^\n]*|[()]|(?:"\\[|>][^\n]*\n?[ \t]*)+|"(?:\\.|[^"\\])*"|[^\s();"]+|"', re.DOTALL
)
_BLOCK_LINE = re.compile(r'"\\([|>]) ?([^\n]*\n?)')
_ESCAPE = re.compile(r"\\(\n[ \t]*|\d{3}|x[0-9a-fA-F]{2}|.)")
_ESCAPED = {"n": "\n", "r": "\r", "b": "\b", "t": "\t"}
_CHOICE = re.compile(r"\{([^{}]*)\}")
_MAX_DEPTH = 100  # of parentheses, well within Python's limit on recursion


class Quoted(str):
    """A string, which unlike an atom is never a keyword and never several words."""

    __slots__ = ()


def parse(file: Path) -> list[Sexp]:
    """The S-expressions of a file."""
    return parse_text(read_build_file(file), file)


def parse_text(text: str, file: Path) -> list[Sexp]:
    """The S-expressions of a text. Errors name `file`."""
    stack: list[list[Sexp]] = [[]]
    opened: list[int] = []

    def refuse(offset: int, problem: str) -> TacticianStoreError:
        line = text.count("\n", 0, offset) + 1
        return TacticianStoreError(f"{file}:{line}: {problem}")

    for match in _TOKEN.finditer(text):
        token = match[0]
        if token == '"' or (token == ")" and not opened):
            raise refuse(match.start(), f"a {token} has no partner. Remove or match it.")
        if token == "(":
            stack.append([])
            opened.append(match.start())
            if len(opened) > _MAX_DEPTH:
                raise refuse(match.start(), "lists are nested too deeply. Close some with ).")
        elif token == ")":
            stack[-2].append(stack[-1])
            del stack[-1], opened[-1]
        elif token.startswith('"'):
            stack[-1].append(Quoted(_string(token)))
        elif not token.startswith(";"):
            stack[-1].append(token)
    if opened:
        raise refuse(opened[-1], "a ( is never closed. Add the ).")
    return stack[0]


def _string(token: str) -> str:
    if not _BLOCK_LINE.match(token):
        return _ESCAPE.sub(_unescaped, token[1:-1])
    lines = _BLOCK_LINE.findall(token)
    return "".join(line if kind == ">" else _ESCAPE.sub(_unescaped, line) for kind, line in lines)


def _unescaped(escape: re.Match[str]) -> str:
    code = escape[1]
    if code.startswith("\n"):
        return ""
    if len(code) == 3:
        return chr(int(code[1:], 16) if code.startswith("x") else int(code))
    return _ESCAPED.get(code, code)


def fields(items: Sequence[Sexp], *names: str) -> list[list[Sexp]]:
    """What follows the name in each list that starts with one of the names."""
    return [item[1:] for item in items if isinstance(item, list) and item and item[0] in names]


def field(items: Sequence[Sexp], *names: str) -> list[Sexp] | None:
    """The first of `fields`."""
    return next(iter(fields(items, *names)), None)


def atoms(items: Sequence[Sexp] | None) -> list[str]:
    """The words of some S-expressions, at any depth."""
    return [w for item in items or () for w in ([item] if isinstance(item, str) else atoms(item))]


def ordered_set(
    items: Sequence[Sexp] | None,
    standard: Sequence[str],
    expand: Callable[[Sexp], list[str] | None] = lambda _: None,
) -> list[str]:
    """The value of a field. `expand` gives the words for an item that stands for others."""
    if items is None:
        return list(standard)
    words: list[str] = []
    for position, item in enumerate(items):
        if _is_keyword(item, "\\"):
            removed = ordered_set(items[position + 1 :], standard, expand)
            return [word for word in words if word not in removed]
        if _is_keyword(item, ":standard"):
            words += standard
        elif (expanded := expand(item)) is not None:
            words += expanded
        else:
            words += [str(item)] if isinstance(item, str) else ordered_set(item, standard, expand)
    return words


def satisfies(name: str, predicate: Sequence[Sexp], *, standard: bool) -> bool:
    """Whether a predicate over globs holds of a name, given whether `:standard` does."""

    def holds(item: Sexp) -> bool:
        if isinstance(item, str):
            return standard if _is_keyword(item, ":standard") else matches(name, item)
        if item and _is_keyword(item[0], "and"):
            return all(map(holds, item[1:]))
        if item and _is_keyword(item[0], "not"):
            return not holds(item[1:])
        if item and _is_keyword(item[0], "or"):
            return holds(item[1:])
        cut = next((n for n, part in enumerate(item) if _is_keyword(part, "\\")), len(item))
        return any(map(holds, item[:cut])) and not (item[cut + 1 :] and holds(item[cut + 1 :]))

    return holds(list(predicate))


def matches(name: str, glob: str) -> bool:
    """Whether a glob matches the name of a file or folder."""
    if choice := _CHOICE.search(glob):
        before, after = glob[: choice.start()], glob[choice.end() :]
        return any(matches(name, before + each + after) for each in choice[1].split(","))
    hidden = name.startswith(".") and glob.startswith("*") and not glob.startswith("**")
    return not hidden and fnmatchcase(name, re.sub(r"\\(.)", r"[\1]", glob))


def _is_keyword(item: Sexp, keyword: str) -> bool:
    return item == keyword and not isinstance(item, Quoted)
