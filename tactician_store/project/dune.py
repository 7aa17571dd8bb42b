"""The Coq theories of a dune workspace, as layouts."""

import os
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

from tactician_store.errors import TacticianStoreError
from tactician_store.project import dune_syntax as syntax
from tactician_store.project.dune_flags import Flags
from tactician_store.project.dune_syntax import Sexp
from tactician_store.project.dune_tree import Folder, read_tree
from tactician_store.project.layout import Layout
from tactician_store.project.mounts import Mount
from tactician_store.project.settings import Settings

_EXTRACTION = "DuneExtraction"  # the logical name that dune gives the prelude of an extraction


@dataclass(eq=False)
class _Theory:
    """A `coq.theory` or `coq.extraction` stanza, or the same for Rocq."""

    folder: Folder
    fields: list[Sexp]
    name: str

    @cached_property
    def files(self) -> list[Path]:
        root = self.folder.path
        paths = (
            f.path / name for f in self.folder.group() for name in (*f.sources, *f.generated())
        )
        modules = {".".join(p.relative_to(root).with_suffix("").parts): p for p in paths}
        chosen = syntax.ordered_set(syntax.field(self.fields, "modules", "prelude"), list(modules))
        return [modules.get(name, root / f"{name.replace('.', '/')}.v") for name in chosen]

    @property
    def is_public(self) -> bool:
        return syntax.field(self.fields, "package", "public_name") is not None

    def mount(self, *, implicit: bool = False) -> Mount:
        return Mount(self.folder.path, self.name, implicit)


class DuneWorkspace:
    """A tree that one `dune build` builds. It may hold several projects."""

    def __init__(self, root: Path) -> None:
        self._top = read_tree(root)
        self._folders = {folder.path: folder for folder in self._top.walk()}
        self._flags = Flags(self._top)
        self._theories = [each for folder in self._top.walk() for each in _theories(folder)]
        self._sources = frozenset(path for theory in self._theories for path in theory.files)

    def reads(self, path: Path) -> bool:
        """Whether dune reads the dune files in a folder."""
        return path in self._folders and not self._folders[path].data_only

    def layout(self, root: Path) -> Layout | None:
        """The layout of the theories under one of its folders, or None if there are none."""
        theories = [each for each in self._theories if each.folder.path.is_relative_to(root)]
        if not theories:
            return None
        special: dict[Path, Settings] = {}
        for theory in reversed(theories):
            special |= self._special(theory)
        named = self._folders[root].on_demand
        on_demand = frozenset(p for each in self._theories for p in self._on_demand(each))
        listed = (p for each in theories for p in each.files if named or p not in on_demand)
        # A file outside every theory, such as a scratch file, can require any of them.
        usable = {each: None for theory in theories for each in self._closure(theory)}
        mounts = tuple(each.mount() for each in usable if each.name != _EXTRACTION)
        return Layout(
            root,
            Settings(mounts, workspace=self._top.path),
            tuple(dict.fromkeys(listed)),
            special,
            self._folders[root].output,
            on_demand,
            {
                folder.path / name: source
                for folder in self._folders[root].walk()
                for name, source in folder.generated().items()
            },
        )

    def _on_demand(self, theory: _Theory) -> list[Path]:
        """The files that `dune build` makes only if others require them."""
        if theory.is_public and not self._folders[theory.folder.project].on_demand:
            return []  # Its package is built whole.
        return [p for p in theory.files if self._folders.get(p.parent, theory.folder).on_demand]

    def _special(self, theory: _Theory) -> dict[Path, Settings]:
        """The settings of each file of a theory, and of other files in its folder."""
        folder, top = theory.folder, self._top.path
        *required, _ = needed = self._closure(theory)
        plain = Settings(
            (*(each.mount() for each in required), theory.mount(implicit=True)),
            tuple(("-I", str(path)) for path in self._plugin_folders(needed)),
            folder=folder.path if theory.name == _EXTRACTION else top,
            workspace=top,
            sources=self._sources,
        )
        bare = syntax.field(theory.fields, "stdlib") == ["no"]
        bare |= syntax.field(theory.fields, "no_corelib") is not None

        def settings(flags: list[str]) -> Settings:
            origin = str(folder.path / "dune")
            first = Settings().extended([*flags, *["-noinit"] * bare], plain.folder or top, origin)
            return replace(
                plain, mounts=first.mounts + plain.mounts, options=first.options + plain.options
            )

        standard = self._flags.standard(folder)
        flags = self._flags.evaluate(syntax.field(theory.fields, "flags"), standard, folder)
        usual, per_module = settings(flags), syntax.field(theory.fields, "modules_flags") or []
        special = {folder.path: replace(usual, sources=None)}
        for path in theory.files:
            own = syntax.field(per_module, path.stem)  # Dune looks at the last part of a name.
            special[path] = (
                usual if own is None else settings(self._flags.evaluate(own, flags, folder))
            )
        return special

    def _closure(self, theory: _Theory) -> list[_Theory]:
        """The theories of the workspace that one needs, dependencies first, and then itself."""
        found: dict[_Theory, None] = {}

        def visit(each: _Theory, trail: tuple[_Theory, ...]) -> None:
            if each in trail:
                names = " -> ".join(other.name for other in (*trail[trail.index(each) :], each))
                raise TacticianStoreError(
                    f"{each.folder.path / 'dune'}: these theories need each other in a cycle: "
                    f"{names}. Remove one from its (theories ...)."
                )
            if each not in found:
                for name in syntax.atoms(syntax.field(each.fields, "theories")):
                    if other := self._named(name, each.folder.project):
                        visit(other, (*trail, each))
                found[each] = None

        visit(theory, ())
        return list(found)

    def _named(self, name: str, project: Path) -> _Theory | None:
        """A project's own theory, or a public one of another. Any other is installed."""
        named = [each for each in self._theories if each.name == name]
        own = [each for each in named if each.folder.project == project]
        public = [each for each in named if each.is_public]
        return next(iter(own + public), None)

    def _plugin_folders(self, theories: list[_Theory]) -> list[Path]:
        """Where the user's last build left the OCaml plugins that the theories name."""
        fields = (syntax.field(each.fields, "plugins", "libraries") for each in theories)
        if not (names := {name for field in fields for name in syntax.atoms(field)}):
            return []
        folders = [self._top.path / "_build" / "install" / "default" / "lib"]
        folders += [
            folder.output
            for folder in self._top.walk()
            for library in syntax.fields(folder.stanzas, "library")
            if names & set(syntax.atoms([*syntax.fields(library, "name", "public_name")]))
        ]
        return list(filter(os.path.isdir, folders))


def workspace_roots(project: Path) -> list[Path]:
    """The folders that may be the root of a project's workspace, as dune ranks them."""
    around = (*reversed(project.parents), project)
    marked = (
        f for n in ("dune-workspace", "dune-project") for f in around if os.path.isfile(f / n)
    )
    return list(dict.fromkeys(marked))


def _theories(folder: Folder) -> list[_Theory]:
    found = []
    for fields in syntax.fields(folder.stanzas, "coq.theory", "rocq.theory", "coqlib"):
        if len(name := syntax.atoms(syntax.field(fields, "name"))) != 1:
            raise TacticianStoreError(
                f"{folder.path / 'dune'}: a theory has no name. Add (name MyTheory)."
            )
        found.append(_Theory(folder, fields, str(name[0])))
    extractions = syntax.fields(folder.stanzas, "coq.extraction", "rocq.extraction")
    return found + [_Theory(folder, fields, _EXTRACTION) for fields in extractions]
