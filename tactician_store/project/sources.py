"""Finding and reading the files of a user's tree."""

import codecs
import hashlib
import os
import stat
import tempfile
from collections.abc import Iterator
from pathlib import Path

from tactician_store.errors import CoqError, TacticianStoreError
from tactician_store.runtime.home import cache_folder

MAX_SOURCE_BYTES = 64 * 2**20
NOT_SOURCES = frozenset({"_build", "_opam"})


def walk(root: Path) -> Iterator[Path]:
    """The files under a folder, in a fixed order, less hidden files and build folders."""
    real_root = root.resolve()
    followed: set[Path] = set()
    for folder, folders, names in os.walk(root, followlinks=True):
        kept = []
        for name in sorted(folders):
            if name.startswith(".") or name in NOT_SOURCES:
                continue
            if (link := Path(folder, name)).is_symlink():
                # A link into the tree, or above it, would give files twice or without end.
                real = link.resolve()
                if real.is_relative_to(real_root) or real_root.is_relative_to(real):
                    continue
                if real in followed:
                    continue
                followed.add(real)
            kept.append(name)
        folders[:] = kept
        yield from (Path(folder, name) for name in sorted(names) if not name.startswith("."))


def coq_files(root: Path) -> list[Path]:
    """The .v files under a folder."""
    return [path for path in walk(root) if path.suffix == ".v"]


def printable_relative(path: Path, folder: Path) -> str:
    """A path from a folder, with escapes for bytes that are not UTF-8."""
    return os.fsencode(os.path.relpath(path, folder)).decode(errors="backslashreplace")


def check_source(path: Path, shown: str) -> None:
    """Refuse what is no regular file, or is too large, without reading it."""
    try:
        status = path.stat()
    except OSError as error:
        raise CoqError(shown, None, f"{error.strerror}. Check the path.") from error
    if not stat.S_ISREG(status.st_mode):
        raise CoqError(shown, None, "this is not a regular file. Name a .v file.")
    if status.st_size > MAX_SOURCE_BYTES:
        raise CoqError(
            shown, None, f"the file is over the limit of {MAX_SOURCE_BYTES >> 20} MiB. Split it."
        )


def read_source(path: Path, shown: str) -> bytes:
    """A source's bytes, which only Coq decodes."""
    check_source(path, shown)
    try:
        data = path.read_bytes()
    except OSError as error:
        raise CoqError(shown, None, f"{error.strerror}. Make the file readable.") from error
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        raise CoqError(shown, 1, "Coq does not read UTF-16. Save the file as UTF-8.")
    return data


def source_hash(data: bytes) -> str:
    """The hash that a file version holds of its source."""
    return hashlib.sha256(data).hexdigest()


def cached_source(name: str, data: bytes) -> Path:
    """A file of that name in the build cache, which holds the bytes."""
    folder = cache_folder("build") / "texts" / source_hash(data)[:32]
    folder.mkdir(parents=True, exist_ok=True)
    with tempfile.NamedTemporaryFile(dir=folder, delete=False) as temporary:
        temporary.write(data)
    return Path(temporary.name).replace(folder / name)


def read_build_file(path: Path) -> str:
    """The text of a project or dune file. Bytes that are not UTF-8 survive as paths do."""
    check_source(path, str(path))
    try:
        data = path.read_bytes()
    except OSError as error:
        raise TacticianStoreError(f"{path}: {error.strerror}. Make the file readable.") from error
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        text = data.decode("utf-16", "replace")
    else:
        text = data.decode("utf-8-sig", "surrogateescape")
    if "\0" in text:
        raise TacticianStoreError(f"{path}: this is not UTF-8 text. Save the file as UTF-8.")
    return text.replace("\r\n", "\n").replace("\r", "\n")
