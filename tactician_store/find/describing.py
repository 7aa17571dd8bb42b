"""A row of the directory as a result."""

from collections.abc import Iterable
from dataclasses import asdict, replace
from functools import lru_cache

import numpy as np

from tactician_store.candidates.wording import last_name
from tactician_store.coq.prefixes import neutral
from tactician_store.exports import KINDS
from tactician_store.find.directory import Directory
from tactician_store.find.keys import TOKEN
from tactician_store.index.arrays import Array
from tactician_store.index.catalog import Catalog
from tactician_store.memory.exemplar import Exemplar
from tactician_store.results import FoundLemma, Origin, ShownLemma
from tactician_store.store import Database, StoredFile

_MOST_USERS = 100
_KEYWORDS = {"lemma": "Lemma", "axiom": "Axiom", "type": "Inductive", "constructor": "Constructor"}


def found_lemma(file: StoredFile, name: str, line: int, statement: str, steps: int) -> FoundLemma:
    """`name` has the modules around it."""
    full_name, require = f"{file.module}.{name}", f"Require Import {file.module}."
    given = file.project, file.path, line, last_name(name), statement, full_name, require, steps
    return FoundLemma(*given, written=name)


class Describer:
    def __init__(self, database: Database, directory: Directory) -> None:
        self._database, self._directory = database, directory
        self._definitions = lru_cache(8)(database.definitions)
        self._under = lru_cache(256)(database.modules_under)

    def found(self, rows: Iterable[int]) -> list[FoundLemma]:
        """An instance of a functor's lemma has that lemma's place, and a statement of its own."""
        directory, origins = self._directory, {row: self._origin(row) for row in rows}
        texts = self._database.statements(map(self._proof, origins))
        return [
            replace(
                found_lemma(directory.file(row), directory.names[row], 0, "", 0),
                project=directory.file(origin).project,
                file=directory.file(origin).path,
                line=int(directory.lines[origin]) or 1,
                statement=texts.get(self._proof(row)) or self._printed(row),
                steps=int(directory.steps[origin]),
                written=directory.written[row],
                kind=KINDS[directory.kinds[row]],
            )
            for row, origin in origins.items()
        ]

    def shown(self, row: int, offset: int, allowed: Array) -> ShownLemma:
        """Its users are among the rows that are `allowed`."""
        directory, (lemma,), origin = self._directory, self.found([row]), self._origin(row)
        (version, position), source, uses = self._proof(origin), "", list[int]()
        if position >= 0:
            proof = Exemplar(Catalog(self._database).file(version), position)
            texts = self._database.stored_texts(version, position)
            steps = "".join(f"\n  {tactic.text}." for tactic in proof.tactics)
            source = texts[0].text.source if texts else steps
            uses = [x for name in proof.globals.values() for x in self._meant(name, origin)[:1]]
        else:
            own = (x for x in self._definitions(version) or () if x.name == directory.names[origin])
            lemma = replace(lemma, statement=next((x.text for x in own), "") or lemma.statement)
        users = np.flatnonzero(directory.using(lemma.full_name) & allowed).tolist()
        users.sort(key=lambda user: directory.file(user).project != lemma.project)
        return ShownLemma(
            **asdict(lemma),
            proof=source,
            uses=self.places(dict.fromkeys(uses)),
            used_by=self.places(users[offset : offset + _MOST_USERS]),
            users=len(users),
        )

    def _proof(self, row: int) -> tuple[str, int]:
        return self._directory.file(row).version, int(self._directory.positions[row])

    def _printed(self, row: int) -> str:
        directory = self._directory
        if not (statement := directory.statement(row)):
            return ""
        keyword = _KEYWORDS.get(KINDS[directory.kinds[row]], "Definition")
        return f"{keyword} {last_name(directory.names[row])} : {statement}."

    def _origin(self, row: int) -> int:
        """Of several functors in one file, the one whose statement is most like the row's."""
        rows = self._directory.origins(row, self._under)
        if len(rows) > 1:
            words = set(TOKEN.findall(self._directory.statement(row)))
            texts = self._database.statements(map(self._proof, rows))
            rows.sort(key=lambda x: len(words ^ set(TOKEN.findall(texts.get(self._proof(x), "")))))
        return rows[0] if rows else row

    def _meant(self, full_name: str, user: int) -> list[int]:
        """The lemmas that a name in a tactic may be: the user's own and innermost first."""
        directory, parts = self._directory, set(neutral(full_name).split("."))
        rows = [
            row
            for row in directory.called(last_name(full_name))
            if not directory.kinds[row] or directory.positions[row] >= 0
            if parts.issuperset(neutral(directory.full_name(row)).split("."))
        ]
        project = directory.file(user).project
        depth = {row: directory.full_name(row).count(".") for row in rows}
        return sorted(rows, key=lambda row: (directory.file(row).project != project, -depth[row]))

    def places(self, rows: Iterable[int]) -> tuple[Origin, ...]:
        directory, origins = self._directory, ((row, self._origin(row)) for row in rows)
        files = ((row, directory.file(x), int(directory.lines[x]) or 1) for row, x in origins)
        return tuple(
            Origin(x.project, x.path, line, directory.names[row]) for row, x, line in files
        )
