"""The segments on disk, brought up to date from the store."""

from collections.abc import Sequence
from hashlib import sha256

from filelock import FileLock

from tactician_store.home import cache_folder
from tactician_store.index import arrays
from tactician_store.index.corpus import Part
from tactician_store.index.segment import Segment
from tactician_store.store import Database

_FORMAT = "1"  # of every file here, derived ones included


class Catalog:
    """Keeps a segment for each file version, and a few large ones that cover the whole store."""

    def __init__(self, database: Database) -> None:
        self._database = database
        self._files = cache_folder(f"index/{_FORMAT}/files")
        self._merged = cache_folder(f"index/{_FORMAT}/store-{_digest([database.url or ''])}")

    def file(self, version: str) -> Segment:
        """The segment of a stored version."""
        path = self._files / _digest([version])
        if (columns := arrays.load(path, mapped=False)) is None:
            columns = Segment.of(self._database.recording(version), version).columns
            arrays.save(path, columns)
        return Segment(columns)

    def forget(self, versions: Sequence[str]) -> None:
        for version in versions:
            (self._files / _digest([version])).unlink(missing_ok=True)

    def joined(self, versions: Sequence[str], last: int | None = None) -> list[Part]:
        """The stored ones among these versions, in order and in memory.

        With `last`, files that hold none of the last so many steps are left out.
        """
        stored, segments, steps = self._database.stored_versions(versions), [], 0
        for version in reversed(versions):
            if version in stored and (last is None or steps < last):
                segments.append(self.file(version))
                steps += len(segments[-1])
        return [Part(Segment.join(segments[::-1]))] if segments else []

    def covering(self, versions: Sequence[str]) -> list[Part]:
        """Parts whose live rows are the steps of these versions, each once.

        Versions that no segment has make a new one, which takes in the segments that are not much
        larger. So there are few segments, and a small ingest rewrites little.
        """
        with FileLock(self._merged / ".lock"):
            missing = set(versions)
            parts = []
            for segment in sorted(self._segments(), key=len, reverse=True):
                part = Part(segment).of_files(missing)
                if len(segment) and 2 * part.size < len(segment):
                    continue  # mostly old versions
                if any(version in missing for version in segment.versions):
                    parts.append(part)
                    missing -= set(segment.versions)
            if missing:
                steps = sum(len(self.file(version)) for version in missing)
                while parts and parts[-1].size <= 2 * steps:
                    steps += parts.pop().size
                covered = {version for part in parts for version in part.segment.versions}
                parts.append(
                    Part(self._merge([v for v in dict.fromkeys(versions) if v not in covered]))
                )
            used = {part.segment.path.stem for part in parts if part.segment.path}
            for path in self._merged.glob("[!.]*"):
                if path.stem not in used:
                    path.unlink(missing_ok=True)
        return parts

    def _segments(self) -> list[Segment]:
        found = ((arrays.load(path), path) for path in self._merged.glob("*.segment"))
        return [Segment(columns, path) for columns, path in found if columns is not None]

    def _merge(self, versions: list[str]) -> Segment:
        path = self._merged / f"{_digest(versions)}.segment"
        columns = Segment.join([self.file(version) for version in versions]).columns
        arrays.save(path, columns)
        return Segment(columns, path)


def _digest(texts: Sequence[str]) -> str:
    return sha256(" ".join(texts).encode()).hexdigest()[:24]
