"""A goal as people paste it: a term, a `Lemma`, or what an editor shows, hypotheses and all."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from tactician_store.coq.sentences import STATEMENT_WORDS, is_statement, sentences
from tactician_store.syntax.lexer import cut_at_names, without_comments

_IDENTIFIER = r"[^\W\d][\w']*"
_OPENING = re.compile(rf".*?\b(?:Goal\b|(?:{STATEMENT_WORDS})\s+({_IDENTIFIER}))", re.DOTALL)
_BAR = re.compile(r"^([ \t]*)(?:[=_─—-]{4,}[ \t]*(?:\(\d+ ?/ ?\d+\))?[ \t]*$|⊢|\|-(?= ))", re.M)
_HYPOTHESIS = re.compile(rf"(\s*)({_IDENTIFIER}(?:, *{_IDENTIFIER})*) *(:=?)(.*)")
_NEXT_GOAL = re.compile(r"^[ \t]*(?:sub)?goal \d+\b.*:[ \t]*$", re.M)

# Types whose notations have a scope of the same name.
_SCOPED = re.compile(r"(?<![\w'.%])(?:Z|N|R|Q|positive|string|list|bool)(?![\w'])")
_KEYWORDS = frozenset(
    (
        *("forall", "exists", "fun", "match", "with", "end", "let", "in", "if", "then", "else"),
        *("as", "by", "at", "using", "eqn", "Type", "Prop", "Set"),
    )
)
_BINDERS = re.compile(r"\b(?:forall|exists|fun)\b(.*?)(?:,|=>)|[∀∃λ](.*?),", re.DOTALL)
_MOST_NAMES = 8


class Pasted(NamedTuple):
    term: str
    names: tuple[str, ...] = ()  # of the hypotheses, which the term starts by binding

    def in_scopes(self) -> list[str]:
        """The term in the scope of each type that it names, and then in all of them."""
        keys, nested = list(dict.fromkeys(_SCOPED.findall(self.term))), self.term
        for key in keys:
            nested = f"({nested})%{key}"
        return [f"({self.term})%{key}" for key in keys] + [nested] * bool(keys[1:])


def constants(text: str) -> list[str]:
    """Its first few names, less those that it binds and those that look like a variable's."""
    binders = " ".join("".join(found) for found in _BINDERS.findall(text))
    bound = set(cut_at_names(re.sub(r":[^)}]*", " ", binders))[1::2])
    names = (name for name in cut_at_names(text)[1::2] if name not in bound | _KEYWORDS)
    kept = (name for name in names if not re.fullmatch(r"\w[\d']*|IH.*|H[a-z]*\d*|\".*", name))
    return list(dict.fromkeys(kept))[:_MOST_NAMES]


def modules_in(texts: Sequence[str]) -> list[str]:
    """Each text has names of modules, or sentences such as `From Coq Require Import List.`"""
    found, prefix, words = [], "", iter(without_comments(" ".join(texts)).replace(",", " ").split())
    for word in words:
        if word == "From":
            prefix = next(words, "")
        elif word == "Open":  # its scope is found from the goal
            next((each for each in words if each.endswith(".")), None)
        elif word not in ("Require", "Import", "Export", "Local", "."):
            # The standard library's files lie in folders, which a full name would have to have.
            start = f"{prefix}." if prefix not in ("", "Coq", "Stdlib") else ""
            found.append(start + word.removesuffix("."))
        prefix = "" if word.endswith(".") else prefix
    return found


def split_imports(text: str) -> tuple[str, str]:
    """The sentences such as `Require` that a text starts with, and the rest."""
    source, done = text.encode(errors="replace"), 0
    for start, stop in sentences(source):
        if not re.match(rb"(?:From|Require|Import|Export|(?:Local\s+)?Open)\s", source[start:stop]):
            break
        done = stop
    return source[:done].decode().removeprefix("\ufeff"), source[done:].decode()


def read_pasted(text: str) -> Pasted:
    """Text that has neither of the other two forms is taken for a term."""
    text = text.removeprefix("\ufeff").replace("\r\n", "\n").replace("\xa0", " ")
    source = text.encode(errors="replace")
    start, stop = next(sentences(source + b" ."), (0, 0))
    if is_statement(source, start):
        return _of_statement(source[start:stop].decode().rstrip().removesuffix("."))
    if (bar := _BAR.search(text)) and (shown := _of_shown(text, bar)):
        return shown
    return Pasted(source.decode().strip().removesuffix("."))


def _of_statement(sentence: str) -> Pasted:
    if (opening := _OPENING.match(sentence)) is None:
        return Pasted(sentence)
    rest = sentence[opening.end() :]
    if opening[1] is None or not (colons := _outer_colons(rest)):
        return Pasted(rest.strip())
    binders, claim = rest[: colons[0]].strip(), rest[colons[0] + 1 :].strip()
    return Pasted(f"forall {binders}, {claim}" if binders else claim)


def _of_shown(text: str, bar: re.Match[str]) -> Pasted | None:
    hypotheses: list[tuple[list[str], str, list[str]]] = []
    margin = len(bar[1])
    for line in text[: bar.start()].split("\n"):
        if (found := _HYPOTHESIS.fullmatch(line)) and (not hypotheses or len(found[1]) <= margin):
            margin = max(margin, len(found[1]))
            hypotheses.append((re.split(r", *", found[2]), found[3], [found[4]]))
        elif hypotheses:
            hypotheses[-1][2].append(line)
    claim = text[bar.end() :]
    for end in (_BAR, _NEXT_GOAL):
        claim = end.split(claim, 1)[0]
    if not claim.strip():
        return None
    binders = (_binder(names, sign, " ".join(lines).strip()) for names, sign, lines in hypotheses)
    names = tuple(name for own, _, _ in hypotheses for name in own)
    return Pasted(f"{''.join(binders)}{claim.strip()}", names)


def _binder(names: list[str], sign: str, said: str) -> str:
    if sign == ":":
        return f"forall ({' '.join(names)} : {said}), "
    if colons := _outer_colons(said):
        return "".join(f"let {n} {said[colons[-1] :]} := {said[: colons[-1]]} in " for n in names)
    return "".join(f"let {name} := {said} in " for name in names)


def _outer_colons(text: str) -> list[int]:
    """Those in no brackets, which are not a part of `::` or `:=`."""
    found, depth = [], 0
    for token in re.finditer(r"[(\[{]|[)\]}]|:[:=>]*", text):
        depth += (token[0] in "([{") - (token[0] in ")]}")
        if token[0] == ":" and depth == 0:
            found.append(token.start())
    return found
