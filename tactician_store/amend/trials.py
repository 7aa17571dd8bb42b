"""Holding an edited text against the one before, by what Coq makes of each."""

from collections.abc import Sequence
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import Self

from tactician_store.amend.requires import requires
from tactician_store.errors import CoqError
from tactician_store.script.layout import Edit, apply, moved
from tactician_store.session.edited_files import EditedFiles
from tactician_store.session.reading import Endless, Reading


class Trials:
    """Reads versions of one file. While they require the same, one Coq reads on from each edit.

    `reading` and `file` are of the version that stands, and `opened` of the last that was read.
    """

    def __init__(self, edited: EditedFiles, path: Path, shown: str) -> None:
        self._edited, self._path, self._shown, self._stack = edited, path, shown, ExitStack()
        self._endless: Endless = {}
        self.file = self.opened = edited.open(path, shown)
        self._reader = self._stack.enter_context(edited.reader(self.file, None, self._endless))
        self._required = _required(self._reader.source)

    def __enter__(self) -> Self:
        try:
            self.reading = self._reader.read()
        except BaseException:
            self._stack.close()
            raise
        return self

    def __exit__(self, *_: object) -> None:
        self._stack.close()

    def read(self, source: bytes, until: int | None = None) -> Reading:
        if (required := _required(source)) != self._required:
            self._stack.close()
            self.opened = self._edited.with_text(self._path, source).open(self._path, self._shown)
            self._reader = self._stack.enter_context(
                self._edited.reader(self.opened, None, self._endless)
            )
            self._required = required
        self._reader.edit(source)
        return self._reader.read(until=until)

    def harmless(
        self, edits: Sequence[Edit], *, until: int | None = None, any_meaning: bool = False
    ) -> Reading | None:
        """The reading with some edits, unless they break a proof or change what something means.

        `until` is a byte of the present text, past which nothing needs to be read.
        """
        before, source = self.reading, apply(self.reading.source, edits)
        end = moved(before.fatal.offset, edits) if before.fatal else len(source) + 1
        # Where an error ended the reading, so must the other. `End` would change every type.
        if before.fatal and not (until or any_meaning or self._agrees_up_to(source, end)):
            return None
        after = self.read(source, until and moved(until, edits))
        if after.fatal and after.text_of(after.fatal).stop <= end:
            return None
        allowed = {moved(at, edits) for at in before.broken}
        if any(at not in allowed and at < end for at in after.broken):
            return None
        return after if before.fatal or any_meaning or _means_the_same(before, after) else None

    def _agrees_up_to(self, source: bytes, end: int) -> bool:
        is_same = self.reading.source.startswith(source[:end])
        return is_same or _means_the_same(self.reading, self.read(source[:end]))

    def keep(self, source: bytes) -> None:
        self.reading = self.read(source)
        self.file = self.opened

    def compile(self) -> None:
        """Have the Coq that read a healthy file compile it too. It reads nothing after that."""
        if not self.reading.failures and self.opened is self.file:
            edited, source = self._edited, self.reading.source
            if source != edited.text(self._path, self._shown):
                edited = edited.with_text(self._path, source)
            self._reader.edit(source)
            with suppress(CoqError):  # a file that requires it meets that again
                edited.keep_compiled(self._path, self._reader.save)


def _means_the_same(before: Reading, after: Reading) -> bool:
    """A value that tactics or obligations build may differ, as it may from one Coq to the next."""
    built = {each.full_name for each in before.lemmas.values()}
    built |= {name.partition("_obligation")[0] for name in built}
    for name, (typ, value) in after.digests.items():
        old_type, old_value = before.digests.get(name, (typ, value))
        if typ != old_type or (value != old_value and name not in built):
            return False
    return True


def _required(source: bytes) -> list[str]:
    return [require.full(name) for require in requires(source) for name in require.names]
