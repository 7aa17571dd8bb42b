"""How the processes that fill one sketch share its holes out, through files in a folder."""

import os
import pickle
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from tactician_store.results import Outcome
from tactician_store.script.script import Move


class HoleResult(NamedTuple):
    """How the search for a hole ended."""

    outcome: Outcome
    moves: tuple[Move, ...] = ()  # of its proof


class Board:
    """`lost` counts the holes at which this process has lost its Coq."""

    def __init__(self, folder: Path) -> None:
        folder.mkdir(exist_ok=True)
        self._folder, self.lost = folder, 0

    def claim(self, hole: int) -> bool:
        """True for the first to ask."""
        try:
            (self._folder / f"{hole}.claimed").touch(exist_ok=False)
        except FileExistsError:
            return False
        return True

    def result_file(self, hole: int) -> Path:
        return self._folder / str(hole)

    def post(self, hole: int, result: HoleResult) -> None:
        """The first for a hole stays."""
        draft = self._folder / f"{hole}.{os.getpid()}.{id(result)}"
        draft.write_bytes(pickle.dumps(result))
        with suppress(FileExistsError):
            os.link(draft, self.result_file(hole))
        draft.unlink()

    def result(self, hole: int) -> HoleResult:
        posted: HoleResult = pickle.loads(self.result_file(hole).read_bytes())
        return posted
