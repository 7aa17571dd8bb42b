"""What Coq says of a finished proof. `coq_plugin/run/checking.mli` is the other end."""

from typing import Any, NamedTuple


class Blemish(NamedTuple):
    """A warning that a sentence brings, or a name in it that is not meant to be written."""

    sentence: str  # without comments, and with single spaces
    name: str  # empty if it is about no name
    text: str


class Accepted(NamedTuple):
    ending: str  # the sentence that ended it
    variables: frozenset[str]  # the section variables that it uses
    assumptions: tuple[str, ...] | None  # the axioms and admitted lemmas under it, if asked for
    blemishes: tuple[Blemish, ...] = ()


class Refused(NamedTuple):
    why: str
    undeclared: tuple[str, ...] = ()  # section variables that it uses and may not


Verdict = Accepted | Refused


def decode_verdict(sent: dict[str, Any]) -> Verdict:
    if "why" in sent:
        return Refused(sent["why"].strip(), tuple(sent["undeclared"]))
    assumptions = None if sent["assumptions"] is None else tuple(sorted(sent["assumptions"]))
    blemishes = tuple(Blemish(*each) for each in sent["blemishes"])
    return Accepted(sent["ending"], frozenset(sent["variables"]), assumptions, blemishes)
