"""Libraries that are findlib packages, as Rocq installs them from 9.3.

Such a package has a `rocqpath` in its META file, and its files in its folder `rocq.d`. Rocq finds
them only if it is given `-package`, which stands for a -Q for it and for each that it requires.
"""

import os
import shutil
import subprocess
from contextlib import suppress
from functools import cached_property
from pathlib import Path

from tactician_store.coq.installation import Coq
from tactician_store.errors import TacticianStoreError
from tactician_store.project.mounts import Mount, is_identifier, real_path
from tactician_store.reporting import LOGGER

_FOLDER = "rocq.d"
_CORE = "rocq-core"  # Its libraries are also where Rocq finds them without being told.
_FORMAT = "%p\t%(rocqpath)\t%d"
_SECONDS = 60


class Packages:
    """The packages that findlib finds for one Coq."""

    def __init__(self, coq: Coq) -> None:
        self._coq = coq
        self._needed: dict[str, tuple[Mount, ...]] = {}

    @cached_property
    def mounts(self) -> dict[str, Mount]:
        """The library of each package that has one, by the package's name."""
        # Listing takes long, and most machines have no such package.
        if not (tops := self._with_rocqpath()):
            return {}
        listed = (line.partition(" ")[0] for line in self._ask("list").stdout.splitlines())
        names = [name for name in listed if name.partition(".")[0] in tops]
        return _libraries(self._ask("query", "-format", _FORMAT, *names).stdout)

    def needed(self, name: str) -> tuple[Mount, ...]:
        """What `-package NAME` binds. A missing package stops only the files that require it."""
        if name not in self._needed:
            answer = self._ask("query", "-recursive", "-format", _FORMAT, name)
            if answer.returncode != 0:
                LOGGER.warning(
                    "-package %s is passed over: %s. Install what is missing, or add the folder "
                    "above it to OCAMLPATH.",
                    name,
                    answer.stderr.strip().rpartition("\n")[2].rstrip("."),
                )
            self._needed[name] = tuple(_libraries(answer.stdout).values())
        return self._needed[name]

    def holding(self, path: Path) -> str | None:
        """The name of the package that a file is in."""
        return next((name for name, mount in self.mounts.items() if mount.module(path)), None)

    def providing(self, module: str) -> str | None:
        """The name of a package that has a module, which may be named as after `From`."""
        first, _, rest = module.partition(".")
        file = f"{rest.rpartition('.')[2]}.vo"
        for name, mount in self.mounts.items():
            if mount.prefix.partition(".")[0] == first and any(mount.folder.rglob(file)):
                return name
        return None

    def _with_rocqpath(self) -> set[str]:
        found = set()
        for folder in map(Path, self._ask("printconf", "path").stdout.splitlines()):
            for meta in (*folder.glob("*/META"), *folder.glob("META.*")):
                with suppress(OSError):
                    if b"rocqpath" in meta.read_bytes():
                        found.add(meta.suffix[1:] or meta.parent.name)
        return found - {_CORE}

    def _ask(self, *arguments: str) -> subprocess.CompletedProcess[str]:
        folders = (real_path(Path(self._coq.command("coqc")[0])).parent, *os.get_exec_path())
        program = shutil.which("ocamlfind", path=os.pathsep.join(map(str, folders)))
        if program is None:
            return subprocess.CompletedProcess(arguments, 1, "", "ocamlfind is not installed")
        try:
            return subprocess.run(
                [program, *arguments],
                env=os.environ | self._coq.environment(),
                stdin=subprocess.DEVNULL,
                capture_output=True,
                errors="surrogateescape",
                timeout=_SECONDS,
                check=False,
            )
        except (OSError, subprocess.TimeoutExpired) as error:
            raise TacticianStoreError(f"{program} does not run: {error}. Reinstall it.") from error


def _libraries(answer: str) -> dict[str, Mount]:
    found = {}
    for name, prefix, folder in (line.split("\t", 2) for line in answer.splitlines()):
        library = real_path(Path(folder, _FOLDER))
        named = all(map(is_identifier, prefix.split(".")))
        if named and name.partition(".")[0] != _CORE and os.path.isdir(library):
            found[name] = Mount(library, prefix, implicit=False)
    return found
