"""What `coqc`, with no plugin of ours, says of a lemma."""

import re
import threading
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

from tactician_store.coq.installation import Coq
from tactician_store.coq.process import run_tool
from tactician_store.project import OpenFile
from tactician_store.project.build import last_error
from tactician_store.syntax.tree import encoded

_HEADING = re.compile(r"^([A-Z][a-z]+(?: [A-Za-z]+)?):$", re.M)
_ENTRY = re.compile(r"^[^\s:].*", re.M)
_DECLARED = re.compile(r"(\S+)(?: :.*| ?)")


class Judgement(NamedTuple):
    error: str | None
    assumptions: tuple[str, ...] = ()
    variables: tuple[str, ...] = ()


def judge(coq: Coq, file: OpenFile, source: bytes, name: str) -> Judgement:
    """`source` ends with the lemma's proof. It is compiled in a scratch folder, as the file."""
    unit, (prefix, _, stem) = file.unit, file.module.rpartition(".")
    with TemporaryDirectory(prefix="tactician-store-") as scratch:
        (folder := Path(scratch, "source")).mkdir()
        # The answer goes to a file, so that nothing which the text prints can pass for it.
        answer = Path(scratch, "assumptions.out")
        quoted = str(answer.with_suffix("")).replace('"', '""')
        asking = f'\nSet Printing Width 100000.\nRedirect "{quoted}" Print Assumptions {name}.\n'
        (copy := folder / f"{stem}.v").write_bytes(source + encoded(asking))
        command = [*coq.command("coqc"), "-q", "-noglob", *unit.arguments]
        command += ["-Q", str(folder), prefix, str(copy)]
        cwd = unit.furnish(Path(scratch, "run"))
        status, output = run_tool(command, cwd, coq.environment(), threading.Event())
        # A section that is still open makes coqc fail, but only after it has answered.
        if answer.exists() and (said := answer.read_text("utf-8", "replace")).strip():
            return _understood(said)
    line, message = last_error(status, output)
    return Judgement(f"line {line}: " * bool(line) + " ".join(message.split()))


def _understood(said: str) -> Judgement:
    """An entry is a name with its type, or a sentence such as "f is assumed to be guarded."."""
    _, *parts = _HEADING.split(said)
    assumptions, variables = list[str](), list[str]()
    for heading, text in zip(parts[::2], parts[1::2], strict=True):
        for entry in _ENTRY.findall(text):
            declared = _DECLARED.fullmatch(entry)
            own = variables if heading == "Section Variables" else assumptions
            own.append(declared[1] if declared else entry)
    return Judgement(None, tuple(sorted(assumptions)), tuple(sorted(variables)))
