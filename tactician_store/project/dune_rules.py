"""What a dune rule would write, where that is text copied or filtered from other files.

Dune is not asked, since it writes in the user's tree and need not be installed. No shell is run,
and no program of the project: only the system's text filters, in ways that cannot write.
"""

import os
import re
import subprocess
import tempfile
from collections.abc import Callable, Sequence
from pathlib import Path

from tactician_store.project import dune_syntax as syntax
from tactician_store.project import shell
from tactician_store.project.dune_syntax import Sexp

_FILTERS = frozenset({"cat", "cut", "echo", "egrep", "grep", "head", "printf", "tail", "tr"})
# sed can also write files and run commands. These scripts only print, delete and substitute.
_PART = r"(?:\\.|(?!(?P=mark))[^\\\n])*(?P=mark)"
_SED_SCRIPT = re.compile(
    rf"(?:\s*(?:(?:/(?:\\.|[^/\\\n])*/|\d+)!?)?(?:[dp]|s(?P<mark>[/|,#@!]){_PART}{_PART}[gp]*)\s*(?:;|$))+"
)
_SECONDS = 10


class OnlyDuneError(Exception):
    """Only running the build would tell what a file holds."""


class Action:
    """The action of a rule in a folder.

    `expand` gives the words for an atom with variables, and `read` the text of a file by its name.
    """

    def __init__(
        self, folder: Path, expand: Callable[[str], list[str]], read: Callable[[str], str]
    ) -> None:
        self._folder, self._expand, self._read = folder, expand, read
        self.written: dict[str, str] = {}

    def run(self, action: Sexp, given: str = "") -> str:
        """What an action prints if `given` is its input. Files that it makes go in `written`."""
        match action:
            case ["progn" | "no-infer" | "ignore-stderr", *steps]:
                return "".join(self.run(step, given) for step in steps)
            case ["with-accepted-exit-codes", _, step]:
                return self.run(step, given)
            case ["with-stdout-to" | "with-outputs-to", str(name), step]:
                self.written[self._text(name)] = self.run(step, given)
            case ["with-stdin-from", str(name), step]:
                return self.run(step, self._read(self._text(name)))
            case ["write-file", str(name), str(text)]:
                self.written[self._text(name)] = self._text(text)
            case ["copy", str(source), str(name)]:
                self.written[self._text(name)] = self._read(self._text(source))
            case ["pipe-stdout" | "pipe-outputs", *steps]:
                for step in steps:
                    given = self.run(step, given)
                return given
            case ["echo", *texts]:
                return " ".join(self._words(texts))
            case ["cat", *names]:
                return "".join(map(self._read, self._words(names)))
            case ["run", *words] if words:
                return self._filter(self._words(words), given)
            case ["bash" | "system", str(line)]:
                return self._pipeline(self._text(line), given)
            case _:
                raise OnlyDuneError
        return ""

    def _words(self, items: Sequence[Sexp]) -> list[str]:
        return [word for atom in syntax.atoms(items) for word in self._expand(atom)]

    def _text(self, atom: str) -> str:
        return " ".join(self._expand(atom))

    def _pipeline(self, line: str, given: str) -> str:
        if shell.substitutes(line):
            raise OnlyDuneError
        commands = shell.commands(line)
        for command, following in zip(commands, [*commands[1:], None], strict=False):
            if following is not None and following.after == "<":
                given = self._read(following.words[0])
            match command.after, command.words:
                case "" | "|", words:
                    given = self._filter(words, given)
                case ">", (name,):
                    self.written[name], given = given, ""
                case ("<", (_,)) | ("||", ("true" | ":",)):
                    pass
                case _:
                    raise OnlyDuneError
        return given

    def _filter(self, words: Sequence[str], given: str) -> str:
        if not words or not self._only_prints(words[0], words[1:]):
            raise OnlyDuneError
        with tempfile.TemporaryDirectory(prefix="tactician-store-") as scratch:

            def clean(number: int, word: str) -> str:
                """A file is given as a copy, without its byte-order mark and carriage returns."""
                if words[0] in ("echo", "printf", "tr") or not os.path.isfile(self._folder / word):
                    return word
                (copy := Path(scratch, str(number))).write_bytes(os.fsencode(self._read(word)))
                return str(copy)

            try:
                run = subprocess.run(
                    [words[0], *(clean(*numbered) for numbered in enumerate(words[1:]))],
                    cwd=scratch,
                    env=os.environ | {"LC_ALL": "C"},
                    input=os.fsencode(given),
                    capture_output=True,
                    timeout=_SECONDS,
                    check=False,
                )
            except (OSError, ValueError, subprocess.TimeoutExpired) as error:
                raise OnlyDuneError from error
        # With status 1, grep says that no line matched.
        if run.returncode not in (0, int(words[0].endswith("grep"))):
            raise OnlyDuneError
        return os.fsdecode(run.stdout)

    def _only_prints(self, program: str, arguments: Sequence[str]) -> bool:
        if program != "sed":
            return program in _FILTERS
        words = [word for word in arguments if word not in ("-n", "-E", "-r", "-e")]
        while len(words) > 1 and os.path.isfile(self._folder / words[-1]):
            words.pop()
        return all(map(_SED_SCRIPT.fullmatch, words))
