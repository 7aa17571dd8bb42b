"""Asking coqdep what files require."""

import codecs
import os
import re
import subprocess
import tempfile
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path

from tactician_store.coq.installation import INSTALL, Coq
from tactician_store.errors import TacticianStoreError
from tactician_store.project.mounts import Mount
from tactician_store.project.settings import Settings, absolute
from tactician_store.project.sources import NOT_SOURCES

_BATCH = 1000  # files to a command line
_SECONDS = 600
# Spaces are escaped for make, except in the paths of loaded files.
_BETWEEN_PATHS = re.compile(r"(?<=\.v) +|(?<=\.vo) +|(?<!\\) +(?=/)")
_NOT_FOUND = re.compile(
    r'(?:in file (.*?),|^File "(.*?)", line [^\n]*\sWarning:)'  # the second is from 9.3
    r"\s+library\s+(\S+)\s+is\s+required\s+(?:from\s+root\s+(\S+)\s+)?and\s+has\s+not",
    re.MULTILINE,
)
_PLUGIN = re.compile(rb"\bDeclare(?=\s+ML\s+Module\b)")
# Characters count from the start of the file, and from 9.3 from that of the line.
_SYNTAX_ERRORS = (
    re.compile(r'Error:\s+File\s+"(?P<file>.*)",\s*(?P<line>)characters\s+(?P<at>\d+)-'),
    re.compile(
        r'File "(?P<file>.*)", lines? (?P<line>\d+)[-\d]*, characters (?P<at>\d+)-\d+:\sError'
    ),
)


@dataclass
class Needs:
    """What one file asks for. Files are named by their .v."""

    requires: list[Path] = field(default_factory=list)
    loads: list[Path] = field(default_factory=list)
    missing: list[tuple[str, str]] = field(default_factory=list)  # `From` prefix or "", and name


def scan(
    coq: Coq, settings: Settings, texts: Mapping[Path, bytes], beside: Path | None = None
) -> dict[Path, Needs]:
    """The needs of each file's text. The mounts are all there is, with the files in `beside`."""
    found: dict[Path, Needs] = {}
    with tempfile.TemporaryDirectory(prefix="tactician-store-") as scratch:
        cwd, copies = beside or Path(scratch), Path(scratch, "as-dune-copies")
        arguments = _arguments(settings, copies)
        scanned = {path: Path(scratch, f"TacticianStore{n}.v") for n, path in enumerate(texts)}
        for path, text in texts.items():
            # coqdep misses the sentence after a byte-order mark, and stops at a missing plugin.
            scanned[path].write_bytes(_PLUGIN.sub(b"Comment", text.removeprefix(codecs.BOM_UTF8)))
        pending = list(scanned.values())
        while pending:
            batch = pending[:_BATCH]
            output, warnings, broken = _run(coq, arguments, batch, cwd)
            if broken is None:
                found |= _parse(output, warnings, batch, cwd)
                del pending[:_BATCH]
                continue
            # coqdep gives up on everything at a syntax error, but what stands before it counts.
            # Each try is on a shorter text, so this ends.
            path, offset = broken
            text = path.read_bytes()[:-1][:offset]
            complete = text[: max((m.end() for m in re.finditer(rb"\.\s", text)), default=0)]
            found[path] = scan_text(coq, settings, complete, beside)
            pending.remove(path)
    for needs in found.values() if settings.sources is not None else ():
        needs.requires = [
            "/" / path.relative_to(copies) if path.is_relative_to(copies) else path
            for path in needs.requires
        ]
    return {path: found[copy] for path, copy in scanned.items()}


def scan_text(coq: Coq, settings: Settings, text: bytes, beside: Path | None) -> Needs:
    """The needs of some sentences."""
    return scan(coq, settings, {Path(): text}, beside)[Path()]


def _arguments(settings: Settings, copies: Path) -> list[str]:
    """Where dune would copy only some files, coqdep is shown empty ones of those names."""
    excluded = (*sorted(NOT_SOURCES), *settings.values_of("-exclude-dir"))
    arguments = [word for name in excluded for word in ("-exclude-dir", name)]
    for mount in settings.mounts:
        folder = mount.folder
        if settings.sources is not None and settings.is_copied(mount):
            folder = copies.joinpath(*folder.parts[1:])
            for path in filter(mount.module, settings.sources):
                (copy := copies.joinpath(*path.parts[1:])).parent.mkdir(parents=True, exist_ok=True)
                copy.touch()
        if os.path.isdir(folder):
            arguments += mount.arguments(folder)
    return arguments


def _run(
    coq: Coq, arguments: Sequence[str], files: Sequence[Path], cwd: Path
) -> tuple[str, str, tuple[Path, int] | None]:
    # Without -boot, coqdep leaves out whatever is installed.
    command = [*coq.command("coqdep"), "-boot", "-dyndep", "no", *arguments]
    try:
        run = subprocess.run(
            [*command, *map(str, files)],
            cwd=cwd,
            env=os.environ | coq.environment(),
            stdin=subprocess.DEVNULL,
            capture_output=True,
            timeout=_SECONDS,
            check=False,
        )
    except (OSError, subprocess.TimeoutExpired) as error:
        raise TacticianStoreError(f"coqdep does not run: {error}\n{INSTALL}") from error
    output, warnings = os.fsdecode(run.stdout), os.fsdecode(run.stderr)
    if run.returncode == 0:
        return output, warnings, None
    for syntax in filter(None, (form.search(warnings) for form in _SYNTAX_ERRORS)):
        if (path := absolute(cwd / syntax["file"])) in files:
            above = path.read_bytes().split(b"\n")[: int(syntax["line"] or 1) - 1]
            return output, warnings, (path, sum(len(x) + 1 for x in above) + int(syntax["at"]))
    if len(files) > 1:
        half = len(files) // 2
        first, second = (_run(coq, arguments, part, cwd) for part in (files[:half], files[half:]))
        return first[0] + second[0], first[1] + second[1], first[2] or second[2]
    if files[0].stat().st_size:
        # The fault may be in a file that this one loads. Coq will name it.
        return "", "", (files[0], 0)
    raise TacticianStoreError(f"coqdep failed. Check the load paths.\n{warnings[-2000:]}")


def _parse(output: str, warnings: str, files: Sequence[Path], cwd: Path) -> dict[Path, Needs]:
    needs = {path: Needs() for path in files}

    @cache  # most files are named many times
    def named(word: str) -> tuple[str, Path]:
        """Its suffix, and its source."""
        path = absolute(cwd / re.sub(r"\\(.)", r"\1", word).replace("$$", "$"))
        return path.suffix, path.with_suffix(".v") if path.suffix == ".vo" else path

    for line in output.split("\n"):
        _, separator, rest = line.partition(".required_vo: ")
        if not separator:
            continue
        (_, source), *others = map(named, _BETWEEN_PATHS.split(rest.strip()))
        own = needs.setdefault(source, Needs())
        own.requires = [path for suffix, path in others if suffix == ".vo"]
        own.loads = [path for suffix, path in others if suffix == ".v"]
    for file, located, name, prefix in _NOT_FOUND.findall(warnings):
        needs.setdefault(absolute(cwd / (file or located)), Needs()).missing.append((prefix, name))
    return needs


class LoneObjects:
    """The .vo files without a source, which coqdep does not look for. A folder is searched once."""

    def __init__(self) -> None:
        self._under: dict[Path, list[Path]] = {}

    def find(self, mounts: Sequence[Mount], prefix: str, name: str) -> Path | None:
        """The one that a Require names, by the path that its source would have."""
        stem = name.rpartition(".")[2]
        for mount in reversed(mounts):
            for path in (path for path in self._all(mount.folder) if path.stem == stem):
                module = mount.module(path) or ""
                if prefix:
                    matches = module.startswith(f"{prefix}.") and module.endswith(f".{name}")
                else:
                    matches = module == name or (mount.implicit and module.endswith(f".{name}"))
                if matches:
                    return path
        return None

    def _all(self, root: Path) -> list[Path]:
        if root not in self._under:
            self._under[root] = [
                Path(folder, name[:-1])
                for folder, _, names in os.walk(root)
                for name in names
                if name.endswith(".vo") and name[:-1] not in names
            ]
        return self._under[root]
