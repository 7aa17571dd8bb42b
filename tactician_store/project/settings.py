"""Load paths and flags: what a build tells Coq besides the file's name."""

import os
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from tactician_store.errors import TacticianStoreError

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
    **dict.fromkeys(["-bytecode-compiler", "-exclude-dir", "-l", "-load-vernac-source"], 1),
    **dict.fromkeys(_REQUIRING, 1),
    **dict.fromkeys(["-R", "-Q", *_REQUIRING_FROM], 2),
}


def absolute(path: Path) -> Path:
    """Symbolic links stay: Coq names a file after where it is found, not where it is kept."""
    return Path(os.path.abspath(path))


def is_identifier(name: str) -> bool:
    """Whether Coq takes this as one part of a logical name."""
    return not name.startswith("'") and name.replace("'", "_").isidentifier()


@dataclass(frozen=True)
class Mount:
    """A folder bound to a logical prefix, by -R if `implicit` and else by -Q."""

    folder: Path
    prefix: str
    implicit: bool

    def arguments(self, folder: Path | None = None) -> tuple[str, str, str]:
        """The binding for Coq's command line, of `folder` instead if one is given."""
        return ("-R" if self.implicit else "-Q", str(folder or self.folder), self.prefix)

    def folders(self) -> list[Path]:
        """Its folder, and then those below that it binds too."""
        found = []
        for folder, below, _ in os.walk(self.folder, followlinks=True):
            real = Path(folder).resolve()
            below[:] = [
                name
                for name in sorted(filter(is_identifier, below))
                if not real.is_relative_to((real / name).resolve())
            ]
            found.append(Path(folder))
        return found

    def module(self, path: Path) -> str | None:
        """The logical name of a file, if this binding reaches it."""
        if not path.is_relative_to(self.folder):
            return None
        folders = path.parent.parts[len(self.folder.parts) :]
        if not all(map(is_identifier, folders)):
            return None
        return ".".join(filter(None, (self.prefix, *folders, path.stem)))


@dataclass(frozen=True)
class Settings:
    """How some files are compiled. Later mounts override earlier ones."""

    mounts: tuple[Mount, ...] = ()
    options: tuple[tuple[str, ...], ...] = ()  # each a flag with its values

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
            elif flag not in _DROPPED:
                options.append(("-noinit" if flag == "-nois" else flag, *values))
        return Settings(tuple(mounts), tuple(options))

    def module(self, path: Path) -> str | None:
        """The logical name of a file, if a mount reaches it."""
        return next(filter(None, (mount.module(path) for mount in reversed(self.mounts))), None)

    @property
    def flags(self) -> tuple[str, ...]:
        """Every argument but the mounts."""
        return tuple(word for option in self.options for word in option)

    @property
    def meaning(self) -> tuple[str, ...]:
        """The flags that change what a file means, in one order where order does not count."""
        switches = sorted({option[0] for option in self.options if len(option) == 1})
        valued = (o for o in self.options if len(o) > 1 and o[0] not in ("-w", "-I"))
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
