"""Reading _CoqProject and _RocqProject as coq_makefile does."""

import re
from pathlib import Path

from tactician_store.errors import TacticianStoreError
from tactician_store.project.layout import Layout
from tactician_store.project.settings import Mount, Settings, absolute
from tactician_store.project.sources import coq_files, read_build_file

NAMES = ("_CoqProject", "_RocqProject")

_TOKEN = re.compile(r'#[^\n]*|"(?P<quoted>[^"]*)(?P<closed>"?)|(?P<bare>[^\s#]+)')
_ARGUMENT = re.compile(r"(?:'[^']*'?|[^\s'])+")
_PASSED = {"-R": 2, "-Q": 2, "-I": 1}
_IGNORED = {
    **dict.fromkeys(["-docroot", "-native-compiler", "-generate-meta-for-package"], 1),
    **dict.fromkeys(["-install", "-o"], 1),
    **dict.fromkeys(["-opt", "-byte", "-full", "-no-install"], 0),
    **dict.fromkeys(["-extra", "-extra-phony"], 3),
}
_ARITY = {**_PASSED, **_IGNORED, "-arg": 1}
_OCAML = frozenset({".ml", ".mli", ".mlg", ".mllib", ".mlpack"})


def read_coqproject(file: Path) -> Layout:
    """The layout that a project file describes."""
    root, tokens = file.parent, _tokens(file)
    settings = Settings()
    arguments: list[str] = []
    listed: list[Path] = []
    position = 0
    while position < len(tokens):
        word, line = tokens[position]
        place = f"{file}:{line}"
        assigns = [text for text, _ in tokens[position + 1 : position + 2]] == ["="]
        count = 2 if assigns else _ARITY.get(word, 0)
        values = [text for text, _ in tokens[position + 1 : position + 1 + count]]
        position += 1 + count
        if len(values) < count:
            raise TacticianStoreError(f"{place}: {word} lacks a value. Add it, or remove {word}.")
        if assigns or word in _IGNORED:
            continue
        if word in _PASSED:
            settings = settings.extended([word, *values], root, place)
        elif word == "-arg":
            arguments += [part.replace("'", "") for part in _ARGUMENT.findall(values[0])]
        elif word.startswith("-"):
            raise TacticianStoreError(
                f"{place}: unknown option {word}. If it is for coqc, write `-arg {word}`."
            )
        else:
            listed += _sources(root, word, place)
    settings = settings.extended(arguments, root, str(file))
    if not settings.mounts:
        settings = Settings((Mount(root, "Top", implicit=True),), settings.options)
    if not listed:
        return Layout(root, settings)
    return Layout(root, settings, tuple(dict.fromkeys(listed)))


def _sources(root: Path, word: str, place: str) -> list[Path]:
    path = absolute(root / word)
    if path.is_dir():
        return coq_files(path)
    if path.suffix == ".v":
        return [path]
    if path.suffix in _OCAML or path.name.startswith("META"):
        return []
    raise TacticianStoreError(
        f"{place}: {word!r} is no .v file, folder or option. Correct it, or remove it."
    )


def _tokens(file: Path) -> list[tuple[str, int]]:
    text = read_build_file(file)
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
