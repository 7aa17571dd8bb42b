"""Folders bound to logical names, as by -Q and -R."""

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
        return ".".join(filter(None, (self.prefix, *folders, path.stem)))

    @cached_property
    def bound(self) -> dict[Path, Path]:
        """The real path of each folder that it binds, with the way there from its own real path.

        Coq gives a folder one name, however many links lead to it. Here the way that takes the
        fewest links names it.
        """
        root = real_path(self.folder)
        found: dict[Path, Path] = {}
        tops = [(root, root)]
        for top, way in tops:
            if top in found or (top != root and root.is_relative_to(top)):
                continue
            for walked, below, _ in os.walk(top):
                folder = Path(walked)
                found[folder] = way / folder.relative_to(top)
                below[:] = sorted(n for n in below if is_bound(n) and folder / n not in found)
                links = (name for name in below if (folder / name).is_symlink())
                tops += [(real_path(folder / name), found[folder] / name) for name in links]
        return found

    @cached_property
    def links(self) -> dict[Path, Path]:
        """The symbolic links through which it binds folders, each with the real folder."""
        real = {way: folder for folder, way in self.bound.items()}
        links = {real[way.parent] / way.name: real[way] for way in real if way.parent in real}
        return {link: folder for link, folder in links.items() if link != folder}


def real_path(path: Path) -> Path:
    """Unlike `Path.resolve`, this does not raise on a loop of links."""
    return Path(os.path.realpath(path))
