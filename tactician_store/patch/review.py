"""What some edits to a file would do to it, and to the files that rest on it."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from pathlib import Path

from tactician_store.coq.lemma import Span
from tactician_store.project import OpenFile
from tactician_store.script.layout import Edit, apply, moved
from tactician_store.session.reach import Reach
from tactician_store.session.reading import Reading
from tactician_store.session.walk import Breakage
from tactician_store.session.workspace import Workspace


@dataclass(frozen=True)
class Review:
    """The keys are the bytes at which statements start in the old file."""

    after: Reading
    objection: str | None  # an error that the edits bring
    # Lemmas that have lost section variables, though a line that fails or could not be read may
    # pass those. Each comes with the variables that it should declare.
    to_declare: dict[int, frozenset[str]]
    assumptions: dict[int, tuple[str, ...] | None]


class Reviewer:
    """Allows the errors that there were already, outside the edited proofs."""

    def __init__(self, space: Workspace, path: Path, file: OpenFile, before: Reading) -> None:
        self._space, self._path, self._file, self._before = space, path, file, before

    def review(self, edits: Mapping[int, Edit], audit: Collection[int]) -> Review:
        """`audit` names the lemmas whose assumptions are wanted."""
        before = self._before
        places = {at: moved(at, edits.values()) for at in before.lemmas}
        variables = {places[at]: taken for at, taken in before.variables.items() if at not in edits}
        with self._space.reader(self._file, apply(before.source, edits.values())) as reader:
            after = reader.read(variables, audit=[places[at] for at in audit])
        changed, fewer = {}, {}
        for at in edits:
            old, new = before.signatures.get(at), after.signatures.get(places[at])
            if places[at] in after.lemmas and (old is None or old != new):
                changed[at] = Reach(after.lemmas[places[at]], after.source)
            if old and new and not old.variables <= new.variables:
                fewer[at] = old.variables | new.variables
        objection = self._own_objection(after, edits, places)
        unread: list[tuple[Path | None, Span]] = [
            (None, _unread(after, f)) for f in after.failures.values()
        ]
        if objection is None:
            objection = self._users_objection(after, list(changed.values()), unread)
        exposed = {
            at: taken
            for at, taken in fewer.items()
            if any(changed[at].touches(span, file) for file, span in unread)
        }
        assumptions = {at: after.assumptions.get(places[at]) for at in audit}
        return Review(after, objection, exposed or (fewer if objection else {}), assumptions)

    def _own_objection(
        self, after: Reading, edits: Mapping[int, Edit], places: Mapping[int, int]
    ) -> str | None:
        before = self._before
        allowed = {places[at] for at in before.broken if at not in edits}
        # Nothing is known of what stood after an error that ended the reading.
        known = (
            moved(before.fatal.offset, edits.values()) if before.fatal else len(after.source) + 1
        )
        for key, failure in after.failures.items():
            if key not in allowed and (failure.offset if key is None else key) < known:
                where = f"in {failure.lemma.name}: " if failure.lemma else ""
                return f"the file no longer compiles: {where}{failure.error.message}"
        return None

    def _users_objection(
        self, after: Reading, reaches: list[Reach], unread: list[tuple[Path | None, Span]]
    ) -> str | None:
        """Adds to `unread` what Coq could not read of those files."""
        users = self._space.users(self._path, reaches)
        if after.fatal:
            unread += [(user, Span(0, 2**62)) for user in users]
            return None
        new = dict(self._space.with_reading(self._path, after).read_each(users))
        unread += [(user, _unread(r, f)) for user, r in new.items() for f in r.failures.values()]
        if self._before.fatal or not any(reading.failures for reading in new.values()):
            return None
        for user, old in self._space.with_reading(self._path, self._before).read_each(users):
            known = old.fatal.offset if old.fatal else len(old.source) + 1
            for key, failure in new[user].failures.items():
                if key not in old.broken and failure.offset < known:
                    return f"a file that depends on it no longer compiles: {failure.error}"
        return None


def _unread(reading: Reading, failure: Breakage) -> Span:
    """The text that a failure makes doubtful, or keeps from being read."""
    return failure.lemma.span if failure.lemma else Span(failure.offset, len(reading.source))
