"""Folders bound to logical names, as by -Q and -R."""

import heapq
import os
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

_NEVER_BOUND = frozenset({"CVS", "_darcs"})


def is_identifier(name: str) -> bool:
    """Whether Coq takes this as one part of a logical name."""
    return not name.startswith("'") and name.replace("'", "_").isidentifier()


def is_bound(name: str) -> bool:
    """Whether a mount goes on into a folder of this name."""
    return is_identifier(name) and name not in _NEVER_BOUND


@dataclass(frozen=True)
class Mount:
    """A folder bound to a logical prefix, by -R if `implicit` and else by -Q."""

    folder: Path
    prefix: str
    implicit: bool

    def arguments(self, folder: Path | None = None) -> tuple[str, str, str]:
        """The binding for Coq's command line, of `folder` instead if one is given."""
        return ("-R" if self.implicit else "-Q", str(folder or self.folder), self.prefix)

    def module(self, path: Path, folder: Path | None = None) -> str | None:
        """The logical name of a file whose path starts with its folder, or else with `folder`."""
        folder = folder or self.folder
        if not path.is_relative_to(folder):
            return None
        folders = path.parent.parts[len(folder.parts) :]
        if not all(map(is_bound, folders)):
            return None
        return self._name((*folders, path.stem))

    @cached_property
    def bound(self) -> dict[Path, Path]:
        """The real path of each folder that it binds, with the way there from its own real path.

        Coq gives a folder one name, however many links lead to it: that of the first way in
        alphabetical order. Coq 8.16 leaves the choice to the file system.
        """
        root = real_path(self.folder)
        found: dict[Path, Path] = {}
        pending = [(str(root), root)]
        while pending:
            way, folder = heapq.heappop(pending)
            if folder in found or folder in root.parents:
                continue
            found[folder] = Path(way)
            for name in filter(is_bound, _subfolders(folder)):
                below = real_path(folder / name) if (folder / name).is_symlink() else folder / name
                heapq.heappush(pending, (f"{way}/{name}", below))
        return found

    @cached_property
    def links(self) -> tuple["Mount", ...]:
        """Mounts that, given after it, bind what it binds through symbolic links."""
        root = real_path(self.folder)
        return tuple(
            Mount(folder, self._name(way.relative_to(root).parts), self.implicit)
            for folder, way in sorted(self.bound.items())
            if folder != root and self.bound.get(folder.parent, way) / folder.name != way
        )

    def _name(self, parts: tuple[str, ...]) -> str:
        return ".".join(filter(None, (self.prefix, *parts)))


def _subfolders(folder: Path) -> list[str]:
    """The names of the folders in a folder, with links to folders. An unreadable one has none."""
    return next((below for _, below, _ in os.walk(folder)), [])


def real_path(path: Path) -> Path:
    """Unlike `Path.resolve`, this does not raise on a loop of links."""
    return Path(os.path.realpath(path))
