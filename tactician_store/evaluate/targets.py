"""Choosing the lemmas of an evaluation."""

import codecs
import csv
import io
import random
import re
from collections.abc import Iterator, Sequence
from pathlib import Path

from tactician_store.coq.installation import Coq
from tactician_store.coq.sentences import is_statement
from tactician_store.errors import TacticianStoreError
from tactician_store.project.sources import read_source
from tactician_store.session.sources import find_source
from tactician_store.settings import Target
from tactician_store.store import Database, StoredFile
from tactician_store.store.reading import ProofSummary

_COLUMNS = ("file", "line", "name")
_LARGEST = 64 * 2**20
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_LINE = re.compile(
    r"([1-9][0-9]{0,8}|[1-9][0-9]{0,2}(?:[,. '\u00a0\u202f][0-9]{3})+)(?:[.,]0{1,2})?"
)


def read_targets(path: str | Path, *, sample: int | None = None, seed: int = 0) -> list[Target]:
    """The lemmas in a table with the columns file, line and name, or a seeded sample of them."""
    targets = _read_table(path)
    return [targets[i] for i in chosen(len(targets), sample, seed)]


def _read_table(path: str | Path) -> list[Target]:
    # Spreadsheets choose their own delimiter, and may put a title above the header.
    text = _decode(Path(path))
    for delimiter in "\t,;|":
        reader = csv.reader(
            io.StringIO(text, newline=None), delimiter=delimiter, skipinitialspace=True
        )
        try:
            rows = [(reader.line_num, [cell.strip() for cell in row]) for row in reader]
        except csv.Error as error:
            raise TacticianStoreError(
                f"{path}:{reader.line_num}: {error}. Save it again as TSV."
            ) from None
        for position, (_, cells) in enumerate(rows):
            header = [cell.lower() for cell in cells]
            if set(_COLUMNS) <= set(header):
                columns = [header.index(column) for column in _COLUMNS]
                body = [row for row in rows[position + 1 :] if any(row[1]) and row[1] != cells]
                if not body:
                    raise TacticianStoreError(f"{path} lists no lemma. Add a row under the header.")
                return list(dict.fromkeys(_target(f"{path}:{n}", row, columns) for n, row in body))
    raise TacticianStoreError(
        f"{path} has no header. Start it with the columns file, line and name, between tabs."
    )


def _decode(path: Path) -> str:
    try:
        with path.open("rb") as file:
            content = file.read(_LARGEST + 1)
    except OSError as error:
        raise TacticianStoreError(f"{path}: {error.strerror}. Check the path.") from None
    if len(content) > _LARGEST:
        raise TacticianStoreError(f"{path} is over the limit of {_LARGEST >> 20} MiB. Split it.")
    encoding = next((name for mark, name in _MARKS if content.startswith(mark)), "utf-8-sig")
    if encoding == "utf-8-sig" and 0 in content[:2]:
        encoding = "utf-16-le" if content[0] else "utf-16-be"
    try:
        return content.decode(encoding).rstrip("\x1a")
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
        raise TacticianStoreError(
            f"{path}:{line}: this is not Unicode text. Save the file as UTF-8."
        ) from None


def _target(place: str, row: list[str], columns: list[int]) -> Target:
    file, line, name = (row[column] if column < len(row) else "" for column in columns)
    number = _LINE.fullmatch(line.lstrip("+0"))
    if not (file and name and number):
        raise TacticianStoreError(
            f"{place}: found file {file!r}, line {line!r} and name {name!r}. "
            "Give all three, with a whole number from 1 as the line."
        )
    return Target(file.replace("\\", "/"), int(re.sub(r"\D", "", number[1])), name)


def project_files(database: Database, project: str) -> list[StoredFile]:
    """The files of a project's newest snapshot."""
    return database.chosen_files([project], [])


def project_targets(
    database: Database, coq: Coq, project: str, sample: int | None, seed: int
) -> list[Target]:
    """A project's named lemmas with tactic proofs that end in Qed, or a seeded sample of them."""
    files = project_files(database, project)
    proofs, targets = database.proofs(file.version for file in files), []
    for file in files:
        found = lemmas_of(file.path, find_source(coq, file.path), proofs.get(file.version, []))
        targets += [target for target, _ in found]
    return [targets[i] for i in chosen(len(targets), sample, seed)]


def lemmas_of(
    file: str, path: Path, proofs: Sequence[ProofSummary]
) -> Iterator[tuple[Target, int]]:
    """Those of a file's stored proofs that are of named lemmas and end in Qed, with their steps."""
    lines = read_source(path, file).split(b"\n")
    for proof in proofs:
        statement = b" ".join(lines[proof.line - 1 : proof.line + 1]).lstrip(b" \t\xef\xbb\xbf")
        # Obligations, morphisms and goals have names that the source does not show.
        if (
            proof.ending == "Qed"
            and is_statement(statement, 0)
            and proof.name.encode() in statement
        ):
            yield Target(file, proof.line, proof.name), proof.steps


def chosen(total: int, sample: int | None, seed: int) -> list[int]:
    """The positions in a seeded sample, in order."""
    if sample is not None and sample < 1:
        raise TacticianStoreError(f"the sample size is {sample}. Give 1 or more.")
    if sample is None or sample >= total:
        return list(range(total))
    return sorted(random.Random(seed).sample(range(total), sample))
