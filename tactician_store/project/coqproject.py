"""Reading _CoqProject and _RocqProject as coq_makefile does."""

import difflib
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from tactician_store.errors import TacticianStoreError
from tactician_store.project.layout import Layout
from tactician_store.project.make_variables import Variables
from tactician_store.project.mounts import is_bound, real_path
from tactician_store.project.settings import Settings, absolute, takes_value
from tactician_store.project.sources import coq_files, read_build_file

NAMES = ("_RocqProject", "_CoqProject")  # in the order in which editors look for them
# What a Makefile often gives to coq_makefile instead, or makes the _CoqProject from.
OTHER_NAMES = ("Make", "_RocqProject.in", "_CoqProject.in")
TOP = "Top"  # the logical name of a root that the project file does not name

_TOKEN = re.compile(r'#[^\n]*|"(?P<quoted>[^"]*)(?P<closed>"?)|(?P<bare>[^\s#]+)')
_ARGUMENT = re.compile(r"(?:'[^']*'?|[^\s'])+")
# What a template leaves for the build to fill in.
_PLACEHOLDER = re.compile(r"@\w+@")
_SOURCE_FOLDER = re.compile(r"@(?:abs_)?(?:top_)?srcdir@")
_PASSED = {"-R": 2, "-Q": 2, "-I": 1, "-package": 1}
_IGNORED = {
    **dict.fromkeys(["-docroot", "-native-compiler", "-generate-meta-for-package"], 1),
    **dict.fromkeys(["-install", "-o"], 1),
    **dict.fromkeys(["--rocq-package", "--package-version", "--description"], 1),
    **dict.fromkeys(["--legacy-support", "--no-rocq-package-warning"], 0),
    **dict.fromkeys(["-opt", "-byte", "-full", "-no-install"], 0),
    **dict.fromkeys(["-extra", "-extra-phony"], 3),
}
_ARITY = {**_PASSED, **_IGNORED, "-arg": 1}
_OCAML = frozenset({".ml", ".mli", ".mlg", ".mllib", ".mlpack"})


class Entry(NamedTuple):
    """An option, file or variable of a project file."""

    word: str
    values: list[str]
    place: str  # the file and line, for messages


def read_coqproject(file: Path) -> Layout:
    """The layout that a project file describes."""
    text = read_build_file(file)
    if file.suffix != ".in":
        return layout_of(file, list(entries_of(words_of(text, file), file)))
    entries = entries_of(words_of(_SOURCE_FOLDER.sub(".", text), file), file)
    return layout_of(file, without(_PLACEHOLDER, entries))


def without(unknown: re.Pattern[str], entries: Iterable[Entry]) -> list[Entry]:
    """The entries that have no unknown part. A flag goes with its value."""
    kept: list[Entry] = []
    for entry in entries:
        if not any(map(unknown.search, (entry.word, *entry.values))):
            kept.append(entry)
        elif kept and kept[-1].word == entry.word == "-arg" and takes_value(kept[-1].values[0]):
            kept.pop()
    return kept


def layout_of(file: Path, entries: Sequence[Entry]) -> Layout:
    """The layout of the folder of a file that has these entries."""
    root = file.parent
    variables = Variables(file, {word: v[1] for word, v, _ in entries if v[:1] == ["="]})
    flags: list[str] = []
    passed: dict[str, list[str]] = {flag: [] for flag in _PASSED}
    named: list[str] = []
    for word, values, place in entries:
        if values[:1] == ["="] or word in _IGNORED:
            continue
        if word in _PASSED:
            words = [word, *map(variables.expand, values)]
            Settings().extended(words, root, place)  # to refuse a bad name with its line
            passed[word] += words
        elif word == "-arg":
            flags += [part.replace("'", "") for part in _ARGUMENT.findall(values[0])]
        elif word.startswith("-"):
            raise TacticianStoreError(f"{place}: unknown option {word}. {_advice(word)}")
        else:
            named += _sources(root, word, place)
    listed = tuple(dict.fromkeys(absolute(root / name) for name in named if name.endswith(".v")))
    own = Settings().extended([w for words in passed.values() for w in words], root, str(file))
    unmounted = not own.extended(flags, root, str(file)).mounts
    top = ["-R", ".", TOP] * (_needs_top(root, own, named) if listed else unmounted)
    # The order decides the name of a folder that two mounts cover: the later one wins.
    load_paths = [*passed["-I"], *passed["-Q"], *top, *passed["-R"], *passed["-package"]]
    settings = Settings().extended(variables.coqc_arguments(flags, load_paths), root, str(file))
    if any(path.parent == root and settings.module(path) is None for path in listed):
        settings = replace(settings, unbound=root)
    return Layout(root, settings, listed or None)


def _advice(unknown: str) -> str:
    if meant := difflib.get_close_matches(unknown, _ARITY, n=1, cutoff=0.85):
        return f"Did you mean {meant[0]}?"
    if unknown.startswith("--"):  # No such option of coqc bears on a file.
        return "Correct it, or remove it."
    return f"If it is for coqc, write `-arg {unknown}`."


def _needs_top(root: Path, settings: Settings, named: list[str]) -> bool:
    """coq_makefile adds `-R . Top` for a file named without a folder, if nothing binds the root."""
    here = real_path(root)
    return (
        any("/" not in name for name in named)
        and here not in (real_path(Path(folder)) for folder in settings.values_of("-I"))
        and not any(here.is_relative_to(real_path(mount.folder)) for mount in settings.mounts)
    )


def entries_of(tokens: Sequence[tuple[str, int]], file: Path) -> Iterator[Entry]:
    """The entries that some words of a file make up."""
    position = 0
    while position < len(tokens):
        word, line = tokens[position]
        assigns = [text for text, _ in tokens[position + 1 : position + 2]] == ["="]
        count = 2 if assigns else _ARITY.get(word, 0)
        values = [text for text, _ in tokens[position + 1 : position + 1 + count]]
        position += 1 + count
        if len(values) < count:
            raise TacticianStoreError(
                f"{file}:{line}: {word} lacks a value. Add it, or remove {word}."
            )
        yield Entry(word, values, f"{file}:{line}")


def _sources(root: Path, word: str, place: str) -> list[str]:
    """The Coq and OCaml files that a word names, spelt as coq_makefile spells them."""
    path = absolute(root / word)
    if path.is_dir():
        below = (file.relative_to(path) for file in coq_files(path))
        found = (str(file) for file in below if all(map(is_bound, file.with_suffix("").parts)))
        return [name if word == "." else f"{word}/{name}" for name in found]
    if path.suffix == ".v" or path.suffix in _OCAML:
        return [word]
    if path.name.startswith("META"):
        return []
    raise TacticianStoreError(
        f"{place}: {word!r} is no .v file, folder or option. Correct it, or remove it."
    )


def words_of(text: str, file: Path) -> list[tuple[str, int]]:
    """The words of a project file's text, each with its line."""
    tokens = []
    line, counted = 1, 0
    for match in _TOKEN.finditer(text):
        line += text.count("\n", counted, match.start())
        counted = match.start()
        if match["closed"] == "":
            raise TacticianStoreError(f'{file}:{line}: a quote is never closed. Add the ".')
        if not match[0].startswith("#"):
            tokens.append((match["bare"] or match["quoted"], line))
    return tokens
