"""Telling the user when a repair has made a proof much longer."""

from dataclasses import replace

from tactician_store.replay.tokens import tokens
from tactician_store.results import Outcome

_FACTOR, _MORE_TOKENS = 2, 30  # past both of which a proof is much longer


def with_growth(outcome: Outcome, old: str, *, is_skipped: bool) -> Outcome:
    """`old` is the broken proof. If the new one `is_skipped`, it has no place in the file."""
    before, after = (len(tokens(text)) for text in (old, outcome.proof or ""))
    if not before or after <= _FACTOR * before + _MORE_TOKENS:
        return outcome
    how = "The mended proof" if outcome.mended else "Only a new proof works, and it"
    said = f"{how} is much longer than the old: {after} tokens for {before}."
    said += " It is not written." if is_skipped else ""
    message, place = " ".join(filter(None, (outcome.message, said))), outcome.place
    return replace(outcome, much_longer=True, message=message, place=None if is_skipped else place)
