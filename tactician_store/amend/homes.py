"""Finding the module that declares a name, by the text of files. Coq judges what is found."""

import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from functools import cache, cached_property, lru_cache
from pathlib import Path

from tactician_store.amend.retired import TACTIC_HOMES, UMBRELLAS
from tactician_store.coq.installation import Coq
from tactician_store.coq.prefixes import spelled_for
from tactician_store.coq.sentences import STATEMENT_WORDS, sentences
from tactician_store.errors import CoqError
from tactician_store.project.installed import Installed
from tactician_store.project.order import requirable
from tactician_store.project.sources import read_source
from tactician_store.session.edited_files import EditedFiles
from tactician_store.syntax.lexer import NAME
from tactician_store.syntax.tree import decoded, encoded

_DECLARES = (
    rf"(?:\b(?:{STATEMENT_WORDS}|(?:Co)?Fixpoint|(?:Co)?Inductive|Variant|Record|Structure|Class"
    r"|Function|Ltac|Notation|Axiom|Parameter|Module|Module\s+Type)\s+|\bTactic\s+Notation\s+\")"
).encode()
_ABBREVIATES = rb"\b(?:Notation|Abbreviation)\s+%b\s*:=\s*(%b)\s*(?:\(only parsing\))?\.\s"
_INNER_MODULE = rb"\bModule\s+(?:Import\s+|Export\s+)?%b[\s.]"
_PRIVATE = re.compile(r"(?i)_stt$|_depr|deprecated|private|internal")
_MOST = 3


class Homes:
    """For one file, the modules that it could require."""

    def __init__(self, edited: EditedFiles, path: Path) -> None:
        self._coq, self._path, self._edited = edited.coq, path, edited

    @cached_property
    def own(self) -> dict[str, bytes]:
        """The sources of its project, by module."""
        return _sources(
            requirable(self._coq, self._path, self._edited.flags, self._edited.findings)
        )

    def in_project(self, name: str) -> list[str]:
        return _declaring(self.own, name)

    def namesakes(self, last: str, *, in_library: bool) -> list[str]:
        """The modules with a last name, in the project or else in the standard library."""
        modules = _library(self._coq) if in_library else self.own
        return [x for x in modules if x.rpartition(".")[2] == last]

    def in_library(self, name: str) -> list[str]:
        """Those of the standard library, each as the module that people import for it."""
        if name in TACTIC_HOMES:
            return [self.standard(TACTIC_HOMES[name])]
        if umbrella := UMBRELLAS.get(name.partition(".")[0]):
            return [self.standard(umbrella)]
        return list(dict.fromkeys(map(self._umbrella, _declaring(_library(self._coq), name))))

    def with_inner_module(self, name: str, modules: Sequence[str]) -> list[str]:
        """Those of some modules whose files have a module of a name."""
        pattern = re.compile(_INNER_MODULE % re.escape(encoded(name)))
        sources = _library(self._coq) | self.own
        return [x for x in modules if pattern.search(sources.get(x, b""))]

    def _umbrella(self, module: str) -> str:
        _, folder, *_ = *module.split("."), ""
        return self.standard(folder if folder in UMBRELLAS.values() else module.rpartition(".")[2])

    def standard(self, module: str) -> str:
        return spelled_for(f"Coq.{module}", rocq=self._coq.is_rocq)

    def abbreviated(self, name: str) -> str | None:
        """The public name for which a `Notation` of the project or the standard library stands."""
        word = encoded(name.rpartition(".")[2])
        pattern = re.compile(_ABBREVIATES % (re.escape(word), encoded(NAME)))
        every = _sources({"": self._path}), self.own, _library(self._coq)
        texts = (text for sources in every for text in sources.values() if word in text)
        meanings = (decoded(found[1]) for text in texts for found in pattern.finditer(text))
        return next((x for x in meanings if not _PRIVATE.search(x)), None)


@cache
def _library(coq: Coq) -> dict[str, bytes]:
    installed = Installed(coq)
    paths = installed.files(spelled_for("Coq", rocq=coq.is_rocq))
    return _sources({installed.module(path) or "": path for path in paths})


def declared_in(sentence: bytes) -> set[bytes]:
    """The name that a sentence declares, with its constructors or fields."""
    found = re.findall(_DECLARES + rb"([\w']+)", sentence)
    if re.search(rb"\b(?:(?:Co)?Inductive|Variant|Record|Structure|Class)\s", sentence):
        found += re.findall(rb"(?::=|[|{;]|\bwith)\s*([\w']+)", sentence)
    return set(found)


@lru_cache(maxsize=1 << 10)
def declared_in_file(source: bytes) -> frozenset[str]:
    return frozenset(decoded(x) for i, j in sentences(source) for x in declared_in(source[i:j]))


def _declaring(sources: Mapping[str, bytes], name: str) -> list[str]:
    """A qualified name is found by its first part, which is a file or a module within one."""
    first, is_qualified, _ = name.partition(".")
    word = re.escape(encoded(first)) + rb"(?![\w'])"
    patterns = [_DECLARES + word, rb"(?:\||[{;])\s*" + word + rb"[^.=|;]*:[^=]"]
    named = [x for x in sources if is_qualified and x.rpartition(".")[2] == first]
    near = {module: text for module, text in sources.items() if encoded(first) in text}
    for pattern in map(re.compile, patterns):
        named = named or [module for module, text in near.items() if pattern.search(text)]
    return named[:_MOST]


def _sources(paths: Mapping[str, Path]) -> dict[str, bytes]:
    found = {}
    for module, path in paths.items():
        with suppress(CoqError):
            found[module] = read_source(path, str(path))
    return found
