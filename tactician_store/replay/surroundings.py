"""The text around a goal and around its exemplars, from which names are carried over."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property
from itertools import islice
from pathlib import Path

from tactician_store.memory.exemplar import Exemplar
from tactician_store.memory.interface import Memory
from tactician_store.records import StoredText
from tactician_store.replay.declarations import Declaration, Listing, listing_of, stated
from tactician_store.results import Origin

_MOST_FILES = 40  # that are read in search of one lemma


@dataclass(eq=False)
class Surroundings:
    """Nothing here comes after the lemma's statement. An editor's Coq has no text of its own."""

    memory: Memory
    name: str = ""
    statement: str = ""
    before: bytes = b""  # the file, up to the statement
    above: Mapping[str, StoredText] = field(default_factory=dict)  # its proofs, by name
    required: Mapping[str, Path | None] = field(default_factory=dict)  # sources, by version
    here: tuple[str, str] = ("", "")  # its project and file

    def __post_init__(self) -> None:
        self._listings: dict[str, Listing] = {}
        self._modules: dict[str, dict[str, str]] = {}
        self._printed: dict[Exemplar, dict[int, tuple[str, tuple[str, ...]]]] = {}

    @cached_property
    def lemma(self) -> Declaration | None:
        return stated(self.statement)

    @cached_property
    def own(self) -> Listing:
        return listing_of(self.before)

    def is_visible(self, exemplar: Exemplar) -> bool:
        """Whether all that a proof names is loaded here too."""
        return not exemplar.version or exemplar.version in self.required

    def text(self, exemplar: Exemplar) -> StoredText | None:
        if not exemplar.version:
            return self.above.get(exemplar.name)
        position = exemplar.position
        return next(
            (x for x in self.memory.texts(exemplar.version) if x.position == position), None
        )

    def printed(self, exemplar: Exemplar, step: int) -> tuple[str, tuple[str, ...]] | None:
        """A step's goal and its "name : type" lines, if the store has them."""
        states = exemplar.column("state")
        if exemplar not in self._printed:
            self._printed[exemplar] = self.memory.printed(states)
        return self._printed[exemplar].get(states[step])

    def origin(self, exemplar: Exemplar) -> Origin:
        text, (project, file) = self.text(exemplar), self.here
        if exemplar.version:
            stored = self.memory.locate([exemplar.version]).get(exemplar.version)
            project, file = (stored.project, stored.path) if stored else ("", "")
        return Origin(
            project, file, text.line if text else exemplar.column("line")[0], exemplar.name
        )

    def home(self, exemplar: Exemplar, full_name: str) -> Listing | None:
        """The stored file, as an exemplar saw it, in which a global is declared."""
        modules, (path, _, name) = self._modules_under(exemplar.version), full_name.rpartition(".")
        while path and path not in modules:
            path = path.rpartition(".")[0]
        named = self.stored(modules[path]) if path else None
        if (named and name in named.by_name) or self.is_visible(exemplar) or not full_name:
            return named
        # What a functor makes is named after the file that applies it.
        others = (self.stored(x) for x in modules.values() if x not in self.required)
        return next((each for each in islice(others, _MOST_FILES) if name in each.by_name), named)

    def stored(self, version: str) -> Listing:
        if version not in self._listings:
            self._listings[version] = Listing.of_stored(self.memory.texts(version))
        return self._listings[version]

    def unseen_by(self, exemplar: Exemplar) -> list[Listing]:
        """The files here that an exemplar did not see as they are, nearest first."""
        found, seen = [self.own], set(self._modules_under(exemplar.version).values())
        for version in () if self.is_visible(exemplar) else reversed(list(self.required)):
            if version not in seen:
                with suppress(OSError):
                    path = self.required[version]
                    found.append(listing_of(path.read_bytes()) if path else self.stored(version))
        return found

    def _modules_under(self, version: str) -> dict[str, str]:
        if version not in self._modules:
            self._modules[version] = self.memory.modules_under(version)
        return self._modules[version]
