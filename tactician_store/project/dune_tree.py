"""The folders of a dune workspace, with the stanzas and the sources that dune sees in each."""

import os
import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path

from tactician_store.errors import TacticianStoreError
from tactician_store.project import dune_syntax as syntax
from tactician_store.project.dune_syntax import Sexp
from tactician_store.project.mounts import real_path
from tactician_store.project.settings import absolute
from tactician_store.project.sources import read_build_file

# A dune file with none of these is about OCaml alone, and its faults are not ours to report.
_BEARS_ON_COQ = re.compile(r"coq|rocq|dirs|subdir|include|files|\.v\b")
_OCAML_SCRIPT = "(* -*- tuareg -*- *)"
_WRITES_FIRST = ("with-stdout-to", "with-outputs-to", "write-file", "target")


@dataclass(eq=False)
class Folder:
    """A folder that dune does not ignore."""

    path: Path
    output: Path  # its counterpart in _build
    parent: "Folder | None"
    project: Path  # the folder of the nearest dune-project
    data_only: bool = False  # its own dune files do not count
    on_demand: bool = False  # vendored or data: `dune build` makes only what is required there
    stanzas: list[Sexp] = field(default_factory=list)
    sources: list[str] = field(default_factory=list)  # the names of its .v files
    children: list["Folder"] = field(default_factory=list)

    def walk(self) -> Iterator["Folder"]:
        """It, and all below it."""
        yield self
        for child in self.children:
            yield from child.walk()

    def group(self) -> Iterator["Folder"]:
        """The folders whose files are modules of a theory in this one."""
        yield self
        if syntax.field(self.stanzas, "include_subdirs") not in (None, ["no"]):
            yield from self._joined()

    def find(self, name: str) -> Path:
        """A file that a stanza names: in the sources, or else where a rule would leave it."""
        source = absolute(self.path / name)
        return source if source.exists() else absolute(self.output / name)

    def rule_for(self, name: str) -> list[Sexp] | None:
        """The fields of the rule that makes a file in it."""
        stanzas = self.stanzas
        if not stanzas and (file := _dune_file(self)):  # It had seemed to be about OCaml alone.
            stanzas = syntax.parse(file)
        rules = syntax.fields(stanzas, "rule")
        return next((rule for rule in rules if name in self._made_by(rule)), None)

    def generated(self) -> dict[str, Path]:
        """The .v files that its rules make, each with the place where its bytes are or will be."""
        made: dict[str, Path] = {}
        for stanza in syntax.fields(self.stanzas, "copy_files", "copy_files#", "rule"):
            if syntax.field(stanza, "enabled_if") is None:
                made |= self._made_by(stanza)
            else:  # Only dune can tell, and it has if the file is there.
                built = (self.output / name for name in self._made_by(stanza))
                made |= {path.name: path for path in built if path.is_file()}
        return {
            name: made[name]
            for name in sorted(made)
            if name.endswith(".v") and name not in self.sources and not re.search("%{|/", name)
        }

    def _joined(self) -> Iterator["Folder"]:
        for child in self.children:
            own = syntax.field(child.stanzas, "include_subdirs") is not None
            if not own and child.project == self.project:
                yield child
                yield from child._joined()

    def _made_by(self, stanza: list[Sexp]) -> dict[str, Path]:
        made = {}
        for glob in syntax.field(stanza, "files") or stanza:
            if isinstance(glob, str):
                up = os.path.relpath(self.project, self.path)
                folder, pattern = os.path.split(glob.replace("%{project_root}", up))
                for path in absolute(self.path / folder).glob("*.v"):
                    if syntax.matches(path.name, pattern):
                        made[path.name] = path
        for head, *words in _lists(stanza):
            if head == "copy" and len(words) == 2 and "%{" not in words[0]:
                made[words[1]] = self.find(words[0])
            elif head == "targets" or head in _WRITES_FIRST:
                for name in words if head == "targets" else words[:1]:
                    made.setdefault(name, self.output / name)
        return made


def read_tree(root: Path) -> Folder:
    """The workspace at a folder."""
    top = Folder(root, root / "_build" / "default", None, root)
    _fill(top, {}, (real_path(root),))
    return top


def _fill(folder: Folder, given: dict[Path, list[Sexp]], trail: tuple[Path, ...]) -> None:
    """`given` has the stanzas that `subdir` has so far given to each folder."""
    if not folder.data_only and (file := _dune_file(folder)):
        _distribute(_stanzas(file), folder.path, file.parent, given, (real_path(file),))
    folder.stanzas = stanzas = given.pop(folder.path, [])
    _, below, names = next(os.walk(folder.path), ("", list[str](), list[str]()))
    visible = syntax.field(stanzas, "files") or [":standard"]
    folder.sources = [
        name
        for name in sorted(names)
        if syntax.matches(name, "*.v") and syntax.satisfies(name, visible, standard=True)
    ]
    dirs: list[Sexp] = [*syntax.fields(stanzas, "dirs")] or [":standard"]
    data: list[Sexp] = [*syntax.fields(stanzas, "data_only_dirs", "ignored_subdirs")]
    vendored: list[Sexp] = [*syntax.fields(stanzas, "vendored_dirs")]
    only_named = (p.relative_to(folder.path).parts[0] for p in given if folder.path in p.parents)
    for name in sorted({*below, *only_named}):
        path = folder.path / name
        is_data = syntax.satisfies(name, data, standard=False)
        on_demand = is_data or syntax.satisfies(name, vendored, standard=False)
        seen = on_demand or syntax.satisfies(name, dirs, standard=name[0] not in "._")
        real = real_path(path) if path.is_symlink() else trail[-1] / name
        if not seen or name == "_build" or any(above.is_relative_to(real) for above in trail):
            continue
        child = replace(
            folder, path=path, output=folder.output / name, parent=folder, stanzas=[], children=[]
        )
        child.data_only |= is_data
        child.on_demand |= on_demand
        if not child.data_only and os.path.isfile(path / "dune-project"):
            child.project = path
        folder.children.append(child)
        _fill(child, given, (*trail, real))


def _dune_file(folder: Folder) -> Path | None:
    project = folder.project / "dune-project"
    other = os.path.isfile(folder.path / "dune-file") and project.is_file()
    if other and "accept_alternative_dune_file_name" in read_build_file(project):
        return folder.path / "dune-file"
    return folder.path / "dune" if os.path.isfile(folder.path / "dune") else None


def _stanzas(file: Path) -> list[Sexp]:
    text = read_build_file(file)
    if text.startswith(_OCAML_SCRIPT):
        if re.search(r"(coq|rocq)\.theory", text):
            raise TacticianStoreError(
                f"{file}: only dune can run a dune file that is written in OCaml. "
                "Add a _CoqProject that lists the files."
            )
        return []
    stanzas = syntax.parse(file) if _BEARS_ON_COQ.search(text) else []
    if stray := [stanza for stanza in stanzas if isinstance(stanza, str)]:
        raise TacticianStoreError(
            f"{file}: {stray[0]!r} is no stanza. Remove it, or start a comment with `;`."
        )
    return stanzas


def _distribute(
    stanzas: list[Sexp],
    folder: Path,
    base: Path,
    given: dict[Path, list[Sexp]],
    including: tuple[Path, ...],
) -> None:
    """Give each stanza to its folder. `base` is what the names of included files start from."""
    for stanza in stanzas:
        match stanza:
            case ["subdir", str(name), *inner]:
                _distribute(inner, absolute(folder / name), base / name, given, including)
            case ["include", str(name)]:
                file = absolute(base / name)
                if not file.is_file() or real_path(file) in including:
                    problem = "includes itself" if file.is_file() else "does not exist"
                    raise TacticianStoreError(
                        f"{including[-1]}: {file} {problem}. Correct or remove (include {name})."
                    )
                chain = (*including, real_path(file))
                _distribute(_stanzas(file), folder, file.parent, given, chain)
            case _:
                given.setdefault(folder, []).append(stanza)


def _lists(items: list[Sexp]) -> Iterator[list[str]]:
    """Each list among the items, at any depth, less the lists within it."""
    for item in items:
        if isinstance(item, list):
            if words := [word for word in item if isinstance(word, str)]:
                yield words
            yield from _lists(item)
