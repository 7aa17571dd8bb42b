"""The variables through which a makefile from coq_makefile passes flags to coqc.

make is not asked, since merely reading a makefile runs its `$(shell ...)` in the user's tree.
"""

import os
import re
import shlex
from collections.abc import Iterator, Mapping
from pathlib import Path

from tactician_store.errors import TacticianStoreError
from tactician_store.project.sources import read_build_file
from tactician_store.reporting import LOGGER

# What `coq_makefile -o` is usually given. That makefile includes NAME.local and NAME.local-late.
_MAKEFILES = ("CoqMakefile", "RocqMakefile", "Makefile.coq", "Makefile.rocq", "Makefile")
_ASSIGNMENT = re.compile(r" *(?:(?:export|override)\s+)*([\w.-]+)\s*(:*|[?+])=\s*(.*)")
_REFERENCE = re.compile(r"\$\(([\w.-]+)\)|\$\{([\w.-]+)\}|\$([\w$])")
_OPENS_BLOCK = re.compile(r"\s*(?:ifn?eq|ifn?def|define)\b")
_ENDS_BLOCK = re.compile(r"\s*(?:endif|endef)\b")
_PROGRAMS = ("coqc", "c", "compile")  # the last two follow `rocq`
_PASSED_TO_COQC = ("COQC", "COQFLAGS", "COQEXTRAFLAGS", "OTHERFLAGS", "COQLIBS")


class Variables:
    """Those of the environment, and then those that a project file defines."""

    def __init__(self, project_file: Path, defined: Mapping[str, str]) -> None:
        self._file, root = project_file, str(project_file.parent)
        self._values = {**os.environ, "CURDIR": root, "PWD": root, **defined}

    def expand(self, text: str, within: tuple[str, ...] = ()) -> str:
        """A text with each `$(NAME)` replaced by its value."""

        def value(reference: re.Match[str]) -> str:
            name = reference[1] or reference[2] or reference[3]
            if name in within:
                raise TacticianStoreError(
                    f"{self._file}: the variable {name} is defined by itself. Give it a value."
                )
            return "$" if name == "$" else self.expand(self._values.get(name, ""), (*within, name))

        return _REFERENCE.sub(value, text)

    def coqc_arguments(self, flags: list[str], load_paths: list[str]) -> list[str]:
        """All that coqc is given, if the project file gives those flags and load paths."""
        for name, words in (("OTHERFLAGS", flags), ("COQLIBS", load_paths)):
            text = shlex.join(words).replace("$", "$$")
            self._values |= {name: text, f"COQMF_{name}": text}
        self._include(".local")
        self._values.setdefault("COQFLAGS", "$(OTHERFLAGS) $(COQEXTRAFLAGS)")
        self._include(".local-late")
        # Flags before the program's name belong to a wrapper such as `opam exec --`.
        command = self._words("COQC")
        ends = (n + 1 for n, word in enumerate(command) if Path(word).name in _PROGRAMS)
        return [
            *command[next(ends, len(command)) :],
            *self._words("COQFLAGS"),
            *self._words("COQLIBS"),
        ]

    def _words(self, name: str) -> list[str]:
        try:
            return shlex.split(self.expand(f"$({name})"))
        except ValueError as error:
            raise TacticianStoreError(
                f"{self._file}: a quote in the variable {name} is never closed. Close it."
            ) from error

    def _include(self, suffix: str) -> None:
        # A checkout with both project files may have a makefile for each.
        other = "coq" if "Rocq" in self._file.name else "rocq"
        names = sorted(_MAKEFILES, key=lambda name: other in name.lower())
        files = (self._file.with_name(name + suffix) for name in names)
        if (file := next(filter(Path.is_file, files), None)) is None:
            return
        for name, operator, text, conditional in assignments(file):
            if conditional or "$" in _REFERENCE.sub("", text):
                if name in _PASSED_TO_COQC:
                    LOGGER.warning(
                        "%s: only make can tell what it sets %s to, so that line is passed over. "
                        "If a file needs those flags, give them with --flags.",
                        file,
                        name,
                    )
            elif operator == "+":
                self._values[name] = f"{self._values.get(name, '')} {text}"
            elif operator == "?":
                self._values.setdefault(name, text)
            else:
                self._values[name] = self.expand(text).replace("$", "$$") if operator else text


def assignments(file: Path) -> Iterator[tuple[str, str, str, bool]]:
    """Each name, what stands before its `=`, its text, and whether a condition guards it."""
    depth = 0
    for line in read_build_file(file).replace("\\\n", " ").split("\n"):
        if assignment := _ASSIGNMENT.match(line.partition("#")[0].lstrip() if depth else line):
            yield assignment[1], assignment[2], assignment[3].partition("#")[0].rstrip(), depth > 0
        else:
            depth += bool(_OPENS_BLOCK.match(line)) - bool(_ENDS_BLOCK.match(line))
