"""From the user's targets to the files that hold them, in build order."""

import os
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from tactician_store.coq.sentences import last_mention
from tactician_store.errors import CoqError, TacticianStoreError
from tactician_store.project import in_build_order
from tactician_store.project.settings import absolute
from tactician_store.project.sources import read_source
from tactician_store.session.edited_files import EditedFiles
from tactician_store.session.sources import find_source
from tactician_store.session.wanted import is_whole_file
from tactician_store.settings import Target
from tactician_store.synth import mentions


@dataclass(eq=False)
class WantedFile:
    """A file in which some targets are to be proved."""

    path: Path
    shown: str  # as all its targets name it
    targets: list[Target] = field(default_factory=list)
    requires: list["WantedFile"] = field(default_factory=list)  # of the others, even indirectly


def wanted_files(
    edited: EditedFiles, targets: Sequence[Target], *, repair: bool, synth: bool = False
) -> list[WantedFile]:
    """The files of some targets, in build order.

    Unless to `repair`, a file that is wanted only for admitted lemmas must mention one. With
    `synth`, it may mention that tactic instead.
    """
    coq, files = edited.coq, dict[Path, WantedFile]()
    for target in (each for named in targets for each in _in_files(edited, named)):
        path = absolute(find_source(coq, target.file))
        if repair or not is_whole_file(target) or _may_have_work(path, synth=synth):
            file = files.setdefault(path.resolve(), WantedFile(path, target.file))
            file.targets.append(replace(target, file=file.shown))
    if len(files) <= 1:
        return list(files.values())
    order = in_build_order(coq, [x.path for x in files.values()], edited.flags, edited.findings)
    for path, before in order.items():
        files[path.resolve()].requires = [files[other.resolve()] for other in before]
    return [files[path.resolve()] for path in order]


def _in_files(edited: EditedFiles, target: Target) -> list[Target]:
    if not (folder := Path(target.file)).is_dir():
        return [target]
    if not is_whole_file(target):
        raise TacticianStoreError(
            f"{folder} is a folder. Give a lemma's line or name after a file."
        )
    if not (paths := in_build_order(edited.coq, [folder], edited.flags, edited.findings)):
        raise TacticianStoreError(f"{folder} has no .v files. Name the folder of a Coq project.")
    base = absolute(folder)
    return [Target(os.path.normpath(folder / os.path.relpath(path, base))) for path in paths]


def _may_have_work(path: Path, *, synth: bool) -> bool:
    if path.suffix != ".v":
        return True
    try:
        source = read_source(path, str(path))
    except CoqError:
        return True  # so that the error is reported in its turn
    return last_mention(source, "Admitted") >= 0 or (synth and bool(mentions.calls(source)))
