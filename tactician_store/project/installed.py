"""Installed libraries, and how they were built as far as their files tell."""

import hashlib
import json
import os
import tempfile
from collections import Counter
from dataclasses import asdict, dataclass, replace
from functools import cached_property, lru_cache
from pathlib import Path

from tactician_store.coq.installation import Coq
from tactician_store.coq.plugin import plugin_environment
from tactician_store.coq.prefixes import spelled_for
from tactician_store.errors import TacticianStoreError
from tactician_store.project import coqdep
from tactician_store.project.mounts import Mount, is_identifier, real_path
from tactician_store.project.objectfile import TYPING_FLAGS, ObjectFile, read_object
from tactician_store.project.packages import Packages
from tactician_store.project.settings import Settings
from tactician_store.project.sources import read_source, source_hash
from tactician_store.runtime.home import cache_folder

_SURVEY_FORMAT = 4


@dataclass(frozen=True)
class Survey:
    """What was found out about one installed file."""

    source_hash: str
    flags: list[str]
    short_names: bool  # whether its library needs -R
    requires: list[str]
    loads: list[str]
    missing: list[tuple[str, str]]


class Installed:
    """What Coq finds without being told, which is in `mounts`, and findlib's `packages`."""

    def __init__(self, coq: Coq) -> None:
        self.coq = coq
        self.prelude = coq.root / "theories" / "Init" / "Prelude.v"
        self.mounts = (
            Mount(coq.root / "theories", coq.core_prefix, implicit=True),
            *(Mount(folder, "", implicit=False) for folder in _library_folders(coq)),
        )
        self.packages = Packages(coq)
        self._modules: dict[Path, str | None] = {}

    def with_packages(self, settings: Settings) -> Settings:
        """The settings, with the libraries that their `-package` options stand for."""
        needed = (m for name in settings.values_of("-package") for m in self.packages.needed(name))
        return replace(settings, packages=tuple(dict.fromkeys((*settings.packages, *needed))))

    def packages_for(self, path: Path) -> tuple[Mount, ...]:
        """The packages that an installed file may have been built with."""
        if path.is_relative_to(self.mounts[0].folder):
            return ()
        if name := self.packages.holding(path):
            return tuple(dict.fromkeys((*self.packages.needed(name), self.packages.mounts[name])))
        # Nothing tells which. One that was also installed the old way is found there.
        return tuple(
            mount
            for mount in self.packages.mounts.values()
            if not any(map(os.path.isdir, self._usual_places(mount.prefix.split("."))))
        )

    def module(self, path: Path) -> str | None:
        """The logical name of a file, if it is installed."""
        if path not in self._modules:
            mounts = (*self.mounts, *self.packages.mounts.values())
            names = (mount.module(path) for mount in reversed(mounts))
            self._modules[path] = next(filter(None, names), None)
        return self._modules[path]

    def prefix(self, folder: Path) -> str:
        """The logical prefix of the files in a folder, or "" if they have none."""
        return (self.module(folder / "Any.v") or "").rpartition(".")[0]

    def path(self, module: str) -> Path | None:
        """The source of a module."""
        module = spelled_for(module, rocq=self.coq.is_rocq)
        places = (place.with_name(f"{place.name}.v") for place in self._places(module))
        return next((place for place in places if place.is_file()), None)

    def files(self, prefix: str) -> list[Path]:
        """The sources under a logical prefix. Each of the standard library's works on any Coq."""
        first, dot, rest = prefix.partition(".")
        if self.coq.is_rocq and first in ("Coq", "Stdlib"):
            found = [*self._files(f"Corelib{dot}{rest}"), *self._files(f"Stdlib{dot}{rest}")]
        else:
            found = self._files(spelled_for(prefix, rocq=self.coq.is_rocq))
        if found:
            return found
        names = {"Coq", self.coq.core_prefix} | {
            folder.name
            for mount in self.mounts[1:]
            for folder in mount.folder.iterdir()
            if folder.is_dir() and is_identifier(folder.name)
        }
        names |= {mount.prefix for mount in self.packages.mounts.values()}
        raise TacticianStoreError(
            f"no installed library has .v files under the prefix {prefix!r}. Install it with its "
            f"sources, add its parent folder to COQPATH, or choose from {', '.join(sorted(names))}."
        )

    def relative(self, path: Path) -> str:
        """The path by which snapshots name a file: as if it lay under `coqc -where`."""
        if path.is_relative_to(self.coq.root):
            return str(path.relative_to(self.coq.root))
        return f"user-contrib/{(self.module(path) or path.stem).replace('.', '/')}.v"

    def library(self, path: Path) -> Mount:
        """The top folder of a file's library, bound so that short names work."""
        if package := self.packages.holding(path):
            return replace(self.packages.mounts[package], implicit=True)
        name, *below = (self.module(path) or "").split(".")
        if not below:
            return Mount(path.parent, "", implicit=False)
        return Mount(path.parents[len(below) - 1], name, implicit=True)

    def survey(self, path: Path) -> Survey:
        """What a file requires and which flags it needs."""
        return _surveys(self.coq, self.library(path), self._fingerprint)[str(path)]

    def _files(self, prefix: str) -> list[Path]:
        # Several folders may each hold a part of a library. The first hides the others' copies.
        found: dict[str, Path] = {}
        below = (m for m in self.packages.mounts.values() if m.prefix.startswith(f"{prefix}."))
        for place in (*self._places(prefix), *(mount.folder for mount in below)):
            for path in _sources(place):
                if module := self.module(path):
                    found.setdefault(module, path)
        if found:
            return list(found.values())
        return [single] if (single := self.path(prefix)) else []

    def _places(self, name: str) -> list[Path]:
        parts = name.split(".")
        if not all(map(is_identifier, parts)):
            return []
        packaged = (
            mount.folder.joinpath(*parts[mount.prefix.count(".") + 1 :])
            for mount in self.packages.mounts.values()
            if f"{name}.".startswith(f"{mount.prefix}.")
        )
        return [*self._usual_places(parts), *packaged]

    def _usual_places(self, parts: list[str]) -> list[Path]:
        places = [mount.folder.joinpath(*parts) for mount in reversed(self.mounts[1:])]
        if parts[0] == self.coq.core_prefix:
            places.append(self.mounts[0].folder.joinpath(*parts[1:]))
        return places

    @cached_property
    def _fingerprint(self) -> str:
        # Any library may change what a name in another resolves to, so all of them count.
        mounts = (*self.mounts, *self.packages.mounts.values())
        digest = hashlib.sha256(f"{_SURVEY_FORMAT} {self.coq.version} {mounts}".encode())
        for mount in mounts:
            for path in _library_files(mount.folder):
                status = os.stat(path)
                digest.update(os.fsencode(f"{path} {status.st_size} {status.st_ctime_ns}\0"))
        return digest.hexdigest()


def _library_folders(coq: Coq) -> list[Path]:
    """In Coq's order of rising priority."""
    environment = os.environ | plugin_environment(coq)
    data = [environment.get("XDG_DATA_HOME", os.path.expanduser("~/.local/share"))]
    own_data = real_path(Path(coq.command("coqc")[0])).parent.parent / "share"
    data += environment.get("XDG_DATA_DIRS", str(own_data)).split(os.pathsep)
    folders = [coq.root / "user-contrib", *(Path(folder, "coq") for folder in data if folder)]
    # Within a variable the first folder wins, and Rocq lets the old variable win over the new.
    for variable in ("ROCQPATH", "COQPATH")[not coq.is_rocq :]:
        paths = environment.get(variable, "").split(os.pathsep)
        folders += map(Path, filter(None, reversed(paths)))
    return list(dict.fromkeys(map(real_path, filter(os.path.isdir, folders))))


def _library_files(root: Path) -> list[str]:
    found: list[str] = []
    for folder, folders, names in os.walk(root, followlinks=True):
        folders[:] = sorted(filter(is_identifier, folders))
        paths = (f"{folder}/{name}" for name in sorted(names) if name.endswith((".v", ".vo")))
        found += filter(os.path.isfile, paths)
    return found


def _sources(root: Path) -> list[Path]:
    return [Path(path) for path in _library_files(root) if path.endswith(".v")]


@lru_cache(maxsize=64)
def _surveys(coq: Coq, library: Mount, fingerprint: str) -> dict[str, Survey]:
    folder = cache_folder("libraries")
    file = folder / f"{source_hash(os.fsencode(library.folder))[:32]}.json"
    try:
        kept = json.loads(file.read_bytes())
        if kept["fingerprint"] == fingerprint:
            return {path: Survey(**fields) for path, fields in kept["files"].items()}
    except (OSError, ValueError, KeyError, TypeError):
        pass  # The cache is missing or damaged, and is made again.
    surveys = _survey_library(Installed(coq), library)
    files = {path: asdict(survey) for path, survey in surveys.items()}
    with tempfile.NamedTemporaryFile("w", dir=folder, delete=False) as temporary:
        json.dump({"fingerprint": fingerprint, "files": files}, temporary)
    os.replace(temporary.name, file)
    return surveys


def _survey_library(installed: Installed, library: Mount) -> dict[str, Survey]:
    files = _sources(library.folder) if library.prefix else sorted(library.folder.glob("*.v"))
    objects: dict[Path, ObjectFile | None] = {}

    def compiled(path: Path) -> ObjectFile | None:
        if path not in objects:
            objects[path] = read_object(path.with_suffix(".vo"))
        return objects[path]

    def was_loaded(required: Path, by: Path) -> bool:
        theirs, own = compiled(required), compiled(by)
        return theirs is None or own is None or own.loads(theirs)

    def contradictions(needs: dict[Path, coqdep.Needs]) -> int:
        return sum(
            len(needs[path].missing) + sum(not was_loaded(r, path) for r in needs[path].requires)
            for path in files
        )

    # The library was built with -R if that explains better what its .vo files loaded.
    texts = {path: read_source(path, str(path)) for path in files}
    mounts = (*installed.mounts, *installed.packages_for(library.folder / "Any.v"))
    needs = coqdep.scan(installed.coq, Settings(mounts), texts)
    short_names = False
    if unexplained := contradictions(needs):
        other = coqdep.scan(installed.coq, Settings((*mounts, library)), texts)
        if contradictions(other) < unexplained:
            needs, short_names = other, True

    typing = {path: own.typing_flags() if (own := compiled(path)) else None for path in files}
    votes = Counter(flags for flags in typing.values() if flags is not None)
    usual = votes.most_common(1)[0][0] if votes else ()
    # A file may load the prelude by way of a Require and yet not import it. That is taken to be so
    # if it builds on another library that shuns the prelude, under that library's typing flags.
    foreign = {r for path in files for r in needs[path].requires} - set(files)
    foundations = [
        (base, base_flags)
        for path in sorted(foreign)
        if (base := compiled(path))
        and not was_loaded(installed.prelude, path)
        and (base_flags := base.typing_flags())
    ]

    def typing_flags(path: Path) -> tuple[str, ...]:
        """A file that declares nothing needs those of the files that it requires."""
        if typing[path] is None:
            typing[path] = usual  # in case it requires itself
            theirs = {f for r in needs[path].requires if r in typing for f in typing_flags(r)}
            typing[path] = tuple(flag for flag in TYPING_FLAGS if flag in theirs) or usual
        return typing[path] or ()

    surveys = {}
    for path in files:
        flags = typing_flags(path)
        own = compiled(path)
        alike = own and any(own.loads(base) and flags == theirs for base, theirs in foundations)
        if alike or not was_loaded(installed.prelude, path):
            flags = (*flags, "-noinit")
        surveys[str(path)] = Survey(
            source_hash(texts[path]),
            sorted(flags),
            short_names,
            [str(required) for required in needs[path].requires],
            [str(loaded) for loaded in needs[path].loads],
            needs[path].missing,
        )
    return surveys
