"""What a call with `write` has done to the files, which a lemma's `status` does not tell."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

from tactician_store import Outcome, Patch
from tactician_store.reporting import LOGGER
from tactician_store.results import assumptions_remark


@dataclass(frozen=True)
class Written:
    """A file that was changed, and the lemmas that were changed in it."""

    file: str
    lemmas: tuple[str, ...]
    unfinished: tuple[str, ...]  # those of `lemmas` that still end in `Admitted`


@dataclass(frozen=True)
class Unwritten:
    """A proof that was found and is not in its file. The message names the lemma and says why."""

    file: str
    line: int | None
    message: str


@dataclass(frozen=True)
class _Intent:
    """Announces a write, since its worker may be stopped before it can confirm it."""

    written: Written
    path: Path
    content: bytes = field(repr=False)


Event = Written | Unwritten | _Intent


def write(patches: Iterable[Patch]) -> Iterator[Event]:
    """Runs in the worker. Each event is meant for `Writes.add` in the server."""
    for patch in patches:
        yield from (Unwritten(each.file, each.line, each.message) for each in patch.refused)
        if patch.lemmas:
            written = Written(patch.file, patch.lemmas, patch.unfinished)
            yield _Intent(written, patch.path.absolute(), patch.new)
            patch.write()
            yield written
        for lemma, assumptions in zip(patch.lemmas, patch.assumptions, strict=True):
            if remark := assumptions_remark(assumptions):
                LOGGER.warning("%s: %s: %s", patch.file, lemma, remark)


class Writes:
    def __init__(self) -> None:
        self.written: list[Written] = []
        self._refused: list[Unwritten] = []
        self._unconfirmed: _Intent | None = None

    def add(self, event: Event) -> None:
        if isinstance(event, Unwritten):
            self._refused.append(event)
        elif isinstance(event, Written):
            self.written.append(event)
            self._unconfirmed = None
        else:
            self._unconfirmed = event

    def settle(self) -> None:
        """Once the worker has ended, the file itself tells whether a last write took place."""
        if intent := self._unconfirmed:
            with suppress(OSError):
                if intent.path.read_bytes() == intent.content:
                    self.add(intent.written)

    def unwritten(self, outcomes: Sequence[Outcome], why: str) -> list[Unwritten]:
        """The proofs that were refused, then with `why` all others that are not in their files."""
        refused = {(each.file, each.line) for each in self._refused}
        written = {(each.file, lemma) for each in self.written for lemma in each.lemmas}
        return self._refused + [
            Unwritten(x.file, x.line, f"{x.name}: {why}")
            for x in outcomes
            if x.status == "proved"
            and (x.file, x.line) not in refused
            and (x.file, x.name) not in written
        ]
