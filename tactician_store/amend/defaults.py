"""Giving a file back what an older Coq or library gave it unasked. Coq shows whether that helps."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice

from tactician_store.amend import requires, retired, sections
from tactician_store.amend.homes import Homes
from tactician_store.amend.proposals import Proposal
from tactician_store.errors import ErrorKind
from tactician_store.project import OpenFile
from tactician_store.session.reading import Reading

# `Omega`, and `Lia` before Coq 8.12, passed on these modules' names, notations and hints.
_ARITHMETIC = ("Arith", "ZArith")
_OF_NOTATIONS = ("notation", "scope", "Scope", "number")
_BY_HINTS = re.compile(rb"intuition|firstorder|with\s+(?:\w+\s+)*(?:\*|z?arith)")
_CONDITIONAL = re.compile(rb"\bIF(?:_then_else)?\b")
_PLUGINS = {
    "Extraction": re.compile(rb"\bExtract(?:ion)?\b"),
    "Recdef": re.compile(rb"\b(?:Function|Functional|functional)\b"),
}
_FEW_PROOFS = 2  # which are better mended one by one
_LAST_WITH_OLD_NAMING = (8, 16)


@dataclass(frozen=True)
class Defaults:
    """For one version of a file."""

    reading: Reading
    file: OpenFile
    homes: Homes
    release: tuple[int, int]

    def choices(self) -> Iterator[list[Proposal]]:
        """Of each list, at most one is needed."""
        if exports := sections.hoisted(self.reading.source, ("Export",)):
            yield [Proposal(exports, is_sure=True)]  # other files are the ones to miss them
        if self.reading.failures:
            texts = self._hoisted, self._conditional
            imports = self._plugins, self._lists, self._setoids, self._arithmetic, self._hints
            settings = self._solver, self._naming, self._universes
            yield from (list(way()) for way in (*texts, *imports, *settings))

    @property
    def _first(self) -> int:
        return min(self.reading.text_of(x).start for x in self.reading.failures.values())

    def _hoisted(self) -> Iterator[Proposal]:
        if edits := sections.hoisted(self.reading.source, ("Import",)):
            yield Proposal(edits)

    def _conditional(self) -> Iterator[Proposal]:
        spans = (self.reading.sentence_after(x.offset) for x in self.reading.failures.values())
        if any(_CONDITIONAL.search(span.of(self.reading.source)) for span in spans):
            yield self._line(f"\n{retired.CONDITIONAL}")

    def _plugins(self) -> Iterator[Proposal]:
        """Modules such as `Omega` and `Program` loaded them on the way."""
        for failure in self.reading.failures.values():
            sentence = self.reading.sentence_after(failure.offset).of(self.reading.source)
            for module, words in _PLUGINS.items():
                if failure.error.info.kind == ErrorKind.SYNTAX and words.search(sentence):
                    yield from self._imports(self.homes.standard(module))

    def _lists(self) -> Iterator[Proposal]:
        """`Program` passed on the notations of lists."""
        reading = self.reading
        unparsed = (x for x in reading.failures.values() if x.error.info.kind == ErrorKind.SYNTAX)
        if any(b"[" in reading.sentence_after(x.offset).of(reading.source) for x in unparsed):
            yield from (self._line(f"Import {x}ListNotations.") for x in ("", "List."))

    def _setoids(self) -> Iterator[Proposal]:
        if any(x.error.info.mentions("Setoid") for x in self.reading.failures.values()):
            yield from self._imports(self.homes.standard("Setoid"))

    def _arithmetic(self) -> Iterator[Proposal]:
        """For notations and scopes. A lost name leads to its own module."""
        errors = [each.error.info for each in self.reading.failures.values()]
        if any(x.kind == ErrorKind.SYNTAX or any(map(x.mentions, _OF_NOTATIONS)) for x in errors):
            yield from (x for module in self._modules() for x in self._imports(module))

    def _hints(self) -> Iterator[Proposal]:
        """They also come without an `Import`, which may hide names that the file uses."""
        loaded = {each.module.rpartition(".")[2] for each in self.file.required_files}
        lacking = [x for x in self._modules() if x.rpartition(".")[2] not in loaded]
        for module in lacking if lacking and self._uses_hints() else ():
            yield from self._imports(module)
            yield self._line(requires.sentence_for(self.reading.source, module, "Require"))

    def _modules(self) -> list[str]:
        return [self.homes.standard(each) for each in _ARITHMETIC]

    def _solver(self) -> Iterator[Proposal]:
        """Before Coq 8.12, `firstorder` used all hints."""
        if self._has_many(b"firstorder") and b"Firstorder Solver" not in self.reading.source:
            for solver in ("auto with *", "auto with *; try lia"):
                yield self._line(f"\nLocal Set Firstorder Solver {solver}.")

    def _naming(self) -> Iterator[Proposal]:
        """Coq 8.16 names the hypotheses of obligations anew, and alone still has the old way."""
        if self._has_many(b"Obligation") and self.release <= _LAST_WITH_OLD_NAMING:
            yield self._line("\nLocal Set Program Naming.")

    def _universes(self) -> Iterator[Proposal]:
        fatal = self.reading.fatal
        if fatal and fatal.error.info.mentions("Set") and b"Polymorphi" in self.reading.source:
            yield self._line("\nLocal Unset Universe Minimization ToSet.")._replace(
                change="Coq now puts some of this file's types in `Set`. They stay in `Type`.",
                restores_meaning=True,
            )

    def _uses_hints(self) -> bool:
        """In its own text, or in a tactic that it has from the project."""
        others = (self.homes.own.get(x.module, b"") for x in self.file.required_files)
        tactics = (x for x in others if b"Ltac" in x or b"Tactic Notation" in x)
        return any(map(_BY_HINTS.search, (self.reading.source, *tactics)))

    def _has_many(self, word: bytes) -> bool:
        source, lemmas = self.reading.source, self.reading.lemmas
        texts = (source[at : lemmas[at].last.stop] for at in self.reading.broken)
        return sum(word in text for text in texts) > _FEW_PROOFS

    def _is_named(self, module: str) -> bool:
        last = module.rpartition(".")[2]
        names = (x.text for each in requires.requires(self.reading.source) for x in each.names)
        return any(name.rpartition(".")[2] == last for name in names)

    def _imports(self, module: str) -> Iterator[Proposal]:
        loaded = [each.module for each in self.file.required_files]
        edits = requires.additions(self.reading.source, module, self._first, loaded)
        yield from () if self._is_named(module) else (Proposal((x,)) for x in islice(edits, 1))

    def _line(self, text: str) -> Proposal:
        return Proposal((requires.below(self.reading.source, self._first, f"\n{text}"),))
