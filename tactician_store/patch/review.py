"""What some edits to a file would do to it, and to the files that rest on it."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from tactician_store.coq.lemma import Lemma
from tactician_store.project import OpenFile
from tactician_store.script.layout import Edit, apply, moved
from tactician_store.session.edited_files import EditedFiles
from tactician_store.session.reach import Reach
from tactician_store.session.reading import Reading

# Of the files that require a changed one. Past this, its lemmas keep their types instead.
_MOST_BYTES_READ = 500_000


@dataclass(frozen=True)
class Review:
    """What Coq makes of a file with some edits.

    The keys are the bytes at which statements start in the old file.
    """

    after: Reading
    objection: str | None  # an error that the edits bring
    # Lemmas that have lost section variables, though a line that fails or was not read may
    # pass those. Each comes with the variables that it should declare.
    to_declare: dict[int, frozenset[str]]
    assumptions: dict[int, tuple[str, ...] | None]


class Reviewer:
    """Allows the errors that there were already, outside the edited proofs."""

    def __init__(self, edited: EditedFiles, path: Path, file: OpenFile, before: Reading) -> None:
        self._edited, self._path, self._file, self._before = edited, path, file, before

    def review(self, edits: Mapping[int, Edit], audit: Collection[int]) -> Review:
        """`audit` names the lemmas whose assumptions are wanted."""
        before = self._before
        places = {at: moved(at, edits.values()) for at in before.lemmas}
        variables = {places[at]: taken for at, taken in before.variables.items() if at not in edits}
        with self._edited.reader(self._file, apply(before.source, edits.values())) as reader:
            after = reader.read(variables, audit=[places[at] for at in audit])
        changed, fewer = set[int](), {}
        for at in edits:
            old, new = before.signatures.get(at), after.signatures.get(places[at])
            if places[at] in after.lemmas and (old is None or old != new):
                changed.add(at)
            if old and new and not old.variables <= new.variables:
                fewer[at] = old.variables | new.variables
        assumptions = {at: after.assumptions.get(places[at]) for at in audit}
        objection = self._own_objection(after, edits, places)
        users = self._users if changed and objection is None else []
        if fewer and _size(users) > _MOST_BYTES_READ:
            return Review(after, None, fewer, assumptions)
        readings = {} if after.fatal else self._read(after, users)
        objection = objection or self._users_objection(readings)
        has_unread = any(reading.fatal for reading in (after, *readings.values()))
        if has_unread and objection is None:
            return Review(after, None, fewer, assumptions)
        # If these do not settle an objection, the next review declares the rest.
        suspects = {
            at: taken
            for at, taken in fewer.items()
            if _may_cause_a_failure(after.lemmas[places[at]], after, readings)
        }
        return Review(after, objection, suspects or (fewer if objection else {}), assumptions)

    @cached_property
    def _users(self) -> list[Path]:
        """Every file of the project that requires this one, even indirectly, in build order."""
        return self._edited.dependents(self._path)

    def _read(self, reading: Reading, users: Sequence[Path]) -> dict[Path, Reading]:
        return dict(self._edited.with_reading(self._path, reading).read_each(users))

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

    def _users_objection(self, new: Mapping[Path, Reading]) -> str | None:
        if self._before.fatal or not any(reading.failures for reading in new.values()):
            return None
        for user, old in self._read(self._before, list(new)).items():
            known = old.fatal.offset if old.fatal else len(old.source) + 1
            for key, failure in new[user].failures.items():
                if key not in old.broken and failure.offset < known:
                    return f"a file that depends on it no longer compiles: {failure.error}"
        return None


def _size(paths: Sequence[Path]) -> int:
    return sum(path.stat().st_size for path in paths if path.is_file())


def _may_cause_a_failure(lemma: Lemma, own: Reading, users: Mapping[Path, Reading]) -> bool:
    reach = Reach(lemma, own.source)
    for path, reading in users.items():
        reach.follow(path, reading.source)
    return any(
        reach.touches(each.lemma.span if each.lemma else reading.text_of(each), path)
        for path, reading in ((None, own), *users.items())
        for each in reading.failures.values()
    )
