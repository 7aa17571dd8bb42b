"""The ways to write one sentence that follow from what has changed in the definitions."""

from collections.abc import Collection, Iterator
from functools import cached_property, partial
from itertools import chain, islice, product
from typing import NamedTuple

from tactician_store.changes import patterns
from tactician_store.changes.comparing import Reshaping
from tactician_store.changes.uses import Manner, given_for, with_uses
from tactician_store.definitions import Binder
from tactician_store.mend.case import MendContext
from tactician_store.mend.new_names import name_for
from tactician_store.records import Goal
from tactician_store.replay.tokens import is_name, tokens
from tactician_store.syntax.tactics import with_names

_FILLERS, _MOST_UPDATES, _MOST_BRACKETS = 5, 60, 6


class Update(NamedTuple):
    text: str
    has_new_cases: bool  # whether a pattern was changed as its type was


class Updater:
    """`taken` are the names that the proof uses anywhere."""

    def __init__(self, context: MendContext, goal: Goal | None, taken: Collection[str]) -> None:
        self._context, self._evidence = context, context.evidence
        self._types = dict(zip(goal.names, goal.hypotheses, strict=True)) if goal else {}
        self._taken = {*taken, *self._types}

    def updates(self, text: str) -> list[Update]:
        """The likeliest first."""
        renamed = self._renamed(text)
        pairs = product(self._terms(renamed), (False, True))
        found: Iterator[Update] = (
            x for each, from_end in pairs for x in self._cases(each, from_end=from_end)
        )
        own = (x for x in self._evidence.reshapings if x.name == self._context.surroundings.name)
        opened = (patterns.with_intros(renamed, x, self._types, self.name) for x in own)
        found = chain((Update(x, True) for x in opened), found)
        return [x for x in dict.fromkeys(found) if x.text != text][:_MOST_UPDATES]

    def name(self, binder: Binder, taken: Collection[str]) -> str:
        def is_global(name: str) -> bool:
            return bool(self._context.lookup.meanings(name))

        return name_for(binder, {*taken, *self._taken}, is_global)

    def _renamed(self, text: str) -> str:
        renamed, names = self._evidence.changes.renamed, {}
        for word in tokens(text) if renamed else ():
            path, dot, last = word.rpartition(".")
            is_gone = last in renamed and word not in self._types
            if is_gone and not self._context.lookup.meanings(word):
                names[word] = path + dot + renamed[last]
        return with_names(text, names)

    def _terms(self, text: str) -> Iterator[str]:
        """With the new arguments, and then with the terms that have taken others' places."""
        words = {word.rpartition(".")[2] for word in tokens(text)} - self._types.keys()
        reshapings = [each for each in self._evidence.reshapings if each.name in words]
        manners = (
            Manner(partial(self._filler, rank), self._context.is_ssreflect, from_end, is_eager)
            for from_end, is_eager, rank in product((False, True), (False, True), range(_FILLERS))
        )
        applied = dict.fromkeys(with_uses(text, reshapings, x) for x in manners if reshapings)
        rules = [x for x in self._evidence.changes.replacements if x.everywhere(text) != text]
        for each in applied or [text]:
            yield each
            yield from (rule.everywhere(each) for rule in rules)
        yield from (rule.everywhere(text) for rule in rules)
        yield text

    def _cases(self, text: str, *, from_end: bool) -> Iterator[Update]:
        """With all the brackets that fit, with each alone, and with none."""
        whole = text
        for family in self._evidence.families:
            starts = patterns.fitting(whole, family)
            whole = patterns.with_cases(whole, starts, family, self.name, from_end=from_end)
            whole = patterns.with_numbers(whole, family)
        yield Update(whole, whole != text)
        for family in self._evidence.families if whole != text else ():
            starts = patterns.fitting(text, family)[:_MOST_BRACKETS]
            others = ([x for x in starts if x != start] for start in starts if starts[2:])
            for some in (*([start] for start in starts), *others):
                new = patterns.with_cases(text, some, family, self.name, from_end=from_end)
                yield Update(new, new != text)
        yield Update(text, False)

    def _filler(self, rank: int, reshaping: Reshaping, position: int) -> str:
        found = list(dict.fromkeys(self._fillers(reshaping, position)))
        return found[min(rank, len(found) - 1)]

    def _fillers(self, reshaping: Reshaping, position: int) -> Iterator[str]:
        """What the statement gives there, a hypothesis that fits, or what definitions give."""
        binder, newest = reshaping.new.binders[position], list(self._types.items())[::-1]
        yield from islice(given_for(self._context.surroundings.statement, reshaping, position), 1)
        if binder.name in self._types or binder.name in self._stated:
            yield binder.name
        alike = [name for name, term in newest if term.text == binder.type]
        if binder.is_proof:
            form = _form(binder.type)
            yield from [*alike, *(name for name, term in newest if _form(term.text) == form)][:2]
            yield from ("_", f"ltac:({self._context.any_closer})")
            return
        yield from alike[:1] if len(alike) == 1 else ()
        yield "_"
        texts = (pair.new.definition.text for pair in self._evidence.changes.rewritten)
        given = (x for text in texts for x in given_for(text, reshaping, position))
        yield from islice(filter(self._is_closed, given), 1)
        yield from alike[:2]

    @cached_property
    def _stated(self) -> frozenset[str]:
        return frozenset(tokens(self._context.surroundings.statement))

    def _is_closed(self, term: str) -> bool:
        names = filter(is_name, tokens(term))
        return term != "_" and all(map(self._context.lookup.meanings, names))


def _form(typ: str) -> list[str]:
    """A proposition's symbols and longer names, which its instances share."""
    return [x for x in tokens(typ) if x not in "()" and not (is_name(x) and len(x) <= 2)][:2]
