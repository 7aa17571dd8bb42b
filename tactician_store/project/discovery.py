"""Which project a file or folder belongs to."""

import os
import re
from collections.abc import Collection
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from tactician_store.errors import TacticianStoreError
from tactician_store.project.coqproject import NAMES, OTHER_NAMES, TOP, read_coqproject
from tactician_store.project.dune import DuneWorkspace, workspace_roots
from tactician_store.project.layout import Layout
from tactician_store.project.makefile import MAKES_MAKEFILE, read_makefile
from tactician_store.project.mounts import Mount, real_path
from tactician_store.project.settings import Settings
from tactician_store.project.sources import coq_files, read_build_file


class Projects:
    """Finds projects, and reads each one's build files once."""

    def __init__(self) -> None:
        self._around: dict[Path, Layout | None] = {}
        self._workspaces: dict[Path, DuneWorkspace] = {}
        self._from_makefiles: set[Path] = set()  # the roots of such projects

    def around(self, folder: Path) -> Layout | None:
        """The nearest project at or above a folder."""
        if folder not in self._around:
            layout = self._project_at(folder)
            if layout is None and folder.parent != folder:
                layout = self.around(folder.parent)
            self._around[folder] = layout
        return self._around[folder]

    def entered(self, folder: Path) -> Path:
        """A folder's real path if it is a link into a project from outside any, else itself."""
        if self.around(folder) is None and self.around(real_path(folder)) is not None:
            return real_path(folder)
        return folder

    def of_file(self, path: Path) -> Layout:
        """A file's project. A bare file sees the files beside it, as under coqc."""
        return self.around(path.parent) or Layout(path.parent, Settings(), (path,))

    def with_file(self, path: Path) -> dict[Path, Layout]:
        """The files of a file's project, or those beside a bare file, each with its project."""
        if layout := self.around(self.entered(path.parent)):
            return self.of_folder(layout.root)
        return {other: self.of_file(other) for other in sorted(path.parent.glob("[!.]*.v"))}

    def of_folder(self, folder: Path) -> dict[Path, Layout]:
        """The files to ingest for a folder, each with its project."""
        layout = self.around(folder)
        if layout is not None and layout.listed is not None:
            real = layout.settings.real(folder)
            inside = [
                path
                for path in layout.listed
                if folder in (layout.root, *path.parents)
                or real in layout.settings.place(path).parents
            ]
            if inside or folder == layout.root:
                return dict.fromkeys(inside, layout)
        owners = self._owners(folder)
        files = {path: own for path, own in owners.items() if own.builds(path)}
        for own in {id(own): own for own in files.values()}.values():
            made = (path for path in own.generated if folder in path.parents and own.builds(path))
            files |= dict.fromkeys(made, own)
        if layout is not None and folder != layout.root and layout not in files.values():
            # The build leaves this folder out, but the user named it.
            files |= {path: own for path, own in owners.items() if own is layout}
        return dict(sorted(files.items(), key=lambda item: item[0].parent))

    def passed_over(self, folder: Path, files: Collection[Path]) -> list[Path]:
        """The files of a folder that are not among `files` because no mount covers them."""
        layout = self.around(folder)
        if layout is not None and layout.listed is not None:
            return []
        owners = self._owners(folder)
        return [path for path, own in owners.items() if own.listed is None and path not in files]

    def _owners(self, folder: Path) -> dict[Path, Layout]:
        paths = coq_files(folder)
        bare = Layout(folder, Settings((Mount(folder, "", implicit=True),)), tuple(paths))
        owners = {}
        for path in paths:
            own = self.around(path.parent) or bare
            # Whether a project within a dune project is built is for the outer one to say.
            while folder in own.root.parents and (outer := self.around(own.root.parent)):
                if outer.output is None or not outer.root.is_relative_to(folder):
                    break
                own = outer
            owners[path] = own
        return owners

    def _project_at(self, folder: Path) -> Layout | None:
        file = next((folder / name for name in NAMES if os.path.isfile(folder / name)), None)
        if file is None:
            return self._dune_at(folder) or self._below_outer(
                _in_other_file(folder) or self._in_makefile(folder)
            )
        layout = read_coqproject(file)
        if self._is_vendored(layout):
            return None
        if _points_into_build(layout):
            return self._dune_covering(folder) or layout
        if layout.listed is None and not _has_makefile(folder):
            # It is there for editors, but will do if the dune files are beyond us.
            with suppress(TacticianStoreError):
                return self._dune_covering(folder) or layout
        return layout

    def _outer(self, folder: Path) -> Layout | None:
        return self.around(folder.parent) if folder.parent != folder else None

    def _is_vendored(self, inner: Layout) -> bool:
        """Whether a project file above lists a file of this project, and gives it another name.

        A copied library keeps its project file, but its `Require`s are changed to suit the copy.
        """
        with suppress(TacticianStoreError):
            outer = self._outer(inner.root)
            if outer and outer.output is None and outer.root not in self._from_makefiles:
                own = (path for path in outer.listed or () if path.is_relative_to(inner.root))
                bindings = ((path, outer.settings.binding(path)) for path in own)
                return any(
                    found and found[0].prefix != TOP and found[1] != inner.settings.module(path)
                    for path, found in bindings
                )
        return False

    def _in_makefile(self, folder: Path) -> Layout | None:
        """A makefile may be read only in part, so any project file above it is trusted more."""
        with suppress(TacticianStoreError):
            if layout := read_makefile(folder):
                outer = self._outer(folder)
                if outer is None or outer.root in self._from_makefiles:
                    self._from_makefiles.add(folder)
                    return layout
        return None

    def _below_outer(self, inner: Layout | None) -> Layout | None:
        """A project whose file editors do not read, or None if the project above takes its place.

        If it stays, its files can still require those of the project above, as in an editor.
        """
        if inner is None or (outer := self._outer(inner.root)) is None:
            return inner
        if any(_takes_over(outer, inner, path) for path in inner.files()):
            return None
        if outer.output is not None:
            return inner
        own = {mount.folder for mount in inner.settings.mounts}
        added = (m for m in outer.settings.mounts if m.folder not in own and m.prefix != TOP)
        settings = replace(inner.settings, mounts=(*added, *inner.settings.mounts))
        return replace(inner, settings=settings, listed=tuple(inner.files()))

    def _dune_at(self, folder: Path) -> Layout | None:
        return self._workspace(folder).layout(folder) if _is_dune_root(folder) else None

    def _dune_covering(self, folder: Path) -> Layout | None:
        """The dune project at a folder, or one above it that compiles files there."""
        if layout := self._dune_at(folder):
            return layout
        if any(os.path.isfile(above / "dune-project") for above in folder.parents):
            outer = self.around(folder.parent)
            if outer and any(folder in path.parents for path in outer.special):
                return outer
        return None

    def _workspace(self, project: Path) -> DuneWorkspace:
        for root in workspace_roots(project):
            # A fault in a tree around the project does not stop `dune build --root .`.
            with suppress(TacticianStoreError):
                if self._read(root).reads(project):
                    return self._read(root)
        return self._read(project)

    def _read(self, root: Path) -> DuneWorkspace:
        if root not in self._workspaces:
            self._workspaces[root] = DuneWorkspace(root)
        return self._workspaces[root]


def _takes_over(outer: Layout, inner: Layout, path: Path) -> bool:
    """Whether the outer project builds a file of the inner one, or gives it the same name."""
    binding = outer.settings_for(path).binding(path)
    if binding is None or not path.is_relative_to(inner.root):
        return False
    mount, module = binding
    return module == inner.settings.module(path) or (mount.prefix != TOP and outer.builds(path))


def _points_into_build(layout: Layout) -> bool:
    paths = (os.path.relpath(mount.folder, layout.root) for mount in layout.settings.mounts)
    return any("_build" in Path(path).parts for path in paths)


def _has_makefile(folder: Path) -> bool:
    makefiles = filter(os.path.isfile, folder.glob("*[Mm]akefile"))
    return any(MAKES_MAKEFILE.search(read_build_file(file)) for file in makefiles)


def _in_other_file(folder: Path) -> Layout | None:
    """A file with one of `OTHER_NAMES` may be anything. It counts if it reads as a project."""
    for file in filter(os.path.isfile, (folder / name for name in OTHER_NAMES)):
        with suppress(TacticianStoreError):
            if re.search(r"^\s*-[QR]\s", read_build_file(file), re.MULTILINE):
                return read_coqproject(file)
    return None


def _is_dune_root(folder: Path) -> bool:
    if any(os.path.isfile(folder / name) for name in ("dune-project", "dune-workspace")):
        return True
    return os.path.isfile(folder / "dune") and not any(
        os.path.isfile(above / name)
        for above in folder.parents
        for name in ("dune-project", "dune-workspace", "dune", *NAMES)
    )
