"""Reading dune's coq.theory and rocq.theory stanzas."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TypeAlias

from tactician_store.errors import TacticianStoreError
from tactician_store.project.layout import Layout
from tactician_store.project.settings import Mount, Settings
from tactician_store.project.sources import coq_files, read_build_file, walk

Sexp: TypeAlias = "str | list[Sexp]"

_TOKEN = re.compile(r';[^\n]*|[()]|"(?:\\.|[^"\\])*"|[^\s();"]+|"', re.DOTALL)


@dataclass(frozen=True)
class _Theory:
    file: Path
    name: str
    theories: list[str]
    flags: list[str]
    files: list[Path]


def read_dune(root: Path) -> Layout | None:
    """The layout of the theories under a folder, or None if it has none."""
    files = [file for file in walk(root) if file.name == "dune" and file.is_file()]
    theories = {theory.name: theory for file in files for theory in _theories(file, root)}
    if not theories:
        return None
    return Layout(
        root,
        Settings(tuple(Mount(t.file.parent, t.name, False) for t in theories.values())),
        tuple(dict.fromkeys(file for theory in theories.values() for file in theory.files)),
        tuple((t.file.parent, _settings(t, theories)) for t in theories.values()),
        root / "_build" / "default",
    )


def _settings(theory: _Theory, known: dict[str, _Theory]) -> Settings:
    # Theories that the workspace lacks are installed, so Coq finds them by itself.
    needed = [theory.name]
    for name in needed:
        needed += [n for n in known[name].theories if n in known and n not in needed]
    mounts = (Mount(known[n].file.parent, n, n == theory.name) for n in reversed(needed))
    return Settings(tuple(mounts)).extended(theory.flags, theory.file.parent, str(theory.file))


def _theories(file: Path, root: Path) -> list[_Theory]:
    if not re.search(r"(coq|rocq)\.theory", read_build_file(file)):
        return []
    stanzas, folder = _parse(file), file.parent
    if _field(stanzas, "include_subdirs") in (["qualified"], ["unqualified"]):
        sources = coq_files(folder)
    else:
        sources = sorted(folder.glob("[!.]*.v"))
    modules = {".".join(p.relative_to(folder).with_suffix("").parts): p for p in sources}
    found = []
    for stanza in stanzas:
        if not isinstance(stanza, list) or stanza[:1] not in (["coq.theory"], ["rocq.theory"]):
            continue
        name = _evaluate(_field(stanza, "name") or [], [])
        if len(name) != 1:
            raise TacticianStoreError(f"{file}: a {stanza[0]} has no name. Add (name MyTheory).")
        flags = _ordered_set(stanza, "flags", _standard_flags(folder, root))
        if unknown := [flag for flag in flags if "%{" in flag or flag == ":include"]:
            raise TacticianStoreError(
                f"{file}: only dune can expand {unknown[0]}. "
                "Write the flags out, or add a _CoqProject."
            )
        if _field(stanza, "stdlib") == ["no"] or _field(stanza, "no_corelib") is not None:
            flags.append("-noinit")
        files = [
            modules.get(module, folder / f"{module.replace('.', '/')}.v")
            for module in _ordered_set(stanza, "modules", list(modules))
        ]
        found.append(_Theory(file, name[0], _ordered_set(stanza, "theories", []), flags, files))
    return found


def _standard_flags(folder: Path, root: Path) -> list[str]:
    """What `env` stanzas from the root down make of :standard, in the default profile."""
    flags = [] if folder == root else _standard_flags(folder.parent, root)
    if (file := folder / "dune").is_file() and "(env" in read_build_file(file):
        profiles = _field(_parse(file), "env") or []
        profile = _field(profiles, "dev") or _field(profiles, "_") or []
        flags = _ordered_set(
            _field(profile, "coq") or _field(profile, "rocq") or [], "flags", flags
        )
    return flags


def _field(items: Sequence[Sexp], name: str) -> list[Sexp] | None:
    return next((i[1:] for i in items if isinstance(i, list) and i[:1] == [name]), None)


def _ordered_set(items: Sequence[Sexp], name: str, standard: list[str]) -> list[str]:
    field = _field(items, name)
    return list(standard) if field is None else _evaluate(field, standard)


def _evaluate(items: Sequence[Sexp], standard: list[str]) -> list[str]:
    words: list[str] = []
    for position, item in enumerate(items):
        if item == "\\":
            removed = _evaluate(items[position + 1 :], standard)
            return [word for word in words if word not in removed]
        if isinstance(item, list):
            words += _evaluate(item, standard)
        else:
            words += standard if item == ":standard" else [item]
    return words


def _parse(file: Path) -> list[Sexp]:
    stack: list[list[Sexp]] = [[]]
    for token in _TOKEN.findall(read_build_file(file)):
        if token == '"' or (token == ")" and len(stack) == 1):
            raise TacticianStoreError(f"{file}: a {token} has no partner. Remove or match it.")
        if token == "(":
            stack.append([])
        elif token == ")":
            stack[-2].append(stack[-1])
            stack.pop()
        elif token.startswith('"'):
            stack[-1].append(re.sub(r'\\(["\\])', r"\1", token[1:-1]))
        elif not token.startswith(";"):
            stack[-1].append(token)
    if len(stack) > 1:
        raise TacticianStoreError(f"{file}: a ( is never closed. Add the ).")
    return stack[0]
