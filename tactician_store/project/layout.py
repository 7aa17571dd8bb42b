"""What a project's build files say, whichever build system they are for."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

from tactician_store.project.settings import Settings
from tactician_store.project.sources import coq_files, printable_relative


@dataclass(frozen=True)
class Layout:
    """A tree of sources and the settings that each is compiled with."""

    root: Path
    settings: Settings  # for files outside every theory
    listed: tuple[Path, ...] | None = None  # None means each .v file that a mount covers
    special: Mapping[Path, Settings] = field(default_factory=dict)  # for some files and folders
    output: Path | None = None  # where the build puts .vo files, if not beside the sources
    on_demand: frozenset[Path] = frozenset()  # compiled only if a listed file requires them
    generated: Mapping[Path, Path] = field(default_factory=dict)  # and where their bytes are

    def files(self) -> list[Path]:
        """The files that the build compiles in any case."""
        if self.listed is None:
            return [path for path in coq_files(self.root) if self.builds(path)]
        return list(self.listed)

    def builds(self, path: Path) -> bool:
        """Whether a file is one of `files`."""
        if self.listed is not None:
            return self.settings.place(path) in self._by_place
        # A project file that only names other projects says nothing of its own files.
        mounts = self.settings.mounts
        silent = not any(m.folder.is_relative_to(self.root) for m in mounts)
        return self.settings.module(path) is not None or (
            silent and not self.settings.module(self.root / path.name)
        )

    def as_listed(self, path: Path) -> Path:
        """The path by which the project knows a file that may have been reached through a link."""
        return self._by_place.get(self.settings.place(path), path)

    def settings_for(self, path: Path) -> Settings:
        """The settings of a file, listed or not."""
        around = (self.special[each] for each in (path, *path.parents) if each in self.special)
        return next(around, self.settings)

    def relative(self, path: Path) -> str:
        """The path by which snapshots and messages name a file."""
        return printable_relative(path, self.root)

    def object_file(self, path: Path) -> Path:
        """Where the user's own build leaves a file's .vo."""
        if self.output is not None and path.is_relative_to(self.root):
            path = self.output / path.relative_to(self.root)
        return path.with_suffix(".vo")

    @cached_property
    def _by_place(self) -> dict[Path, Path]:
        return {self.settings.place(path): path for path in reversed(self.listed or ())}
