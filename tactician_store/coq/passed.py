"""The proofs that a Coq has gone past in a file."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

from tactician_store.coq.decoding import add_proof
from tactician_store.coq.lemma import Signature
from tactician_store.coq.protocol import decode_error
from tactician_store.errors import ErrorInfo
from tactician_store.records import Proof, Recording, StoredText


class Skipped(NamedTuple):
    """A proof that was not run, since the store has its steps."""

    stored: StoredText
    line: int  # of its statement now


class GivenUp(NamedTuple):
    """A broken proof that was passed over."""

    until: int  # the byte up to which the text belongs to it
    why: str
    name: str  # with the modules around it

    @classmethod
    def at(cls, place: str, until: int, name: str) -> "GivenUp":
        """`place` is the file and line of the error."""
        return cls(until, f"{place}: the proof of {name.rpartition('.')[2]} is broken", name)


class Deferred(NamedTuple):
    """A proof that was admitted for now, and may be broken."""

    until: int  # the byte after its ending
    name: str  # with the modules around it


@dataclass
class Passed:
    """The keys are the bytes at which statements start."""

    recording: Recording = field(default_factory=Recording)  # of the proofs that were run
    proofs: dict[int, Proof | Skipped] = field(default_factory=dict)  # in the order of their ends
    signatures: dict[int, Signature | None] = field(default_factory=dict)
    given_up: dict[int, GivenUp] = field(default_factory=dict)
    deferred: dict[int, Deferred] = field(default_factory=dict)  # also if recorded since
    # These are by the byte after the sentence before. Only a reading of signatures has them.
    warnings: dict[int, tuple[ErrorInfo, ...]] = field(default_factory=dict)
    known: list[StoredText] = field(default_factory=list)  # what may be skipped
    changes: int = 0  # a count, for those who keep what they derive from `proofs`

    def note(self, event: dict[str, Any]) -> None:
        if "closed" in event:
            sent = event["as"]
            self.signatures[event["closed"]] = sent and Signature(
                frozenset(sent["variables"]), sent["universes"], sent["transparent"]
            )
        elif "warning" in event:
            said = *self.warnings.get(event["after"], ()), decode_error(event["warning"])
            self.warnings[event["after"]] = tuple(dict.fromkeys(said))
        elif "skipped" in event:
            self._add(event["at"], Skipped(self.known[event["skipped"]], event["line"]))
        elif "deferred" in event:
            name = ".".join(filter(None, (event["path"], event["name"])))
            self.deferred[event["deferred"]] = Deferred(event["until"], name)
        else:
            add_proof(self.recording, event)
            if "steps" in event:
                self._add(event["at"], self.recording.proofs[-1])

    def note_broken(self, at: int, place: str) -> None:
        """Coq has refused a deferred proof."""
        until, name = self.deferred[at]
        self.given_up[at] = GivenUp.at(place, until, name)

    def sort(self) -> None:
        """Put proofs that were recorded late in their places."""
        self._keep(dict(sorted(self.proofs.items())))
        self.given_up = dict(sorted(self.given_up.items()))

    def proved(self) -> list[str]:
        """The lemmas that Coq holds as admitted, though their proofs are known to be right."""
        skipped = [each.stored.name for each in self.proofs.values() if isinstance(each, Skipped)]
        return skipped + [each.name for at, each in self.deferred.items() if at in self.proofs]

    def forget(self, start: int) -> None:
        """The proofs whose statements start at or after a byte are to be read again."""
        self.signatures = {at: each for at, each in self.signatures.items() if at < start}
        self.warnings = {at: each for at, each in self.warnings.items() if at < start}
        self.given_up = {at: each for at, each in self.given_up.items() if at < start}
        self.deferred = {at: each for at, each in self.deferred.items() if at < start}
        if any(at >= start for at in self.proofs):
            self._keep({at: proof for at, proof in self.proofs.items() if at < start})

    def _keep(self, proofs: dict[int, Proof | Skipped]) -> None:
        self.proofs = proofs
        self.recording = self.recording.only([p for p in proofs.values() if isinstance(p, Proof)])
        self.changes += 1

    def _add(self, at: int, proof: Proof | Skipped) -> None:
        self.proofs[at] = proof
        self.changes += 1
