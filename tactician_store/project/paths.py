"""The files and folders that a source names by path, found as Coq finds them.

coqdep cannot be asked: it looks for `Load x` as for `Require x`, which Coq does not.
"""

import codecs
import os
import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from tactician_store.coq.sentences import pieces
from tactician_store.errors import CoqError
from tactician_store.project.settings import Mount, absolute
from tactician_store.project.sources import read_source

_KEYWORD = re.compile(rb"\b(?:Load|Cd|Dependency|Extraction|Redirect|Universes)\b")
_STRING = r'"((?:[^"]|"")*)"'
_CONTROL = r'(?:(?:Time|Instructions|Fail|Succeed|Timeout\s+\d+|Redirect\s*"[^"]*")\s*)*'
_LOAD = re.compile(rf"{_CONTROL}Load\b\s*(?:Verbose\b\s*)?(?:{_STRING}|([\w']+))\s*\.")
_CD = re.compile(rf"{_CONTROL}Cd\s*{_STRING}")
_EXTRA = re.compile(rf"(?:Comments\s+)?From\s+(\S+)\s+Extra\s+Dependency\s*{_STRING}")
_OUTPUT = re.compile(rf"\b(?:Extraction|Redirect|Universes(?:\s+Subgraph\s*\(.*?\))?)\s*{_STRING}")
_OUTPUT_FOLDER = re.compile(rf"\bExtraction\s+Output\s+Directory\s*{_STRING}")


@dataclass
class Named:
    """What one source names. Each file comes with the place where its bytes are."""

    text: bytes = b""  # the source, with each `Load` replaced by what it loads
    loads: dict[Path, Path] = field(default_factory=dict)
    data: dict[Path, Path] = field(default_factory=dict)  # by `Extra Dependency`
    folders: set[Path] = field(default_factory=set)  # that it enters, passes through or writes in


class LoadPath:
    """The folders in which a Coq that was started in `folder` looks for files."""

    def __init__(
        self,
        installed: Sequence[Mount],
        own: Sequence[Mount],
        folder: Path,
        stand_in: Callable[[Path], Path],
    ) -> None:
        self._installed, self._mounts = installed, (*installed, *own)
        self._folder, self._stand_in = folder, stand_in
        self._below: dict[Mount, list[Path]] = {}

    def follow(self, source: bytes, first: Sequence[str] = ()) -> Named:
        """What a source names, after the files in `first` have been loaded."""
        named, cwd = Named(), self._folder

        def load(name: str, loading: tuple[Path, ...]) -> bytes:
            name = _expanded(name if name.endswith(".v") else f"{name}.v")
            found = next((path for path in self._candidates(name, cwd) if path.is_file()), None)
            if found is None:
                return b""  # Coq will name it.
            if (real := found.resolve()) in loading:
                raise CoqError(name, None, "it loads itself without end. Remove one of the Loads.")
            # Coq reads an installed file, or one named by an absolute path, where it lies.
            fixed = os.path.isabs(name) or self._is_installed(found)
            text = named.loads[absolute(found)] = found if fixed else self._stand_in(found)
            named.folders |= _passed(found)
            return expand(read_source(text, name), (*loading, real)) + b"\n"

        def expand(text: bytes, loading: tuple[Path, ...]) -> bytes:
            nonlocal cwd
            text, parts, done = text.removeprefix(codecs.BOM_UTF8), [], 0
            for start, stop, sentence in _sentences(text):
                for output in _OUTPUT.finditer(sentence):
                    named.folders |= _passed(cwd / _unquoted(output[1]))
                if output_folder := _OUTPUT_FOLDER.search(sentence):
                    named.folders |= _passed(cwd / _unquoted(output_folder[1]) / "any")
                if cd := _CD.match(sentence):
                    named.folders |= _passed(cwd / _expanded(_unquoted(cd[1])) / "any")
                    cwd = absolute(cwd / _expanded(_unquoted(cd[1])))
                elif loaded := _LOAD.fullmatch(sentence):
                    parts += [text[done:start], load(loaded[2] or _unquoted(loaded[1]), loading)]
                    done = stop
                elif extra := _EXTRA.match(sentence):
                    for path in self._bound_to(extra[1], _unquoted(extra[2])):
                        named.data[absolute(path)] = path
                        named.folders |= _passed(path)
                    parts.append(text[done:start])
                    done = stop
            return b"".join((*parts, text[done:]))

        named.text = b"".join(load(name, ()) for name in first) + expand(source, ())
        return named

    def _candidates(self, name: str, cwd: Path) -> Iterator[Path]:
        if name.startswith(("/", "./", "../")):
            yield cwd / name
            return
        # Every folder counts, whatever its logical name and whether -Q or -R bound it.
        for mount in reversed(self._mounts):
            if mount not in self._below:
                self._below[mount] = mount.folders()
            yield from (folder / name for folder in self._below[mount])
        yield self._folder / name

    def _bound_to(self, prefix: str, name: str) -> Iterator[Path]:
        for mount in self._mounts[len(self._installed) :]:
            if f"{prefix}.".startswith(f"{mount.prefix}.") or not mount.prefix:
                path = mount.folder.joinpath(*prefix[len(mount.prefix) :].split("."), name)
                if path.is_file():
                    yield path

    def _is_installed(self, path: Path) -> bool:
        reaching = [mount for mount in self._mounts if path.is_relative_to(mount.folder)]
        return bool(reaching) and reaching[-1] in self._installed


def _sentences(text: bytes) -> Iterator[tuple[int, int, str]]:
    """The sentences that may name a path, each with its span and without its comments."""
    if not _KEYWORD.search(text):
        return
    plain = bytearray(text)
    for kind, start, stop in pieces(text):
        if kind == "comment":
            plain[start:stop] = b" " * (stop - start)
        elif kind == "sentence" and _KEYWORD.search(plain, start, stop):
            yield start, stop, os.fsdecode(bytes(plain[start:stop]))


def _unquoted(string: str) -> str:
    return string.replace('""', '"')


def _expanded(name: str) -> str:
    return os.path.expandvars(os.path.expanduser(name))


def _passed(path: Path) -> set[Path]:
    """The folders that must exist for a path to lead anywhere: with `a/../b/c`, both a and b."""
    turns = (folder.parent for folder in path.parents if folder.name == "..")
    return {absolute(folder) for folder in (path.parent, *turns) if os.path.isdir(folder)}
