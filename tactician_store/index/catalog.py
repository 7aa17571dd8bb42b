"""The segments on disk, brought up to date from the store."""

from collections.abc import Callable, Iterator, Sequence
from functools import cached_property
from hashlib import sha256
from itertools import product
from pathlib import Path

from filelock import FileLock

from tactician_store.index import arrays
from tactician_store.index.arrays import Arrays
from tactician_store.index.corpus import SegmentRows
from tactician_store.index.segment import Segment
from tactician_store.runtime.home import cache_folder
from tactician_store.runtime.pruning import note_use
from tactician_store.store import Database
from tactician_store.store.misread import without_misread_steps

_FORMAT = "4"  # of every file here, derived ones included
_LARGEST = 192 << 20  # bytes in a segment; making one takes a few times as much memory


class Catalog:
    """Keeps a segment for each file version, and a few large ones that cover the whole store."""

    def __init__(self, database: Database) -> None:
        self._database = database
        self._files = cache_folder(f"index/{_FORMAT}/files")
        self.folder = cache_folder(f"index/{_FORMAT}/store-{_digest([database.url or ''])}")
        note_use(self.folder)

    def file(self, version: str) -> Segment:
        """The segment of a stored version, less any steps that were stored wrongly."""

        def make() -> Arrays:
            recording = self._database.recording(version)
            if version in self._misread:
                recording = without_misread_steps(recording)
            return Segment.of(recording, version).columns

        return Segment(self.kept(version, [], make))

    def kept(self, version: str, kind: Sequence[str], make: Callable[[], Arrays]) -> Arrays:
        """Columns of some kind about one version, which are made only if they are not on disk."""
        path = self._files / _digest([self._key(version), *kind])
        if (columns := arrays.load(path, mapped=False)) is None:
            arrays.save(path, columns := make())
        note_use(path)
        return columns

    def forget(self, versions: Sequence[str]) -> None:
        for version in versions:
            for flaws in product((False, True), repeat=2):
                (self._files / _digest([_key(version, *flaws)])).unlink(missing_ok=True)

    def joined(self, versions: Sequence[str], last: int | None = None) -> list[SegmentRows]:
        """The stored ones among these versions, in order and in memory.

        With `last`, files that hold none of the last so many steps are left out.
        """
        stored, segments, steps = self._database.stored_versions(versions), [], 0
        for version in reversed(versions):
            if version in stored and (last is None or steps < last):
                segments.append(self.file(version))
                steps += len(segments[-1])
        return [SegmentRows(Segment.join(segments[::-1]))] if segments else []

    def covering(self, versions: Sequence[str]) -> list[SegmentRows]:
        """Parts whose live rows are the steps of these versions, each once.

        Versions that no segment has make new ones, which take in the segments that are neither
        much larger nor half full. So there are few segments, and a small ingest rewrites little.
        """
        with FileLock(self.folder / ".lock"):
            missing = set(versions)
            claims: dict[SegmentRows, set[str]] = {}
            for segment in sorted(self._segments(), key=len, reverse=True):
                part = SegmentRows(segment).of_files(missing)
                if len(segment) and 2 * part.size < len(segment):
                    continue  # mostly old versions
                if claimed := missing.intersection(segment.versions):
                    claims[part] = claimed
                    missing -= claimed
            steps = sum(len(self.file(version)) for version in missing)
            for part in list(claims)[::-1]:
                if missing and part.size <= 2 * steps and 2 * part.segment.nbytes < _LARGEST:
                    steps += part.size
                    missing |= claims.pop(part)
            parts = [*claims, *map(SegmentRows, self._merge([v for v in versions if v in missing]))]
            used = {part.segment.path.stem for part in parts if part.segment.path}
            for path in self.folder.glob("[!.]*"):
                if path.stem not in used:
                    path.unlink(missing_ok=True)
        return parts

    def uncovered(self, versions: Sequence[str]) -> set[str]:
        """The versions that `covering` would have to add."""
        return set(versions).difference(*(segment.versions for segment in self._segments()))

    def _segments(self) -> list[Segment]:
        found = ((arrays.load(path), path) for path in self.folder.glob("*.segment"))
        segments = (Segment(columns, path) for columns, path in found if columns is not None)
        return [segment for segment in segments if segment.path == self._path(segment.versions)]

    @cached_property
    def _misread(self) -> frozenset[str]:
        return self._database.misread_versions()

    @cached_property
    def _without_trees(self) -> frozenset[str]:
        return self._database.versions_without_trees()

    def _key(self, version: str) -> str:
        return _key(version, version in self._misread, version in self._without_trees)

    def _path(self, versions: Sequence[str]) -> Path:
        return self.folder / f"{_digest(list(map(self._key, versions)))}.segment"

    def _merge(self, versions: list[str]) -> Iterator[Segment]:
        files, size = [], 0
        for version in dict.fromkeys(versions):
            files.append(self.file(version))
            if (size := size + files[-1].nbytes) >= _LARGEST:
                yield self._write(files)
                files, size = [], 0
        if files:
            yield self._write(files)

    def _write(self, files: list[Segment]) -> Segment:
        path = self._path([file.versions[0] for file in files])
        return Segment(arrays.moved_to(path, Segment.join(files).columns), path)


def _key(version: str, is_misread: bool, lacks_trees: bool) -> str:
    """A version's name on disk, which changes when its file is recorded again."""
    return version + " misread" * is_misread + " without trees" * lacks_trees


def _digest(texts: Sequence[str]) -> str:
    return sha256(" ".join(texts).encode()).hexdigest()[:24]
