"""Doing without the lemmas that Coq has removed.

A mere other name is replaced at once. Any other lemma is first stated again, so that the file works
as it did. Coq can then judge each use of its successor, and a statement that is not needed goes.
"""

import re
from collections.abc import Collection, Iterator
from functools import cached_property

from tactician_store.amend import advice, probes, requires
from tactician_store.amend.homes import Homes, declared_in, declared_in_file
from tactician_store.amend.settling import Site, accepted
from tactician_store.amend.successors import Successor, successor
from tactician_store.amend.trials import Trials
from tactician_store.coq.lemma import Span
from tactician_store.coq.prefixes import spelled_for
from tactician_store.coq.sentences import line_end, sentences
from tactician_store.errors import ErrorInfo, ErrorKind
from tactician_store.replay.tokens import tokens
from tactician_store.script.layout import Edit, apply
from tactician_store.syntax.tactics import with_names
from tactician_store.syntax.tree import decoded, encoded

_SCOPES = ("", "nat")
_KNOWS_LIA = "assert (0 = 0) by lia"
_BY_LIA = re.compile(rb"\b[ln]ia\b")


class Revival:
    """For one file."""

    def __init__(self, trials: Trials, homes: Homes, *, is_rocq: bool) -> None:
        self._trials, self._homes, self.restated = trials, homes, dict[str, Successor]()
        self._original = trials.reading.source
        self._import = f"From {spelled_for('Coq', rocq=is_rocq)} Require Import Lia."
        self._has_imported = False

    def proposals(self, name: str, at: int) -> Iterator[tuple[Edit, ...]]:
        """For all names that are gone, if one that a sentence or a lemma at a byte lacks is."""
        source = self._trials.reading.source
        if not self._successor(name):
            return
        gone, has_lia = self._gone(name, at)
        others = {x.name: x for x in gone.values() if x.claim}
        renaming = {written: x.name if x.claim else x.term for written, x in gone.items()}
        edits = tuple(_renamed(source, renaming))
        self.restated |= others
        if not others:
            yield edits
        first = min([at, *(x.start for x in _mentioning(source, gone))])
        self._has_imported |= bool(others) and not has_lia
        for scope in _SCOPES if others else ():
            text = "" if has_lia else f"\n{self._import}"
            text += "".join(f"\n\n{x.restated(scope)}" for x in others.values())
            yield *edits, requires.below(source, first, text)

    def settle(self) -> None:
        """Put successors wherever Coq accepts them, and drop the statements that are not used."""
        trials = self._trials
        sites = list(self._sites())
        broken = [x for x in sites if x.lemma and x.lemma.statement in trials.reading.broken]
        edits = accepted(trials, [x for x in sites if x not in broken])
        source = apply(trials.reading.source, [*edits, *(x.edits[0] for x in broken)])
        words = list(tokens(decoded(source)))
        for each in (x for x in self.restated.values() if words.count(x.name) == 1):
            for scope in _SCOPES:
                source = _without(source, f"\n\n{each.restated(scope)}")
        if self._has_imported and not _BY_LIA.search(source):
            source = _without(source, f"\n{self._import}")
        trials.keep(source)

    def _sites(self) -> Iterator[Site]:
        reading = self._trials.reading
        end = reading.fatal.offset if reading.fatal else len(reading.source)
        for span in _mentioning(reading.source, self.restated):
            text = span.of(reading.source)
            used = set(tokens(decoded(text))) - set(map(decoded, declared_in(text)))
            notes = [ErrorInfo(ErrorKind.DEPRECATED, x, x) for x in self.restated if x in used]
            if span.stop <= end and (edits := advice.edits(reading.source, span, notes)):
                yield Site(span.start, span, notes, edits, reading.lemma_around(span.start))

    def _successor(self, name: str) -> Successor | None:
        found = successor(name, self._modules)
        return None if found and "." not in name and self._homes.in_project(name) else found

    @cached_property
    def _modules(self) -> set[str]:
        """The last names of all that the project requires."""
        sources = self._original, *self._homes.own.values()
        names = (name for text in sources for x in requires.requires(text) for name in x.names)
        return {name.text.rpartition(".")[2] for name in names}

    def _gone(self, name: str, at: int) -> tuple[dict[str, Successor], bool]:
        """Those of the file's names that Coq does not know at a byte, and if it knows `lia`."""
        source = self._trials.reading.source
        own = declared_in_file(source)
        words = dict.fromkeys(tokens(decoded(source)))
        asked = [x for x in words if x not in own and self._successor(x)]
        holding = probes.holding(self._trials, at, [*(f"pose (@{x})" for x in asked), _KNOWS_LIA])
        lost = [name, *(x for x in asked if f"pose (@{x})" not in holding)]
        gone = {x: found for x in lost if (found := self._successor(x))}
        return gone, _KNOWS_LIA in holding


def _without(source: bytes, text: str) -> bytes:
    """Less some lines that `requires.below` has put in."""
    newline = re.escape(line_end(source, 0))
    lines = newline.join(map(re.escape, encoded(text.lstrip()).split(b"\n")))
    return re.sub(
        rb"\A%b(?:%b)+|(?:%b)+%b" % (lines, newline, newline, lines), b"", source, count=1
    )


def _mentioning(source: bytes, names: Collection[str]) -> Iterator[Span]:
    spans = (Span(*each) for each in sentences(source))
    return (x for x in spans if any(word in names for word in tokens(decoded(x.of(source)))))


def _renamed(source: bytes, names: dict[str, str]) -> Iterator[Edit]:
    for span in _mentioning(source, names):
        if (text := encoded(with_names(decoded(span.of(source)), names))) != span.of(source):
            yield Edit(*span, text)
