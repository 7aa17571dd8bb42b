"""The flags that dune gives Coq: `env` stanzas, profiles, included files and variables."""

import os
import re
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import TypeAlias

from tactician_store.errors import TacticianStoreError
from tactician_store.project import dune_syntax as syntax
from tactician_store.project.dune_rules import Action, OnlyDuneError
from tactician_store.project.dune_syntax import Quoted, Sexp
from tactician_store.project.dune_tree import Folder
from tactician_store.project.settings import absolute, takes_value
from tactician_store.project.sources import read_build_file
from tactician_store.reporting import LOGGER

_Bound: TypeAlias = dict[str, list[str]]

_VARIABLE = re.compile(r"%\{([^:}]*):?([^}]*)\}")
_UNKNOWN = "\0"  # stands for flags that only the build can tell


class Flags:
    """Evaluates the flags of one workspace, in the profile that plain `dune build` would use."""

    def __init__(self, top: Folder) -> None:
        self._top, file = top, top.path / "dune-workspace"
        workspace = syntax.parse(file) if file.is_file() else []
        context = syntax.field(syntax.field(workspace, "context") or [], "default") or []
        self._outermost = (workspace, context)
        chosen = syntax.atoms(syntax.field([*context, *workspace], "profile"))
        self._profile = os.environ.get("DUNE_PROFILE") or next(iter(chosen), "dev")
        self._made: dict[Path, str | None] = {}  # None if only dune can make it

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
            try:
                match item:
                    case [":include", str(name)]:
                        file = " ".join(self._expanded(name, folder))
                        return self.evaluate(self._included(folder, file), standard, folder)
                    case str():
                        return self._expanded(item, folder)
            except OnlyDuneError:
                return [_UNKNOWN]
            return None

        words: list[str] = []
        for word in syntax.ordered_set(items, standard, expand):
            last = words[-1] if words else ""
            if word != _UNKNOWN:
                # A list that also serves a _CoqProject has its quotes, which no option's name has.
                words.append(word.strip("'") if last in ("-set", "-unset") else word)
            elif takes_value(last):
                words.pop()
        return words

    def _included(self, folder: Folder, name: str) -> list[Sexp]:
        included = syntax.parse_text(self._read(folder, name), folder.find(name))
        if ":include" in syntax.atoms(included):
            raise TacticianStoreError(
                f"{folder.find(name)}: an included file cannot use :include. Write the flags out."
            )
        return included

    def _in_env(self, stanzas: Sequence[Sexp]) -> list[Sexp] | None:
        profile = syntax.field(syntax.field(stanzas, "env") or [], self._profile, "_")
        return syntax.field(syntax.field(profile or [], "coq", "rocq") or [], "flags")

    def _expanded(self, word: str, folder: Folder, bound: _Bound | None = None) -> list[str]:
        """`bound` has the variables of the rule that the word is in."""

        def value(variable: re.Match[str]) -> list[str]:
            if bound is not None and variable[1] in bound:
                return bound[variable[1]]
            return self._value(variable, folder)

        if not isinstance(word, Quoted) and (whole := _VARIABLE.fullmatch(word)):
            return value(whole)
        return [_VARIABLE.sub(lambda found: " ".join(value(found)), str(word))]

    def _value(self, variable: re.Match[str], folder: Folder) -> list[str]:
        kind, argument = variable[1], variable[2]
        if kind in ("read", "read-lines", "read-strings"):
            text = self._read(folder, argument)
            lines = filter(None, map(str.strip, text.splitlines()))
            return [text] if kind == "read" else list(lines)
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

    def _read(self, folder: Folder, name: str) -> str:
        """The text of a file that a stanza names: a source, or what a rule makes."""
        path = absolute(folder.path / name)
        if path.is_file():
            return read_build_file(path)
        if path not in self._made:
            self._made[path] = None  # A rule that reads its own target gets no further.
            self._made[path] = self._make(folder, path)
        if (text := self._made[path]) is None:
            raise OnlyDuneError
        return text

    def _make(self, folder: Folder, path: Path) -> str | None:
        home = next((each for each in self._top.walk() if each.path == path.parent), None)
        rule = home.rule_for(path.name) if home else None
        if home and rule and syntax.field(rule, "enabled_if") is None:
            with suppress(OnlyDuneError, TacticianStoreError):
                return self._written(home, rule, path.name)
        name = os.path.relpath(path, folder.path)
        if (built := folder.find(name)).is_file():
            return read_build_file(built)
        if rule is None:
            raise TacticianStoreError(
                f"{folder.path / 'dune'}: its flags are in {name}, which does not exist. "
                "If a rule makes it, run `dune build` first."
            )
        LOGGER.warning(
            "%s: only dune can make %s, so the flags in it are passed over. If a file needs them, "
            "run `dune build %s` there, or give them with --flags.",
            folder.path / "dune",
            name,
            name,
        )
        return None

    def _written(self, folder: Folder, rule: list[Sexp], name: str) -> str:
        bound = {"target": [name], "targets": [name], "deps": []}
        for dep in syntax.field(rule, "deps") or []:
            head, *rest = syntax.atoms([dep]) or [""]
            files = [head] if isinstance(dep, str) else rest
            files = [word for file in files for word in self._expanded(file, folder)]
            bound["deps"] += files
            if head.startswith(":"):
                bound[head[1:]] = files
        action = Action(
            folder.path,
            lambda word: self._expanded(word, folder, bound),
            lambda file: self._read(folder, file),
        )
        action.run(["progn", *(syntax.field(rule, "action") or rule)])
        if name not in action.written:
            raise OnlyDuneError
        return action.written[name]
