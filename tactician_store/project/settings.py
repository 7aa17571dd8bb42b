"""Load paths and flags: what a build tells Coq besides the file's name."""

import os
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from tactician_store.errors import TacticianStoreError
from tactician_store.project.mounts import Mount, is_identifier, real_path

_REQUIRING = frozenset(
    {"-ri", "-re", "-require-import", "-require-export", "-load-vernac-object", "-require"}
)
_REQUIRING_FROM = frozenset(
    {
        "-rifrom",
        "-refrom",
        "-require-import-from",
        "-require-export-from",
        "-rfrom",
        "-require-from",
    }
)
_LOADING = ("-l", "-lv", "-load-vernac-source", "-load-vernac-source-verbose")
# These choose what coqc writes or how it schedules work. We decide both.
_DROPPED = {
    **dict.fromkeys(["-q", "-quiet", "-verbose", "-time", "-noglob", "-no-glob", "-emacs"], 0),
    **dict.fromkeys(["-vos", "-vok", "-vio", "-quick", "-beautify", "-profile-ltac"], 0),
    **dict.fromkeys(["-o", "-dump-glob", "-color", "-diffs", "-top", "-topfile"], 1),
    **dict.fromkeys(["-native-compiler", "-native-output-dir", "-nI", "-async-proofs"], 1),
    **dict.fromkeys(["-async-proofs-j", "-async-proofs-tac-j"], 1),
    **dict.fromkeys(["-output-directory", "-output-dir", "-time-file", "-profile"], 1),
}
_ARITY = {
    **_DROPPED,
    **dict.fromkeys(["-w", "-I", "-include", "-set", "-unset", "-compat", "-mangle-names"], 1),
    **dict.fromkeys(["-bytecode-compiler", "-exclude-dir", "-coqlib", "-package", *_LOADING], 1),
    **dict.fromkeys(_REQUIRING, 1),
    **dict.fromkeys(["-R", "-Q", "-compat-from", *_REQUIRING_FROM], 2),
}


def takes_value(flag: str) -> bool:
    return _ARITY.get(flag, 0) > 0


def absolute(path: Path) -> Path:
    """Symbolic links stay, unless a `..` after one leads elsewhere than it seems to."""
    plain = Path(os.path.abspath(path))
    if ".." in path.parts and real_path(plain) != real_path(path):
        return real_path(path) if path.name == ".." else real_path(path.parent) / path.name
    return plain


@dataclass(frozen=True)
class Settings:
    """How some files are compiled. Later mounts override earlier ones."""

    mounts: tuple[Mount, ...] = ()
    options: tuple[tuple[str, ...], ...] = ()  # each a flag with its values
    folder: Path | None = None  # where coqc runs, if not at the project's root
    unbound: Path | None = None  # no mount covers it, yet its files can be required by name
    # Dune compiles copies, in which a link has become a file or folder of its own.
    workspace: Path | None = None
    sources: frozenset[Path] | None = None  # the only .v files that it copies
    packages: tuple[Mount, ...] = ()  # installed libraries that Coq finds only if it is told

    def extended(self, words: Sequence[str], base: Path, origin: str) -> "Settings":
        """These settings and then coqc arguments, whose paths are relative to `base`."""
        mounts, options = list(self.mounts), list(self.options)
        for flag, *values in _group(words, origin):
            if flag in ("-R", "-Q"):
                prefix = "" if values[1] == "<>" else values[1]
                if prefix and not all(map(is_identifier, prefix.split("."))):
                    raise TacticianStoreError(
                        f"{origin}: {prefix!r} is not a logical name. "
                        f"Write {flag} FOLDER NAME, as in `{flag} theories MyProject`."
                    )
                mounts.append(Mount(absolute(base / values[0]), prefix, flag == "-R"))
            elif flag in ("-I", "-include"):
                options.append(("-I", str(absolute(base / values[0]))))
            elif flag == "-coqlib":
                options.append((flag, str(absolute(base / values[0]))))
            elif flag not in _DROPPED:
                options.append(("-noinit" if flag == "-nois" else flag, *values))
        return replace(self, mounts=tuple(mounts), options=tuple(options))

    def anchored(self, base: Path) -> "Settings":
        """With each file that a flag loads named by its absolute path, if it lies under `base`."""

        def anchor(flag: str, *values: str) -> tuple[str, ...]:
            if flag in _LOADING and (file := base / f"{values[0].removesuffix('.v')}.v").is_file():
                return (flag, str(absolute(file)))
            return (flag, *values)

        return replace(self, options=tuple(anchor(*option) for option in self.options))

    def real(self, folder: Path) -> Path:
        """What Coq takes a folder to be: it knows each by its real path."""
        if self.workspace is not None and folder.is_relative_to(self.workspace):
            return real_path(self.workspace) / folder.relative_to(self.workspace)
        return real_path(folder)

    def place(self, path: Path) -> Path:
        """What Coq takes a file to be. A link to a file is a file of its own."""
        return self.real(path.parent) / path.name

    def is_copied(self, mount: Mount) -> bool:
        """Whether Coq would be given dune's copy of the mount's folder."""
        return self.workspace is not None and mount.folder.is_relative_to(self.workspace)

    def binding(self, path: Path) -> tuple[Mount, str] | None:
        """The mount that names a file, and that logical name."""
        place, excluded = self.place(path), self.values_of("-exclude-dir")
        for mount in reversed(self.mounts):
            root, way = self.real(mount.folder), place
            if not self.is_copied(mount):
                way = mount.bound.get(place.parent, place.parent) / place.name
            module = mount.module(way, root)
            if module and not any(name in excluded for name in way.parts[len(root.parts) : -1]):
                return mount, module
        return None

    def module(self, path: Path) -> str | None:
        """The logical name of a file, if a mount reaches it."""
        return binding[1] if (binding := self.binding(path)) else None

    def values_of(self, *flags: str) -> list[str]:
        """The first value of each use of the flags."""
        return [option[1] for option in self.options if option[0] in flags]

    @property
    def loaded(self) -> list[str]:
        """The files that flags load before the source."""
        return self.values_of(*_LOADING)

    @property
    def flags(self) -> tuple[str, ...]:
        """Every argument but the mounts. `packages` stand for `-package`, which older Coqs lack."""
        options = (option for option in self.options if option[0] != "-package")
        bindings = (mount.arguments() for mount in self.packages)
        return tuple(word for option in (*options, *bindings) for word in option)

    @property
    def meaning(self) -> tuple[str, ...]:
        """The flags that change what a file means, in one order where order does not count."""
        switches = sorted({option[0] for option in self.options if len(option) == 1})
        # What a flag loads counts by its text, as what `Load` loads does.
        idle = ("-w", "-I", "-package", *_LOADING)
        valued = (option for option in self.options if len(option) > 1 and option[0] not in idle)
        return (*switches, *(word for option in valued for word in option))

    @property
    def preamble(self) -> str:
        """Sentences that require what the flags require."""
        return "".join(
            f"Require {values[0]}.\n"
            if flag in _REQUIRING
            else f"From {values[0]} Require {values[1]}.\n"
            for flag, *values in self.options
            if flag in _REQUIRING | _REQUIRING_FROM
        )


def _group(words: Sequence[str], origin: str) -> Iterator[tuple[str, ...]]:
    start = 0
    while start < len(words):
        flag, end = words[start], start + 1
        if flag in _ARITY:
            end += _ARITY[flag]
        else:
            while end < len(words) and not words[end].startswith("-"):
                end += 1
        if end > len(words):
            raise TacticianStoreError(
                f"{origin}: {flag} takes {_ARITY[flag]} value(s) but has too few. Add the rest."
            )
        if not flag.startswith("-"):
            raise TacticianStoreError(f"{origin}: {flag!r} is not a flag of coqc. Remove it.")
        yield tuple(words[start:end])
        start = end
