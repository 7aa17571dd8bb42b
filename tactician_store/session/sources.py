"""Finding the file that the user named."""

from pathlib import Path

from tactician_store.coq.installation import Coq
from tactician_store.errors import TacticianStoreError


def find_source(coq: Coq, file: str) -> Path:
    """A relative path is looked up in the current folder, then under `coqc -where`."""
    for path in (Path(file), coq.root / file):
        if path.is_file():
            return path.absolute()
    raise TacticianStoreError(
        f"{file}: there is no such file here or under {coq.root}. "
        "Check the path, or run this from the project's folder."
    )


def shown_path(path: Path) -> str:
    """How to name a file that the user did not."""
    return str(path.relative_to(Path.cwd()) if path.is_relative_to(Path.cwd()) else path)
