"""Which project a file or folder belongs to."""

from pathlib import Path

from tactician_store.project.coqproject import NAMES, read_coqproject
from tactician_store.project.dune import read_dune
from tactician_store.project.layout import Layout
from tactician_store.project.settings import Mount, Settings
from tactician_store.project.sources import coq_files


class Projects:
    """Finds projects, and reads each one's build files once."""

    def __init__(self) -> None:
        self._around: dict[Path, Layout | None] = {}

    def around(self, folder: Path) -> Layout | None:
        """The nearest project at or above a folder."""
        if folder not in self._around:
            layout = _project_at(folder)
            if layout is None and folder.parent != folder:
                layout = self.around(folder.parent)
            self._around[folder] = layout
        return self._around[folder]

    def of_file(self, path: Path) -> Layout:
        """A file's project. A bare file sees the files beside it, as under coqc."""
        return self.around(path.parent) or Layout(path.parent, Settings(), (path,))

    def with_file(self, path: Path) -> dict[Path, Layout]:
        """The files of a file's project, or those beside a bare file, each with its project."""
        if layout := self.around(path.parent):
            return self.of_folder(layout.root)
        return {other: self.of_file(other) for other in sorted(path.parent.glob("[!.]*.v"))}

    def of_folder(self, folder: Path) -> dict[Path, Layout]:
        """The files to ingest for a folder, each with its project."""
        layout = self.around(folder)
        if layout is not None and layout.listed is not None:
            inside = [p for p in layout.listed if folder == layout.root or folder in p.parents]
            if inside:
                return dict.fromkeys(inside, layout)
        bare = Layout(folder, Settings((Mount(folder, "", implicit=True),)))
        files = {}
        for path in coq_files(folder):
            own = self.around(path.parent) or bare
            if own is layout or own.listed is None or path in own.listed:
                files[path] = own
        return files


def _project_at(folder: Path) -> Layout | None:
    project_file = next((folder / name for name in NAMES if (folder / name).is_file()), None)
    layout = read_coqproject(project_file) if project_file else None
    # Dune projects often keep a _CoqProject for editors that points into _build.
    for_editors = layout and any("_build" in m.folder.parts for m in layout.settings.mounts)
    if (layout is None or for_editors) and _is_dune_root(folder):
        return read_dune(folder) or layout
    return layout


def _is_dune_root(folder: Path) -> bool:
    if (folder / "dune-project").is_file():
        return True
    return (folder / "dune").is_file() and not any(
        (above / name).is_file()
        for above in folder.parents
        for name in ("dune-project", "dune", *NAMES)
    )
