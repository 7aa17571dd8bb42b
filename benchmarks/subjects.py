"""Scratch copies of Coq projects, for the benchmarks that change one. Each needs a _CoqProject."""

from __future__ import annotations

import re
import shutil
import subprocess
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from difflib import unified_diff
from functools import cache
from hashlib import sha256
from pathlib import Path

from coq_text import Lemma, coq_root, coqtop, lemmas, sentences

_FILE_SECONDS = 120  # since a broken proof may never end
LONG = 15  # sentences
NAME = re.compile(r"(?<![\w'%])[^\W\d][\w']*(?:\.[^\W\d][\w']*)*")
_DECLARED = re.compile(
    r"(?:#\[[^\]]*\]\s*|(?:Local|Global|Program)\s+)*"
    r"(Lemma|Theorem|Corollary|Proposition|Fact|Remark|Definition|Fixpoint|Inductive|Ltac)"
    r"\s+([^\W\d][\w']*)"
)
_CONSTRUCTOR = re.compile(r"(?::=|\|)\s*([^\W\d][\w']*)\s*(?=:|of\b|\(|\|)")
_LIBRARIES = ("Stdlib", "mathcomp")
_DERIVED = re.compile(r"(IH|)(.*?)(_ind|_rec|_rect|\d*)")

Texts = dict[str, str]  # by path within the project


@dataclass(frozen=True)
class Proof:
    file: str
    lemma: Lemma
    text: str

    @property
    def is_long(self) -> bool:
        return self.lemma.ending == "Qed" and len(list(sentences(self.text))) >= LONG


def read(folder: Path) -> Texts:
    """Its _CoqProject, and the files that it lists, or else all."""
    project = (folder / "_CoqProject").read_text()
    listed = [word for word in re.sub(r"#.*", "", project).split() if word.endswith(".v")]
    names = listed or [str(path.relative_to(folder)) for path in sorted(folder.rglob("*.v"))]
    files = {str(Path(x)): (folder / x).read_text(errors="surrogateescape") for x in names}
    return {"_CoqProject": project if listed else "\n".join([project, *names]), **files}


def write(folder: Path, texts: Texts) -> Path:
    """Files that are there already, and the same, are not touched."""
    for name, text in texts.items():
        (path := folder / name).parent.mkdir(parents=True, exist_ok=True)
        if not path.exists() or path.read_text(errors="surrogateescape") != text:
            path.write_text(text, errors="surrogateescape")
    return folder


def copy_of(built: Path, folder: Path, texts: Texts) -> Path:
    """With what is compiled of a project, less what rests on a changed file."""
    shutil.copytree(built, folder)
    return write(folder, texts)


def build(folder: Path, log: list[str] | None = None) -> set[str]:
    """With plain Coq. Gives the files that compile, and adds Coq's messages to a log."""
    program = Path(coqtop()[0])
    maker = [program, "makefile"] if program.name == "rocq" else [program.with_name("coq_makefile")]
    subprocess.run([*maker, "-f", "_CoqProject", "-o", "Makefile"], cwd=folder, check=True)

    def make(*arguments: str) -> int:
        command = ["make", f"TIMECMD=timeout {_FILE_SECONDS}", *arguments]
        done = subprocess.run(command, cwd=folder, capture_output=True, check=False)
        if log is not None:
            log.append(done.stderr.decode(errors="replace"))
        return done.returncode

    names = [name for name in read(folder) if name.endswith(".v")]
    if make("-k", "-j2") == 0:
        return set(names)
    return {name for name in names if make("-q", f"{name}o") == 0}


def diff(old: Texts, new: Texts) -> list[str]:
    pairs = ((name, old[name].splitlines(), text.splitlines()) for name, text in new.items())
    return [line for x, a, b in pairs for line in unified_diff(a, b, x, x, n=1, lineterm="")]


def mounts(texts: Texts) -> list[str]:
    return [
        w for found in re.findall(r"(-[QR])\s+(\S+)\s+(\S+)", texts["_CoqProject"]) for w in found
    ]


def proofs(texts: Texts) -> Iterator[Proof]:
    for file, text in texts.items():
        if file.endswith(".v"):
            yield from (Proof(file, lemma, text[lemma.body]) for lemma in lemmas(text))


def declared(texts: Texts) -> dict[str, str]:
    """The keyword of each name that the project declares, and that can be changed by its text.

    One that a library uses too cannot be, nor one in a notation or after a module's name.
    """
    found, unsafe = dict[str, str](), {Path(file).stem for file in texts} | _library_words()
    for text in texts.values():
        for sentence in (text[place] for place in sentences(text)):
            if match := _DECLARED.match(sentence):
                more = _CONSTRUCTOR.findall(sentence) if match[1] == "Inductive" else []
                found |= dict.fromkeys((match[2], *more), match[1])
            unsafe.update(re.findall(r"\w+", " ".join(re.findall(r'"[^"]*"', sentence))))
            unsafe.update(x.rpartition(".")[2] for x in NAME.findall(sentence) if "." in x)
    return {name: word for name, word in found.items() if len(name) > 3 and name not in unsafe}


@cache
def _library_words() -> set[str]:
    folders = coq_root() / "theories", *(coq_root() / "user-contrib" / x for x in _LIBRARIES)
    texts = (path.read_text(errors="replace") for x in folders for path in x.rglob("*.v"))
    return {word for text in texts for word in re.findall(r"[\w']+", text)}


def scrambled(name: str) -> str:
    """Nothing like the old name, but for the letter after which Coq names variables."""
    return name[0] + "".join(chr(97 + byte % 26) for byte in sha256(name.encode()).digest()[:7])


def renamed(text: str, names: Mapping[str, str]) -> str:
    def new(found: re.Match[str]) -> str:
        if found[0] not in names and (derived := _DERIVED.fullmatch(found[0])):
            return derived[1] + names.get(derived[2], derived[2]) + derived[3]
        return names.get(found[0], found[0])

    return NAME.sub(new, text)
