"""What a project's build files say, whichever build system they are for."""

import os
from dataclasses import dataclass
from pathlib import Path

from tactician_store.project.settings import Settings
from tactician_store.project.sources import coq_files


@dataclass(frozen=True)
class Layout:
    """A tree of sources and the settings that each is compiled with."""

    root: Path
    settings: Settings  # for files outside every theory
    listed: tuple[Path, ...] | None = None  # None means every .v file under the root
    theories: tuple[tuple[Path, Settings], ...] = ()  # folders with settings of their own
    output: Path | None = None  # where the build puts .vo files, if not beside the sources

    def files(self) -> list[Path]:
        """The files that the build compiles."""
        return coq_files(self.root) if self.listed is None else list(self.listed)

    def settings_for(self, path: Path) -> Settings:
        """The settings of a file, listed or not."""
        around = [theory for theory in self.theories if path.is_relative_to(theory[0])]
        if not around:
            return self.settings
        return max(around, key=lambda theory: len(theory[0].parts))[1]

    def relative(self, path: Path) -> str:
        """The path by which snapshots and messages name a file."""
        return os.fsencode(os.path.relpath(path, self.root)).decode(errors="backslashreplace")

    def object_file(self, path: Path) -> Path:
        """Where the user's own build leaves a file's .vo."""
        if self.output is not None and path.is_relative_to(self.root):
            path = self.output / path.relative_to(self.root)
        return path.with_suffix(".vo")
