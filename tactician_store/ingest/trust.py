"""Coq takes the proofs of a compiled file on trust, and so reports their lemmas as axioms."""

import re

from tactician_store.candidates.wording import last_name
from tactician_store.exports import Export
from tactician_store.records import Recording

_ASSUMING = re.compile(r"(?:#\[.*?\]\s*|\w+\s+)?(?:Axiom|Parameter|Conjecture|Hypothes|Variable)")


def restore_lemmas(recording: Recording, module: str) -> None:
    """Then a file has the same exports, whether or not it was compiled before."""
    unrecorded = (x for x in recording.left_out if x.reason in ("no tactics", "ltac2"))
    proved = {each.name for each in recording.proofs}.union(each.name for each in unrecorded)
    assumed = {each.name for each in recording.definitions or () if _ASSUMING.match(each.text)}

    def restored(export: Export) -> Export:
        is_proved = last_name(export.name) in proved and export.name not in assumed
        is_trusted = is_proved and export.kind == "axiom"
        return export._replace(kind="lemma", home=module) if is_trusted else export

    if exports := recording.exports:
        recording.exports = exports._replace(globals=tuple(map(restored, exports.globals)))
