"""From the user's targets to the files that hold them, in build order."""

import os
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from tactician_store.coq.installation import Coq
from tactician_store.coq.sentences import last_mention
from tactician_store.errors import CoqError, TacticianStoreError
from tactician_store.project import in_build_order
from tactician_store.project.settings import absolute
from tactician_store.project.sources import read_source
from tactician_store.session.sources import find_source
from tactician_store.session.wanted import is_whole_file
from tactician_store.settings import Target


@dataclass(eq=False)
class WantedFile:
    path: Path
    targets: list[Target] = field(default_factory=list)  # all name the file in the same way
    requires: list["WantedFile"] = field(default_factory=list)  # of the others, even indirectly

    @property
    def shown(self) -> str:
        return self.targets[0].file


def wanted_files(
    coq: Coq, targets: Sequence[Target], flags: Sequence[str], *, repair: bool
) -> list[WantedFile]:
    """Unless to `repair`, a file that is wanted only for admitted lemmas must mention one."""
    files: dict[Path, WantedFile] = {}
    for target in (each for named in targets for each in _in_files(coq, named, flags)):
        path = absolute(find_source(coq, target.file))
        if repair or not is_whole_file(target) or _may_admit(path):
            file = files.setdefault(path.resolve(), WantedFile(path))
            file.targets.append(replace(target, file=file.shown) if file.targets else target)
    if len(files) <= 1:
        return list(files.values())
    order = in_build_order(coq, [file.path for file in files.values()], flags)
    for path, before in order.items():
        files[path.resolve()].requires = [files[other.resolve()] for other in before]
    return [files[path.resolve()] for path in order]


def _in_files(coq: Coq, target: Target, flags: Sequence[str]) -> list[Target]:
    if not (folder := Path(target.file)).is_dir():
        return [target]
    if not is_whole_file(target):
        raise TacticianStoreError(
            f"{folder} is a folder. Give a lemma's line or name after a file."
        )
    if not (paths := in_build_order(coq, [folder], flags)):
        raise TacticianStoreError(f"{folder} has no .v files. Name the folder of a Coq project.")
    base = absolute(folder)
    return [Target(os.path.normpath(folder / os.path.relpath(path, base))) for path in paths]


def _may_admit(path: Path) -> bool:
    try:
        return path.suffix != ".v" or last_mention(read_source(path, str(path)), "Admitted") >= 0
    except CoqError:
        return True  # so that the error is reported in its turn
