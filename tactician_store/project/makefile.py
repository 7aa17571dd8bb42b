"""The project file that a makefile would write, for a checkout that has none before `make`.

make is not asked, since merely reading a makefile runs its `$(shell ...)` in the user's tree. So
only what the makefile spells out counts, and it is given up if a load path is beyond that.
"""

import os
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

from tactician_store.project import shell
from tactician_store.project.coqproject import (
    NAMES,
    Entry,
    entries_of,
    layout_of,
    without,
    words_of,
)
from tactician_store.project.layout import Layout
from tactician_store.project.make_variables import assignments
from tactician_store.project.sources import read_build_file

MAKEFILES = ("GNUmakefile", "makefile", "Makefile")  # in make's order
MAKES_MAKEFILE = re.compile(r"(?:coq_|rocq\W*\s|ROCQ\W*\s)makefile|COQ_?MAKEFILE|COQMKFILE")

_UNKNOWN = "\0"  # in a word, for what only make can tell
_COMPILES = re.compile(r"(?:coqc|COQC|(?:rocq|ROCQ)\W* (?:c|compile))\W*(?: |$)")
_SWITCHES = frozenset(
    {"-impredicative-set", "-indices-matter", "-noinit", "-nois", "-type-in-type"}
)
_BINDS = re.compile(r"(?<![\w-])-[QR]\s")
_INNERMOST = re.compile(r"\$\(([^()$]*)\)|\$\{([^{}$]*)\}|\$([\w@<^*?])")
_THIS_FOLDER = re.compile(r"shell (?:.*\|\| *)?pwd(?: -P)?|(?:abspath|realpath) \./?")
_RULE = re.compile(r"([^\s#:=][^#:=]*)::?(?![:=])([^#;]*);?(.*)")
_INCLUDE = re.compile(r"^-?include +([^$\n#]+)", re.MULTILINE)
_DOLLAR = "\1"  # a `$` that make passes to the shell


@dataclass
class _Rule:
    targets: list[str]
    prerequisites: list[str]
    recipe: list[str] = field(default_factory=list)


def read_makefile(folder: Path) -> Layout | None:
    """The layout that a folder's makefile plainly gives to coq_makefile, or else to coqc."""
    file = next(filter(os.path.isfile, (folder / name for name in MAKEFILES)), None)
    if file is None:
        return None
    makefile = _Makefile(file)
    for words in (makefile.for_coq_makefile, makefile.for_coqc):
        entries = list(entries_of([(word, 1) for word in words()], file))
        if mounts := [entry.values for entry in entries if entry.word in ("-Q", "-R")]:
            if any(_UNKNOWN in name or not (folder / path).is_dir() for path, name in mounts):
                return None
            layout = layout_of(file, _known(entries))
            return layout if layout.files() else None
    return None


def _known(entries: list[Entry]) -> list[Entry]:
    """Each once. The list of files counts only if it is whole."""
    whole = not any(_UNKNOWN in entry.word or "*" in entry.word for entry in entries)
    known: list[Entry] = []
    for entry in entries:
        is_setting = entry.word in ("-Q", "-R", "-I", "-arg", "-package")
        wanted = is_setting or (whole and entry.word.endswith(".v"))
        if wanted and (entry.word == "-arg" or entry not in known):
            known.append(entry)
    return without(re.compile(_UNKNOWN), known)


class _Makefile:
    """The rules and plain variables of a makefile, and of those that it includes."""

    def __init__(self, file: Path) -> None:
        self._folder = file.parent
        included = " ".join(_INCLUDE.findall(read_build_file(file))).split()
        files = [*filter(os.path.isfile, (self._folder / name for name in included)), file]
        self._values = {"CURDIR": ".", "PWD": ".", "COQBIN": ""}
        for each in files:
            for name, operator, text, conditional in assignments(each):
                self._assign(name, operator, _beyond(text) if conditional else text)
        self._rules = [rule for each in files for rule in self._rules_of(each)]

    def for_coq_makefile(self) -> list[str]:
        """What the rules write in a project file or give to coq_makefile."""
        words: list[str] = []
        for rule in self._rules:
            for line in rule.recipe:
                commands = shell.commands(line)
                writes = any(
                    command.after.startswith(">") and Path(command.words[0]).name in NAMES
                    for command in commands
                )
                for command in commands:
                    if arguments := _after(MAKES_MAKEFILE, command.words):
                        words += self._with_project_file(arguments)
                    elif command.words[0] == "cp" and command.words[-1] in NAMES:
                        words += self._printed(("cat", *command.words[1:-1]))
                    elif writes and not command.after.startswith(">"):
                        words += self._printed(command.words)
        return words

    def for_coqc(self) -> list[str]:
        """The load paths and typing flags that the rules give to coqc."""
        words = []
        for line in (line for rule in self._rules for line in rule.recipe):
            for command in shell.commands(line):
                given = _after(_COMPILES, command.words)
                for position, word in enumerate(given):
                    if word in ("-Q", "-R"):
                        words += given[position : position + 3]
                    elif word in _SWITCHES:
                        words += ["-arg", word]
        return words

    def _with_project_file(self, arguments: list[str]) -> list[str]:
        if "-f" not in arguments[:-1]:
            return arguments
        at = arguments.index("-f")
        file = self._folder / arguments[at + 1].replace(_UNKNOWN, "?")
        listed = words_of(read_build_file(file), file) if file.is_file() else []
        return [*arguments[:at], *(word for word, _ in listed), *arguments[at + 2 :]]

    def _printed(self, command: tuple[str, ...]) -> list[str]:
        program, *arguments = command[command[0] == "{" :] or ["}"]
        files = [self._folder / name.replace(_UNKNOWN, "?") for name in arguments]
        if program in ("echo", "printf"):
            parts = [word for word in arguments if word not in ("--", "-e", "-n")]
            text = _formatted(*parts) if program == "printf" and parts else " ".join(parts)
            text = text.replace("\\n", "\n")
        elif program == "cat":
            text = "\n".join(read_build_file(file) for file in files if file.is_file())
        else:
            return [] if program == "}" else [_UNKNOWN]
        return [word for word, _ in words_of(text, self._folder)]

    def _assign(self, name: str, operator: str, text: str) -> None:
        if operator == "+":
            self._values[name] = f"{self._values.get(name, '')} {text}"
        elif operator == "?":
            self._values.setdefault(name, text)
        else:
            self._values[name] = self._expanded(text) if operator else text

    def _expanded(self, text: str, within: tuple[str, ...] = ()) -> str:
        def value(reference: re.Match[str]) -> str:
            name = reference[1] or reference[2] or reference[3] or ""
            if name in self._values and name not in within:
                return self._expanded(self._values[name], (*within, name))
            if _THIS_FOLDER.fullmatch(name):
                return "."
            # The name stays, since it may show that the word is a program such as $(COQC).
            return _beyond(name) if " " in name else f"{_UNKNOWN}{name}"

        text = re.sub(r"\$\$\(([^()]*)\)", rf"{_DOLLAR}\1", text).replace("$$", _DOLLAR)
        while (shorter := _INNERMOST.sub(value, text)) != text:
            text = shorter
        return text

    def _rules_of(self, file: Path) -> Iterator[_Rule]:
        rule = None
        for line in read_build_file(file).replace("\\\n", " ").split("\n"):
            if not line.startswith("\t") and (head := _RULE.fullmatch(line)):
                rule = _Rule(self._expanded(head[1]).split(), self._expanded(head[2]).split())
                yield rule
                line = f"\t{head[3]}"
            if rule is not None and line.startswith("\t") and not line.lstrip().startswith("#"):
                self._values |= {
                    "@": next(iter(rule.targets), ""),
                    "<": next(iter(rule.prerequisites), ""),
                    "^": " ".join(rule.prerequisites),
                }
                command = self._expanded(line).lstrip("\t @+-")
                rule.recipe.append(re.sub(f"[{_DOLLAR}$`]", _UNKNOWN, command))


def _formatted(form: str, *values: str) -> str:
    """What printf prints. It uses its format again until no value is left."""
    first, *pieces = form.split("%s")
    text, left = "", list(values)
    while not text or (left and pieces):
        text += first + "".join((left.pop(0) if left else "") + piece for piece in pieces) or " "
    return text


def _beyond(text: str) -> str:
    """What stands for a text that only make can evaluate. It shows if a load path may be there."""
    return f"-Q {_UNKNOWN} {_UNKNOWN}" if _BINDS.search(text) else _UNKNOWN


def _after(program: re.Pattern[str], command: tuple[str, ...]) -> list[str]:
    """The arguments of a command, if its first word or two name the program."""
    starts = (count for count in (1, 2, 3) if program.search(" ".join(command[:count])))
    is_message = command[0] in ("echo", "printf", "rm")
    return [] if is_message else list(command[next(starts, len(command)) :])
