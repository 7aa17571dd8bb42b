"""Coq text as tokens, and what two texts that say the same thing call each thing."""

from collections.abc import Iterator, Mapping, Sequence
from difflib import SequenceMatcher
from functools import lru_cache

from tactician_store.syntax.lexer import term_tokens, without_comments

Tokens = tuple[str, ...]

_KEYWORDS = frozenset(
    ("forall", "exists", "fun", "match", "with", "end", "if", "then", "else", "let", "in", "_")
)
_PUNCTUATION = frozenset("()[]{},;:")
_LONGEST = 600  # tokens; aligning takes time in the square of the length


@lru_cache(maxsize=1 << 14)
def tokens(text: str) -> Tokens:
    return tuple([token[0] for token in term_tokens(without_comments(text))])


def is_name(token: str) -> bool:
    return (token[0].isalpha() or token[0] == "_") and token not in _KEYWORDS


def skeleton(words: Sequence[str]) -> Tokens:
    """Equal for texts that differ by a renaming."""
    numbers: dict[str, str] = {}
    return tuple(numbers.setdefault(w, f"#{len(numbers)}") if is_name(w) else w for w in words)


def outside_brackets(words: Sequence[str]) -> Iterator[int]:
    depth = 0
    for at, word in enumerate(words):
        if not (depth := depth + (word in ("(", "[", "{")) - (word in (")", "]", "}"))):
            yield at


def with_symbols(text: str, symbols: Mapping[str, str]) -> str:
    """With other operators and numbers in the terms that stand in parentheses."""
    parts, depth, done = list[str](), 0, 0
    for token in term_tokens(text) if symbols else ():
        depth += (token[0] == "(") - (token[0] == ")")
        if depth and token[0] in symbols and not is_name(token[0]):
            parts += text[done : token.start()], symbols[token[0]]
            done = token.end()
    return "".join(parts) + text[done:]


def counterparts(old: Sequence[str], new: Sequence[str]) -> Iterator[tuple[str, str]]:
    """The names, numbers and operators that stand in the same places, equal ones included."""
    if len(old) == len(new) and skeleton(old) == skeleton(new):
        spans = [(0, len(old), 0, len(new))]
    else:
        matcher = SequenceMatcher(None, old[:_LONGEST], new[:_LONGEST], autojunk=False)
        spans = [(i, j, k, m) for _, i, j, k, m in matcher.get_opcodes() if j - i == m - k]
    for i, j, k, m in spans:
        for pair in zip(old[i:j], new[k:m], strict=True):
            is_word = [word[0].isalnum() or word[0] == "_" for word in pair]
            if is_word[0] == is_word[1] and not any(
                word in _PUNCTUATION or word in _KEYWORDS for word in pair
            ):
                yield pair
