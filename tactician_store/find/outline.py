"""What a file declares, by its text alone. The file need not compile."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

from tactician_store.coq.sentences import sentences
from tactician_store.replay.tokens import tokens
from tactician_store.syntax.lexer import without_comments

_KINDS = {
    keyword: kind
    for kind, keywords in {
        "lemma": "Lemma Theorem Corollary Proposition Fact Remark Property Example",
        "axiom": "Axiom Parameter Conjecture",
        "definition": "Definition Fixpoint CoFixpoint Function Equations Instance",
        "type": "Inductive CoInductive Variant Record Structure Class",
        "tactic": "Ltac",
    }.items()
    for keyword in keywords.split()
}
_NAME = r"[^\W\d][\w']*"
_MODIFIERS = r"(?:#\[[^\]]*\]\s*|(?:Local|Global|Program|Polymorphic|Monomorphic|Canonical)\s+)*"
_DECLARATION = re.compile(rf"{_MODIFIERS}({'|'.join(_KINDS)})\s+({_NAME})")
_OPENING = re.compile(rf"(Module|Section)\s+(?:(?:Type|Import|Export)\s+)?({_NAME})")
_ENDING = re.compile(
    r"(?:Time\s+)?(Qed|Defined|Admitted|Abort|Proof(?=\s+(?!with\b|using\b|\.)))\b"
)
_CONSTRAINT = re.compile(r"\([^()]*\)|\bwith\s+(?:Definition|Module)\s+\S+\s*:=")
_MEMBER = re.compile(rf"(?:(?::=\s*)?\||:=|[{{;])\s*({_NAME})(?=[^|;]*?:(?!=)|\s*[|.])([^|;]*)")
_MUTUAL = re.compile(rf"\bwith\s+({_NAME})\b(?:(?!=>).)*?:=", re.DOTALL)


@dataclass(frozen=True)
class Declared:
    name: str  # with the modules around it
    kind: str  # as of a `FoundLemma`
    line: int
    statement: str  # its sentence, or a constructor's part of that
    proof: str = ""  # from the end of the statement through the ending

    @property
    def last_name(self) -> str:
        return self.name.rpartition(".")[2]

    @cached_property
    def mentions(self) -> frozenset[str]:
        """The symbols and the names of its statement, both as written and short."""
        return _words(self.statement)

    @cached_property
    def uses(self) -> frozenset[str]:
        return _words(self.proof)


def _words(text: str) -> frozenset[str]:
    words = tokens.__wrapped__(text)
    return frozenset((*words, *(word.rpartition(".")[2] for word in words)))


@lru_cache(maxsize=4096)
def outline(source: bytes) -> tuple[Declared, ...]:
    found, around, line, counted = list[Declared](), list[str](), 1, 0
    stated: tuple[int, int] | None = None  # the last one's position, and its sentence's end
    for start, stop in sentences(source):
        line, counted = line + source.count(b"\n", counted, start), start
        text = source[start:stop].decode(errors="replace").replace("\r\n", "\n")
        if declared := _DECLARATION.match(text):
            prefix, kind = "".join(around), _KINDS[declared[1]]
            stated = len(found), stop
            found.append(Declared(prefix + declared[2], kind, line, text))
            found += _others(text, prefix, kind, line)
        elif (ending := _ENDING.match(text)) and stated:
            (at, since), stated = stated, None
            proof = source[since:stop].decode(errors="replace").replace("\r\n", "\n")
            kind = "admitted" if ending[1] == "Admitted" else found[at].kind
            found[at : at + 1] = [replace(found[at], kind=kind, proof=proof)] * (
                ending[1] != "Abort"
            )
        elif (opening := _OPENING.match(text)) and ":=" not in _CONSTRAINT.sub("", text):
            around.append(f"{opening[2]}." * (opening[1] == "Module"))
        elif re.match(r"End\s", text):
            del around[-1:]
        elif re.match(r"Goal\s|(?:Next\s+)?Obligation\b|Let\s", text):
            stated = None
    return tuple(found)


def _others(text: str, prefix: str, kind: str, line: int) -> Iterator[Declared]:
    """The constructors, the fields and the mutual definitions of a sentence."""
    if kind not in ("type", "definition") or ":=" not in (code := without_comments(text)):
        return
    yield from (Declared(prefix + name, kind, line, text) for name in _MUTUAL.findall(code))
    for member in _MEMBER.finditer(code, code.index(":=")) if kind == "type" else ():
        own = " ".join(f"{member[1]}{member[2]}".split()).rstrip(" .}")
        own = re.split(r" (?:with|where) ", own)[0]
        is_field = member[0][0] in "{;"
        said = f"{'Definition' if is_field else 'Constructor'} {own}."
        yield Declared(prefix + member[1], "definition" if is_field else "constructor", line, said)
