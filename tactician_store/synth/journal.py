"""The proofs above a call, which Coq has run. `coq_plugin/editor/journal.mli` is the other end."""

from typing import Any

from tactician_store.coq import protocol
from tactician_store.coq.decoding import add_proof
from tactician_store.coq.link import Requests
from tactician_store.environment import file_seconds
from tactician_store.records import Recording
from tactician_store.session.memories import ProofsAbove
from tactician_store.synth.call import Call


class Journal:
    """The proofs that one Coq has finished above its present goal."""

    def __init__(self) -> None:
        self._proofs: dict[int, Any] = {}
        self.recording, self.above = Recording(), ProofsAbove.recorded("", Recording())

    def follow(self, coq: Requests, call: Call) -> None:
        if (call.module, call.proofs) == (self.above.module, list(self._proofs)):
            return
        proofs = {
            key: self._proofs.get(key) or coq.ask(protocol.Proof(key), file_seconds())
            for key in call.proofs
        }
        self._proofs, self.recording = proofs, Recording()
        for sent in proofs.values():
            add_proof(self.recording, sent)
        self.above = ProofsAbove.recorded(call.module, self.recording)
