"""The globals of every project's newest snapshot, in memory. Each is known by its row."""

from collections.abc import Callable, Container, Iterable, Iterator, Sequence
from functools import cached_property

import numpy as np

from tactician_store.candidates.wording import last_name
from tactician_store.coq.prefixes import neutral
from tactician_store.exports import Exports, Spelling
from tactician_store.find import keys
from tactician_store.find.entries import columns, entries, lines_of
from tactician_store.find.nodes import Nodes
from tactician_store.find.notations import Notations
from tactician_store.index.arrays import Array, starts_of
from tactician_store.index.catalog import Catalog
from tactician_store.store import Database, StoredFile


class Directory:
    def __init__(self, database: Database) -> None:
        self._files, catalog = database.chosen_files(), Catalog(database)
        whole = database.complete_versions(file.version for file in self._files)
        parts = [entries(database, catalog, x, is_whole=x.version in whole) for x in self._files]
        self.outdated = {file.project for file in self._files if file.version not in whole}
        self._columns = joined = {
            name: np.concatenate([empty, *(part[name] for part in parts)])
            for name, empty in columns([], Exports()).items()
        }
        self.names, self.written, self._homes = (
            lines_of(joined.pop(name)) for name in ("name", "written", "home")
        )
        self.positions, self.lines, self.steps = (joined[n] for n in ("position", "line", "steps"))
        self.kinds, self.canonical = joined["kind"], joined["canonical"]
        self.is_alias = joined["is_alias"]
        self._line_starts = np.append(0, np.flatnonzero(joined["statement"] == ord("\n")) + 1)
        self.is_exported = np.array(list(map(bool, self.written)), bool)
        self._owners = np.repeat(np.arange(len(parts)), [len(part["line"]) for part in parts])
        self._runs = {
            name: (keys.Places(joined.pop(name)), starts_of(joined[f"{name}.lengths"]))
            for name in ("about", "uses")
        }
        counts = joined["heads.lengths"]
        self.sizes = np.where(counts, counts, joined["about.lengths"])  # of statements, roughly
        self._modules = [last_name(file.module) for file in self._files]
        self.by_name: dict[str, list[int]] = {}  # short, and in lower case
        used = []
        for row, (name, owner) in enumerate(zip(self.names, self._owners.tolist(), strict=True)):
            path, _, last = name.rpartition(".")
            self.by_name.setdefault(last.lower(), []).append(row)
            used.append(keys.key(f"{last_name(path) or self._modules[owner]}.{last}"))
        self.use = self._runs["uses"][0].counts(np.array(used, np.uint32))  # by so many proofs

    @cached_property
    def notations(self) -> Notations:
        lines = (line.partition(" ") for line in set(lines_of(self._columns["spellings"])))
        return Notations(Spelling(canonical, text) for canonical, _, text in lines)

    @cached_property
    def nodes(self) -> Nodes:
        return Nodes(self._columns, self.notations.coercions)

    def file(self, row: int) -> StoredFile:
        return self._files[int(self._owners[row])]

    def full_name(self, row: int) -> str:
        return f"{self.file(row).module}.{self.names[row]}"

    def statement(self, row: int) -> str:
        """As Coq printed it at the end of its file. Empty if it is not exported."""
        start, stop = self._line_starts[row : row + 2]
        return lines_of(self._columns["statement"][start:stop])[0]

    def of_projects(self, projects: Sequence[str], without: Sequence[str] = ()) -> Array:
        """For each row, whether it is in one of them, if any, and in no version of `without`."""
        left_out = set(without)
        chosen = [
            (not projects or file.project in projects) and file.version not in left_out
            for file in self._files
        ]
        return np.asarray(np.array(chosen, bool)[self._owners])

    def about(self, name: str) -> Array:
        """For each row, whether its statement mentions a name."""
        found, (*qualifiers, last) = self._having("about", keys.mentioning(name)), name.split(".")
        # A module may pass on a name of another, as List does with length.
        if qualifiers and qualifiers[-1] in self._modules and not found.any():
            return self.about(last)
        return found

    def using(self, name: str) -> Array:
        """For each row, whether its own proof names a lemma or a tactic."""
        return np.asarray(np.all([self._having("uses", [key]) for key in keys.using(name)], axis=0))

    def called(self, name: str) -> list[int]:
        """The rows of a short name that are under its qualifiers, the likeliest first."""
        *qualifiers, last = neutral(name).split(".")
        names = {row: neutral(self.full_name(row)) for row in self.by_name.get(last.lower(), ())}
        rows = (row for row, full in names.items() if full.endswith(f".{last}"))
        return sorted(
            (row for row in rows if is_under(names[row], qualifiers)),
            key=lambda row: (
                not f".{names[row]}".endswith(f".{neutral(name)}"),
                not self.written[row],
                -self.use[row] if "." in name else 0,
                self.is_alias[row],
                names[row].count("."),
                -self.use[row],
            ),
        )

    def heads(self, name: str) -> set[int]:
        """The globals that a name in a pattern may stand for."""
        *qualifiers, last = neutral(name).split(".")
        known = self.notations.globals.get(last, set())
        found = {keys.key(each) for each in known if is_under(each, qualifiers)}
        found.update(int(self.canonical[row]) for row in self.called(name) if self.written[row])
        is_passed_on = qualifiers and qualifiers[-1] in self._modules
        return found or set(map(keys.key, known if is_passed_on else ()))

    def origins(self, row: int, under: Callable[[str], Container[str]] | None = None) -> list[int]:
        """The rows that may have its text: its own, an alias's, or a functor's.

        Only an opaque proof knows its file. Any other may be in those that a version is `under`.
        """
        if self.lines[row]:
            return [row]
        name, file = last_name(self.names[row]), self.file(row)
        rows = [x for x in self.by_name[name.lower()] if self.lines[x]]
        rows = [x for x in rows if last_name(self.names[x]) == name]
        if same := [
            x for x in rows if self.written[x] and self.canonical[x] == self.canonical[row]
        ]:
            return same
        rows, homes = [x for x in rows if not self.written[x]], [self._homes[row] or file.module]
        modules = under(file.version) if under and rows and not self._homes[row] else homes
        return [x for x in rows if self.file(x).module in modules]

    def instances(self, row: int) -> Iterator[int]:
        """The rows that a functor's lemma has become, the most used first."""
        rows = self.by_name[last_name(self.names[row]).lower()]
        exported = sorted((x for x in rows if self.written[x]), key=self._preference)
        return (x for x in exported if row in self.origins(x))

    def distinct(self, rows: Iterable[int]) -> Iterator[int]:
        """Without the later aliases of any."""
        seen = set[tuple[int, str]]()
        for row in rows:
            if (same := (int(self.canonical[row]), last_name(self.names[row]))) not in seen:
                seen.update([same] if self.written[row] else [])
                yield row

    def _preference(self, row: int) -> tuple[int, int]:
        return -self.use[row], self.is_alias[row]

    def _having(self, column: str, some: Sequence[int]) -> Array:
        (places, starts), found = self._runs[column], np.zeros(len(self.names), bool)
        found[starts.searchsorted(places.of(np.array(some, np.uint32)), "right") - 1] = True
        return found


def is_under(full_name: str, qualifiers: Sequence[str]) -> bool:
    """Whether they are among its own, in order."""
    own = iter(full_name.split(".")[:-1])
    return all(qualifier in own for qualifier in qualifiers)
