"""What is found out about libraries, projects and requirements, kept for one command."""

from collections.abc import Mapping
from functools import cached_property
from pathlib import Path

from tactician_store.coq.installation import Coq
from tactician_store.project import coqdep
from tactician_store.project.discovery import Projects
from tactician_store.project.installed import Installed
from tactician_store.project.settings import Settings


class Findings:
    """They hold while no file is added or removed, and no build file changes."""

    def __init__(self, coq: Coq) -> None:
        self._coq, self.projects, self.lone_objects = coq, Projects(), coqdep.LoneObjects()
        self._needs: dict[tuple[Settings, Path | None], dict[bytes, coqdep.Needs]] = {}

    @cached_property
    def installed(self) -> Installed:
        return Installed(self._coq)

    def needs(
        self, settings: Settings, texts: Mapping[Path, bytes], beside: Path | None
    ) -> dict[Path, coqdep.Needs]:
        """As `coqdep.scan`, which is asked only about new texts."""
        known = self._needs.setdefault((settings, beside), {})
        if new := {path: text for path, text in texts.items() if text not in known}:
            found = coqdep.scan(self._coq, settings, new, beside)
            known.update({new[path]: needs for path, needs in found.items()})
        return {path: known[text] for path, text in texts.items()}
