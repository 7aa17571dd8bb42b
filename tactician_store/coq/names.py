"""What names stand for in the environment of a search."""

from functools import cached_property

from tactician_store.coq import protocol
from tactician_store.coq.link import SearchLink
from tactician_store.errors import ErrorInfo

KnownMeanings = dict[str, dict[str, str]]


class Names:
    """`known` holds the meanings that earlier searches in the same environment have looked up."""

    def __init__(self, link: SearchLink, known: KnownMeanings) -> None:
        self._ask, self.known = link.ask, known

    def meanings(self, name: str) -> dict[str, str]:
        """The global and the tactic that a name stands for: the shortest name of each, by full."""
        if (found := self.known.get(name)) is None:
            found = self.known[name] = dict(self._ask(protocol.Meanings(name)))
        return found

    def homes(self, name: str) -> list[str]:
        """How to write each global and tactic whose name ends so, whether or not it is imported."""
        return list(self._ask(protocol.Homes(name)))

    def blemish(self, name: str) -> ErrorInfo | None:
        """Why a name is better not written, if it is deprecated or private."""
        sent = self._ask(protocol.Blemish(name))
        return None if sent is None else protocol.decode_error(sent)

    @cached_property
    def vocabulary(self) -> list[str]:
        """The last parts of the names of all that is loaded."""
        return sorted(self._ask(protocol.Vocabulary()))

    def loaded(self) -> list[str]:
        """The modules that have been required."""
        return list(self._ask(protocol.Loaded()))
