"""A checked change to a file, and writing it."""

import difflib
import os
import re
import stat
import tempfile
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

from tactician_store.errors import CoqError, TacticianStoreError
from tactician_store.results import Failure


def changed_error(file: str) -> CoqError:
    message = "it changed during the search, so nothing was written in it. Run this again."
    return CoqError(file, None, message)


@dataclass(frozen=True)
class Patch:
    """The found proofs of one file that can go in it. `refused` holds the others, with why."""

    file: str
    path: Path
    lemmas: tuple[str, ...]
    refused: tuple[Failure, ...]
    old: bytes = field(repr=False)
    new: bytes = field(repr=False)
    # For each of `lemmas`, the axioms and admitted lemmas that it rests on in the new file.
    assumptions: tuple[tuple[str, ...] | None, ...] = ()
    unfinished: tuple[str, ...] = ()  # those of `lemmas` that end in `Admitted`

    def diff(self) -> bytes:
        """The change in unified form, for `patch -p0`."""
        name = _in_header(os.fsencode(self.file))
        old, new = (_lines(text) for text in (self.old, self.new))
        return b"".join(
            line if line.endswith(b"\n") else line + b"\n\\ No newline at end of file\n"
            for line in difflib.diff_bytes(difflib.unified_diff, old, new, name, name)
        )

    def write(self) -> None:
        """Replace the file at one stroke, unless it has changed since it was read.

        A file with several hard links is written in place, so that all its names stay one file.
        """
        if self.new == self.old:
            return
        path = self.path.resolve()  # a link stays a link
        status = path.stat()
        if not status.st_mode & 0o222 or not all(
            os.access(p, os.W_OK) for p in (path, path.parent)
        ):
            raise TacticianStoreError(
                f"{self.file} or its folder is read-only. Make it writable, or use --diff."
            )
        with tempfile.NamedTemporaryFile(dir=path.parent, prefix=".", delete=False) as out:
            try:
                out.write(self.new)
                out.flush()
                with suppress(PermissionError):
                    os.fchown(out.fileno(), status.st_uid, status.st_gid)
                os.fchmod(out.fileno(), stat.S_IMODE(status.st_mode))
                os.fsync(out.fileno())
                if path.read_bytes() != self.old:
                    raise changed_error(self.file)
                if status.st_nlink == 1:
                    os.replace(out.name, path)
                else:
                    self._overwrite(path)
            finally:
                Path(out.name).unlink(missing_ok=True)

    def _overwrite(self, path: Path) -> None:
        """Should this be killed halfway, the whole new text is in a hidden file beside it."""
        with path.open("r+b", buffering=0) as file:

            def put(text: bytes) -> None:
                file.seek(0)
                while file.tell() < len(text):
                    file.write(text[file.tell() :])
                file.truncate()
                os.fsync(file.fileno())

            try:
                put(self.new)
            except BaseException:
                put(self.old)
                raise


def _in_header(name: bytes) -> bytes:
    """`patch` ends a name at a space unless a tab follows, and reads C's escapes in quotes."""
    if name != name.strip() or re.search(rb'["\\\x00-\x1f]', name):
        escaped = re.sub(rb'["\\\x00-\x1f]', lambda found: b"\\%03o" % found[0][0], name)
        return b'"' + escaped + b'"'
    return name + b"\t" if b" " in name else name


def _lines(text: bytes) -> list[bytes]:
    *ended, last = text.split(b"\n")
    return [*(line + b"\n" for line in ended), *([last] if last else [])]
