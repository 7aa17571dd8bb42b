"""The proofs that a Coq has gone past in a file."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

from tactician_store.coq.decoding import add_proof
from tactician_store.coq.lemma import Signature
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


@dataclass
class Passed:
    """The keys are the bytes at which statements start."""

    recording: Recording = field(default_factory=Recording)  # of the proofs that were run
    proofs: dict[int, Proof | Skipped] = field(default_factory=dict)  # in the order of their ends
    signatures: dict[int, Signature | None] = field(default_factory=dict)
    given_up: dict[int, GivenUp] = field(default_factory=dict)
    known: list[StoredText] = field(default_factory=list)  # what may be skipped
    changes: int = 0  # a count, for those who keep what they derive from `proofs`

    def note(self, event: dict[str, Any]) -> None:
        if "closed" in event:
            sent = event["as"]
            self.signatures[event["closed"]] = sent and Signature(
                frozenset(sent["variables"]), sent["universes"], sent["transparent"]
            )
        elif "skipped" in event:
            self._add(event["at"], Skipped(self.known[event["skipped"]], event["line"]))
        else:
            add_proof(self.recording, event)
            if "steps" in event:
                self._add(event["at"], self.recording.proofs[-1])

    def forget(self, start: int) -> None:
        """The proofs whose statements start at or after a byte are to be read again."""
        self.signatures = {at: each for at, each in self.signatures.items() if at < start}
        self.given_up = {at: each for at, each in self.given_up.items() if at < start}
        if any(at >= start for at in self.proofs):
            self.proofs = {at: proof for at, proof in self.proofs.items() if at < start}
            run = [proof for proof in self.proofs.values() if isinstance(proof, Proof)]
            self.recording = self.recording.only(run)
            self.changes += 1

    def _add(self, at: int, proof: Proof | Skipped) -> None:
        self.proofs[at] = proof
        self.changes += 1
