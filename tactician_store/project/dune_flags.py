"""The flags that dune gives Coq: `env` stanzas, profiles, included files and variables."""

import os
import re
from collections.abc import Sequence

from tactician_store.errors import TacticianStoreError
from tactician_store.project import dune_syntax as syntax
from tactician_store.project.dune_syntax import Quoted, Sexp
from tactician_store.project.dune_tree import Folder
from tactician_store.project.sources import read_build_file

_VARIABLE = re.compile(r"%\{([^:}]*):?([^}]*)\}")


class Flags:
    """Evaluates the flags of one workspace, in the profile that plain `dune build` would use."""

    def __init__(self, top: Folder) -> None:
        self._top, file = top, top.path / "dune-workspace"
        workspace = syntax.parse(file) if file.is_file() else []
        context = syntax.field(syntax.field(workspace, "context") or [], "default") or []
        self._outermost = (workspace, context)
        chosen = syntax.atoms(syntax.field([*context, *workspace], "profile"))
        self._profile = os.environ.get("DUNE_PROFILE") or next(iter(chosen), "dev")

    def standard(self, folder: Folder) -> list[str]:
        """What `:standard` stands for. A project takes nothing from the project around it."""
        if folder.parent is not None and folder.path != folder.project:
            flags = self.standard(folder.parent)
        else:
            flags = ["-q"]
            for stanzas in self._outermost:
                flags = self.evaluate(self._in_env(stanzas), flags, self._top)
        return self.evaluate(self._in_env(folder.stanzas), flags, folder)

    def evaluate(self, items: list[Sexp] | None, standard: list[str], folder: Folder) -> list[str]:
        """The value of a `flags` field of a stanza in a folder."""

        def expand(item: Sexp) -> list[str] | None:
            match item:
                case [":include", str(name)]:
                    file = self._existing(folder, " ".join(self._expanded(name, folder)))
                    included = syntax.parse(folder.find(file))
                    if ":include" in syntax.atoms(included):
                        raise TacticianStoreError(
                            f"{folder.find(file)}: an included file cannot use :include. "
                            "Write the flags out."
                        )
                    return self.evaluate(included, standard, folder)
                case str():
                    return self._expanded(item, folder)
            return None

        return syntax.ordered_set(items, standard, expand)

    def _in_env(self, stanzas: Sequence[Sexp]) -> list[Sexp] | None:
        profile = syntax.field(syntax.field(stanzas, "env") or [], self._profile, "_")
        return syntax.field(syntax.field(profile or [], "coq", "rocq") or [], "flags")

    def _expanded(self, word: str, folder: Folder) -> list[str]:
        if not isinstance(word, Quoted) and (whole := _VARIABLE.fullmatch(word)):
            return self._value(whole, folder)
        return [_VARIABLE.sub(lambda found: " ".join(self._value(found, folder)), str(word))]

    def _value(self, variable: re.Match[str], folder: Folder) -> list[str]:
        kind, argument = variable[1], variable[2]
        if kind in ("read", "read-lines", "read-strings"):
            text = read_build_file(folder.find(self._existing(folder, argument)))
            return [text] if kind == "read" else text.splitlines()
        name, _, default = argument.partition("=")
        values = {
            "env": os.environ.get(name, default),
            "dep": argument,
            "profile": self._profile,
            "context_name": "default",
            "project_root": os.path.relpath(folder.project, folder.path),
            "workspace_root": os.path.relpath(self._top.path, folder.path),
        }
        if kind not in values:
            raise TacticianStoreError(
                f"{folder.path / 'dune'}: only dune can expand {variable[0]}. "
                "Write the flags out, or add a _CoqProject that lists the files."
            )
        return [values[kind]]

    @staticmethod
    def _existing(folder: Folder, name: str) -> str:
        if not folder.find(name).is_file():
            raise TacticianStoreError(
                f"{folder.path / 'dune'}: its flags are in {name}, which does not exist. "
                "If a rule makes it, run `dune build` first."
            )
        return name
