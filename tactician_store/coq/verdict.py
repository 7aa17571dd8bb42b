"""What Coq says of a finished proof. `coq_plugin/run/checking.mli` is the other end."""

from typing import Any, NamedTuple


class Accepted(NamedTuple):
    ending: str  # the sentence that ended it
    variables: frozenset[str]  # the section variables that it uses
    assumptions: tuple[str, ...] | None  # the axioms and admitted lemmas under it, if asked for


class Refused(NamedTuple):
    why: str
    undeclared: tuple[str, ...] = ()  # section variables that it uses and may not


Verdict = Accepted | Refused


def decode_verdict(sent: dict[str, Any]) -> Verdict:
    if "why" in sent:
        return Refused(sent["why"].strip(), tuple(sent["undeclared"]))
    assumptions = None if sent["assumptions"] is None else tuple(sorted(sent["assumptions"]))
    return Accepted(sent["ending"], frozenset(sent["variables"]), assumptions)
