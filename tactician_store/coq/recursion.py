"""Questions about the recursion in a goal. `protocol/conjecturing.ml` is the other end."""

from collections.abc import Sequence
from typing import NamedTuple

from tactician_store.coq import protocol
from tactician_store.coq.link import SearchLink
from tactician_store.coq.protocol import Conjecture, GoalGroup


class Openings(NamedTuple):
    """Tactics that may get a stuck goal moving, best first."""

    unfoldings: Sequence[str] = ()  # of definitions that only call recursive ones
    rewrites: Sequence[str] = ()  # with hypotheses
    closers: Sequence[str] = ()  # with the rules of the predicates that are to be shown
    cases: Sequence[str] = ()  # that the goal plainly calls for
    specifications: Sequence[str] = ()  # the same, by a lemma that says what a test means
    guesses: Sequence[str] = ()  # other case analyses, inversions and unfoldings


class Recursion:
    """`helpers` always names the hypotheses that are lemmas, and no part of what is to be shown."""

    def __init__(self, link: SearchLink) -> None:
        self._link, self._ask = link, link.ask

    def inductions(self, node: GoalGroup, helpers: Sequence[str] = ()) -> dict[str, float]:
        """Tactics with their scores, best first. One call that waits for a variable scores 1."""
        return dict(self._ask(protocol.Inductions(node.number, helpers)))

    def openings(self, node: GoalGroup, helpers: Sequence[str]) -> Openings:
        return Openings(**self._ask(protocol.Openings(node.number, helpers)))

    def local_names(self, node: GoalGroup) -> list[str]:
        """The hypotheses that are no section's, oldest first."""
        return list(self._ask(protocol.Locals(node.number)))

    def conjectures(
        self,
        node: GoalGroup,
        helpers: Sequence[str],
        *,
        above: Sequence[GoalGroup],
        terms: int,
        seconds: float,
    ) -> list[Conjecture]:
        """Lemmas that might move a goal. The arguments are as in `conjecture/conjectures.mli`."""
        numbers, seconds = [each.number for each in above], min(seconds, self._link.seconds_left())
        request = protocol.Conjectures(node.number, helpers, numbers, terms, seconds)
        return list(map(Conjecture._make, self._ask(request)))
