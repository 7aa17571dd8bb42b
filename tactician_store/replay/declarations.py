"""The lemmas of a file by their text alone, and which of two files' lemmas correspond."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from difflib import SequenceMatcher
from functools import cached_property, lru_cache
from typing import Self

from tactician_store.coq.sentences import STATEMENT_WORDS
from tactician_store.records import StoredText
from tactician_store.replay.tokens import (
    Tokens,
    counterparts,
    is_name,
    outside_brackets,
    skeleton,
    tokens,
)
from tactician_store.syntax.lexer import without_comments
from tactician_store.syntax.tree import parse

_STATED = re.compile(rf"\b(?:{STATEMENT_WORDS}|Fixpoint)\s+([^\W\d][\w']*)(.*?)\.(?=\s|\Z)", re.S)
_SYMMETRIC = ("=", "<->", "↔", "==", "≡")
_ENDING = re.compile(r"\b(?:Qed|Defined|Admitted)\s*\.")


@dataclass(frozen=True, eq=False)
class Declaration:
    name: str
    statement: str  # after the name
    proof: str

    @cached_property
    def words(self) -> Tokens:
        return tokens(self.statement)

    @cached_property
    def skeleton(self) -> Tokens:
        return skeleton(self.words)

    @cached_property
    def sides(self) -> tuple[Tokens, Tokens] | None:
        """Those of the equation or equivalence that it concludes with."""
        marks = list(outside_brackets(self.words))
        start = max((at for at in marks if self.words[at] in ("->", "→", ",", ":")), default=-1)
        middle = [at for at in marks if at > start and self.words[at] in _SYMMETRIC]
        return (self.words[start + 1 : middle[0]], self.words[middle[0] + 1 :]) if middle else None

    @property
    def proposition(self) -> str | None:
        """As a term, with its binders."""
        tree = parse(self.statement)
        if not (colon := next((each for each in tree.children if each.text == ":"), None)):
            return None
        binders, claim = tree[: tree.children.index(colon)].text, tree.after(colon).printed()
        return " ".join((f"forall {binders},{claim}" if binders else claim).split())


def stated(statement: str, proof: str = "") -> Declaration | None:
    """Of a sentence such as `Lemma name : P.`"""
    found = _STATED.search(without_comments(statement))
    return found and Declaration(found[1], found[2], proof)


@dataclass(frozen=True, eq=False)
class Listing:
    """One file's lemmas, in order. `text` has all that is known of its source."""

    lemmas: Sequence[Declaration]
    text: str

    @classmethod
    def of_stored(cls, proofs: Sequence[StoredText]) -> Self:
        found = (stated(each.text.statement, each.text.source) for each in proofs)
        text = "\n".join(each.text.statement + each.text.source for each in proofs)
        return cls(list(filter(None, found)), text)

    @cached_property
    def by_name(self) -> dict[str, list[Declaration]]:
        found = defaultdict(list)
        for lemma in self.lemmas:
            found[lemma.name].append(lemma)
        return dict(found)

    @cached_property
    def by_skeleton(self) -> dict[Tokens, list[Declaration]]:
        found = defaultdict(list)
        for lemma in self.lemmas:
            found[lemma.skeleton].append(lemma)
        return dict(found)

    @cached_property
    def tactics(self) -> list[str]:
        return re.findall(r"\bLtac\s+([\w']+)", self.text)

    @cached_property
    def names(self) -> frozenset[str]:
        return frozenset(filter(is_name, tokens(self.text)))


@lru_cache(maxsize=256)
def listing_of(source: bytes) -> Listing:
    text = without_comments(source.decode(errors="replace"))
    found, lemmas = list(_STATED.finditer(text)), []
    for each, stop in zip(found, [*(x.start() for x in found[1:]), len(text)], strict=False):
        ending = _ENDING.search(text, each.end(), stop)
        lemmas.append(
            Declaration(each[1], each[2], text[each.end() : ending.end()] if ending else "")
        )
    return Listing(lemmas, text)


def shared(old: Listing, new: Listing) -> int:
    """How many statements two files have in common, whatever they call things."""
    return len(old.by_skeleton.keys() & new.by_skeleton.keys())


def renamings(old: Listing, new: Listing) -> Counter[tuple[str, str]]:
    """How often each name of one file stands where a name of the other does."""
    votes = Counter[tuple[str, str]]()
    for ours, theirs in _corresponding(old.lemmas, [x for x in new.lemmas if x.proof]):
        votes[ours.name, theirs.name] += 2 if ours.skeleton == theirs.skeleton else 1
        votes.update(set(counterparts(ours.words, theirs.words)))
        before, after = tokens(ours.proof), tokens(theirs.proof)
        if before != after and skeleton(before) == skeleton(after):
            votes.update(set(counterparts(before, after)))
    return votes


def _corresponding(
    old: Sequence[Declaration], new: Sequence[Declaration]
) -> Iterator[tuple[Declaration, Declaration]]:
    ours, theirs = ([each.skeleton for each in side] for side in (old, new))
    for _, i, j, k, m in SequenceMatcher(None, ours, theirs, autojunk=False).get_opcodes():
        if j - i == m - k:
            yield from zip(old[i:j], new[k:m], strict=True)
