"""Asking Coq about the names at a place in a file."""

from collections.abc import Sequence

from tactician_store.amend.trials import Trials
from tactician_store.syntax.tree import encoded

_PROBE = "\nLemma probe{} : True. Proof. {}. exact I. Qed."


def holding(trials: Trials, at: int, tactics: Sequence[str]) -> set[str]:
    """The tactics that succeed at a byte outside proofs."""
    probes = "".join(_PROBE.format(*each) for each in enumerate(tactics))
    reading = trials.read(trials.reading.source[:at] + encoded(probes))
    failed = {reading.lemmas[each].name for each in reading.broken if each >= at}
    return {tactic for number, tactic in enumerate(tactics) if f"probe{number}" not in failed}
