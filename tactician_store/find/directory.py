"""The lemmas of every project's newest snapshot, in memory. A lemma is known by its row."""

from collections import Counter
from collections.abc import Iterator, Sequence

import numpy as np

from tactician_store.coq.prefixes import neutral
from tactician_store.find import keys
from tactician_store.find.entries import columns, entries
from tactician_store.find.names import matches
from tactician_store.index.arrays import Array, places, starts_of
from tactician_store.index.catalog import Catalog
from tactician_store.store import Database, StoredFile


class Directory:
    def __init__(self, database: Database) -> None:
        self._files, catalog = database.chosen_files(), Catalog(database)
        complete = database.complete_versions(file.version for file in self._files)
        parts = [
            entries(database, catalog, file.version, has_texts=file.version in complete)
            for file in self._files
        ]
        joined = {
            name: np.concatenate([empty, *(part[name] for part in parts)])
            for name, empty in columns([]).items()
        }
        self.names: list[str] = joined["names"].tobytes().decode().split("\n")[:-1]
        self.positions, self.lines, self.steps = (joined[n] for n in ("position", "line", "steps"))
        self._owners = np.repeat(np.arange(len(parts)), [len(part["line"]) for part in parts])
        self._runs = {n: (joined[n], starts_of(joined[f"{n}.lengths"])) for n in ("about", "uses")}
        self.sizes = joined["about.lengths"]  # of the statements, roughly
        self._modules = {file.module.rpartition(".")[2] for file in self._files}
        short = [name.rpartition(".")[2] for name in self.names]
        self._by_name: dict[str, list[int]] = {}  # short, and in lower case
        for row, name in enumerate(short):
            self._by_name.setdefault(name.lower(), []).append(row)
        self._short = list(self._by_name)
        used, counts = np.unique(joined["uses"], return_counts=True)
        at, is_used = places(used, np.array(list(map(keys.key, short)), np.uint32))
        self._use = np.zeros(len(short))  # how many proofs name each
        self._use[is_used] = counts[at]

    def file(self, row: int) -> StoredFile:
        return self._files[int(self._owners[row])]

    def full_name(self, row: int) -> str:
        return f"{self.file(row).module}.{self.names[row]}"

    def of_projects(self, projects: Sequence[str]) -> Array:
        """For each row, whether it is in one of them. With none, all are."""
        chosen = [not projects or file.project in projects for file in self._files]
        return np.asarray(np.array(chosen, bool)[self._owners])

    def about(self, name: str) -> Array:
        """For each row, whether its statement mentions a name."""
        found = np.logical_or(*(self._having("about", key) for key in keys.mentioning(name)))
        *qualifiers, last = name.split(".")
        # A module may pass on a name of another, as List does with length.
        if qualifiers and qualifiers[-1] in self._modules and not found.any():
            return self.about(last)
        return np.asarray(found)

    def using(self, name: str) -> Array:
        """For each row, whether its proof names a lemma or a tactic."""
        return np.asarray(np.all([self._having("uses", key) for key in keys.using(name)], axis=0))

    def like(self, text: str, allowed: Array) -> Iterator[int]:
        """The rows whose names hold a text or nearly do, the closest and most used first."""
        *qualifiers, last = neutral(text).lower().split(".")
        for names in matches(last, self._short):
            rows = np.array([row for name in names for row in self._by_name[name]], np.int64)
            rows = rows[allowed[rows]]
            for row in rows[np.lexsort((self.sizes[rows], -self._use[rows]))].tolist():
                if not qualifiers or _has(neutral(self.full_name(row)).lower(), qualifiers):
                    yield row

    def called(self, name: str) -> list[int]:
        """The rows of a short name that are under its qualifiers, the shortest full name first."""
        *qualifiers, last = neutral(name).split(".")
        names = {row: neutral(self.full_name(row)) for row in self._by_name.get(last.lower(), ())}
        rows = (row for row, full in names.items() if full.endswith(f".{last}"))
        fitting = (row for row in rows if _has(names[row], qualifiers))
        return sorted(fitting, key=lambda row: names[row].count("."))

    def home_of(self, module: str) -> StoredFile | None:
        """The file with the most lemmas in an inner module of some name."""
        rows = (row for row, name in enumerate(self.names) if name.startswith(f"{module}."))
        return next((file for file, _ in Counter(map(self.file, rows)).most_common(1)), None)

    def _having(self, column: str, key: int) -> Array:
        (values, starts), found = self._runs[column], np.zeros(len(self.names), bool)
        found[starts.searchsorted(np.flatnonzero(values == np.uint32(key)), "right") - 1] = True
        return found


def _has(full_name: str, qualifiers: Sequence[str]) -> bool:
    """Whether they are among its own, in order."""
    own = iter(full_name.split(".")[:-1])
    return all(qualifier in own for qualifier in qualifiers)
