"""A source file, with all that Coq must be told to read it."""

import shutil
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class Unit:
    """Coq is started as `coqtop ARGUMENTS -topfile TOPFILE` and made to read `path`."""

    path: Path  # absolute
    shown: str  # how messages name it
    topfile: Path  # lies under a load path in `arguments`, which gives it its logical name
    arguments: tuple[str, ...]  # absolute load paths, and flags
    folder: Path = Path("/")  # where the file's own build runs Coq
    files: tuple[tuple[Path, Path], ...] = ()  # those that it loads, and where their bytes are
    folders: tuple[Path, ...] = ()  # those that it enters or writes in
    setting: str = ""  # a hash of all that its version depends on, but for its own text
    patience: float | None = None  # seconds after which a tactic counts as refused

    def furnish(self, scratch: Path) -> Path:
        """Make a likeness of `folder` in a scratch folder, for Coq to run in.

        Relative paths lead from it to copies of what they lead to from the real one.
        """

        def likeness(path: Path) -> Path:
            return scratch.joinpath(*path.parts[1:])

        for folder in (self.folder, *self.folders, *(path.parent for path, _ in self.files)):
            likeness(folder).mkdir(parents=True, exist_ok=True)
        for path, text in self.files:
            with suppress(OSError):  # It has gone since, as Coq will say.
                shutil.copyfile(text, likeness(path))
        return likeness(self.folder)
