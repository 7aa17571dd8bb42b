"""The files and folders that a source names by path, found as Coq finds them.

coqdep cannot be asked: it looks for `Load x` as for `Require x`, which Coq does not.
"""

import codecs
import os
import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from tactician_store.errors import CoqError
from tactician_store.project.mounts import Mount, real_path
from tactician_store.project.settings import Settings, absolute
from tactician_store.project.sources import read_source
from tactician_store.syntax.sentences import pieces

_KEYWORD = re.compile(rb"\b(?:Load|Cd|Dependency|Extraction|Redirect|Universes|LoadPath)\b")
_STRING = r'"((?:[^"]|"")*)"'
_CONTROL = r'(?:(?:Time|Instructions|Fail|Succeed|Timeout\s+\d+|Redirect\s*"[^"]*")\s*)*'
_LOAD = re.compile(rf"{_CONTROL}Load\b\s*(?:Verbose\b\s*)?(?:{_STRING}|([\w']+))\s*\.")
_CD = re.compile(rf"{_CONTROL}Cd\s*{_STRING}")
_ADD = re.compile(rf'Add\s+(Rec\s+)?LoadPath\s*(?=")(?!"/){_STRING}\s*as\s+(\S+?)\s*\.')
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
    mounts: list[Mount] = field(default_factory=list)  # by `Add LoadPath`, which Coq 8.16 has


class LoadPath:
    """The folders in which a Coq that was started in `folder` looks for files."""

    def __init__(
        self,
        installed: Sequence[Mount],
        settings: Settings,
        folder: Path,
        stand_in: Callable[[Path], Path],
    ) -> None:
        self._installed, self._settings = installed, settings
        self._folder, self._stand_in = settings.real(folder), stand_in

    def follow(self, source: bytes, beside: Path | None) -> Named:
        """What a source and its flags name. It can also load the files in `beside`."""
        named, cwd = Named(), self._folder

        def load(name: str, loading: tuple[Path, ...]) -> bytes:
            name = _expanded(name if name.endswith(".v") else f"{name}.v")
            for path, movable in self._candidates(name, cwd, named.mounts, beside):
                if os.path.isfile(text := self._stand_in(path) if movable else path):
                    break
            else:
                return b""  # Coq will name it.
            if real_path(path) in loading:
                raise CoqError(name, None, "it loads itself without end. Remove one of the Loads.")
            named.loads[Path(os.path.abspath(path))] = text
            named.folders |= _passed(path)
            return expand(read_source(text, name), (*loading, real_path(path))) + b"\n"

        def expand(text: bytes, loading: tuple[Path, ...]) -> bytes:
            nonlocal cwd
            text, parts, done = text.removeprefix(codecs.BOM_UTF8), [], 0
            for start, stop, sentence in _sentences(text):
                for output in _OUTPUT.finditer(sentence):
                    named.folders |= _passed(cwd / _unquoted(output[1]))
                if output_folder := _OUTPUT_FOLDER.search(sentence):
                    named.folders |= _passed(cwd / _unquoted(output_folder[1]) / "any")
                if cd := _CD.match(sentence):
                    cwd /= _expanded(_unquoted(cd[1]))
                    named.folders |= _passed(cwd / "any")
                elif added := _ADD.fullmatch(sentence):
                    folder = cwd / _expanded(_unquoted(added[2]))
                    named.mounts.append(Mount(absolute(folder), added[3], bool(added[1])))
                    named.folders |= _passed(folder / "any")
                elif loaded := _LOAD.fullmatch(sentence):
                    parts += [text[done:start], load(loaded[2] or _unquoted(loaded[1]), loading)]
                    done = stop
                elif extra := _EXTRA.match(sentence):
                    for path in self._bound_to(extra[1], _unquoted(extra[2])):
                        named.data[Path(os.path.abspath(path))] = path
                        named.folders |= _passed(path)
                    parts.append(text[done:start])
                    done = stop
            return b"".join((*parts, text[done:]))

        named.text = b"".join(load(name, ()) for name in self._settings.loaded)
        named.text += expand(source, ())
        return named

    def _candidates(
        self, name: str, cwd: Path, added: Sequence[Mount], beside: Path | None
    ) -> Iterator[tuple[Path, bool]]:
        """Where a file may be, and whether Coq can be given other bytes in its place."""
        if name.startswith(("/", "./", "../")):
            yield cwd / name, not name.startswith("/")
            return
        # Every folder counts, whatever its logical name and whether -Q or -R bound it.
        for mount in reversed((*self._settings.mounts, *added)):
            yield from ((folder / name, True) for folder in self._folders(mount))
        if beside is not None:
            yield self._settings.real(beside) / name, True
        for mount in reversed(self._installed):
            yield from ((folder / name, False) for folder in mount.bound)
        yield self._folder / name, True

    def _folders(self, mount: Mount) -> list[Path]:
        settings = self._settings
        if settings.sources is None or not settings.is_copied(mount):
            return list(mount.bound)
        copied = {mount.folder, *(path.parent for path in settings.sources)}
        below = (folder for folder in sorted(copied) if mount.module(folder / "Any.v"))
        return list(map(settings.real, below))

    def _bound_to(self, prefix: str, name: str) -> Iterator[Path]:
        for mount in self._settings.mounts:
            if f"{prefix}.".startswith(f"{mount.prefix}.") or not mount.prefix:
                folder = mount.folder.joinpath(*prefix[len(mount.prefix) :].split("."))
                if os.path.isfile(folder / name):
                    yield self._settings.real(folder) / name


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
    return {
        Path(os.path.abspath(folder)) for folder in (path.parent, *turns) if os.path.isdir(folder)
    }
