"""The modules that a goal's text is read with. Each is a file, or a module inside one."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from tactician_store.coq.installation import Coq
from tactician_store.coq.prefixes import neutral
from tactician_store.coq.unit import Unit
from tactician_store.errors import CoqError
from tactician_store.project.graph import Graph
from tactician_store.project.settings import absolute
from tactician_store.project.watching import LoadPathCache


@dataclass(frozen=True)
class Imports:
    unit: Unit
    sentences: tuple[str, ...]  # for each module, a line
    modules: tuple[str, ...]
    files: tuple[str, ...]  # the modules that are required for those

    def is_current(self, openings: LoadPathCache, coq: Coq, folder: Path) -> bool:
        """Whether nothing has changed that could make `find_imports` give others."""
        try:
            return openings.scratch(coq, folder, self.files) is self.unit
        except CoqError:
            return False

    def explained(self, error: CoqError) -> CoqError:
        """For an error in `sentences`."""
        if error.line is None or "Require" in self.sentences[error.line - 1]:
            return error
        return CoqError(
            "the goal",
            None,
            f"cannot find {self.modules[error.line - 1]}. Check the name, install its library, "
            "or if it is a module inside a file, require that file before it.",
        )


def find_imports(
    openings: LoadPathCache, coq: Coq, folder: Path, modules: Sequence[str]
) -> Imports:
    """In the project around a folder."""
    try:
        unit, files = openings.scratch(coq, folder, modules), list[str | None](modules)
    except CoqError:
        files = _files_of(coq, folder, modules)
        unit = openings.scratch(coq, folder, list(filter(None, files)))
    sentences = tuple(map(_sentences, modules, files))
    return Imports(unit, sentences, tuple(modules), tuple(filter(None, files)))


def _files_of(coq: Coq, folder: Path, modules: Sequence[str]) -> list[str | None]:
    """For each module, the longest start of its name that a `Require` finds."""
    starts = [
        [module.rsplit(".", dropped)[0] for dropped in range(module.count(".") + 1)]
        for module in modules
    ]
    text = "".join(f"Require {name}.\n" for names in starts for name in names)
    # Rocq reports a name that starts with Coq as one that starts with Stdlib.
    missing = set(map(neutral, Graph(coq).add_sentences(absolute(folder), text).missing))
    return [next((n for n in names if neutral(n) not in missing), None) for names in starts]


def _sentences(module: str, file: str | None) -> str:
    if file == module:
        return f"Require Import {module}."
    return f"Import {module}." if file is None else f"Require Import {file}. Import {module}."
