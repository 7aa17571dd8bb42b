"""Tactics that run, but that nobody would want to be told."""

from collections import defaultdict
from collections.abc import Sequence

from tactician_store.candidates.table import verb_class
from tactician_store.candidates.wording import pieces, verb
from tactician_store.coq.protocol import Proposal
from tactician_store.predict.prediction import Prediction
from tactician_store.records import Goal

_EXAMINED = 16  # the newest hypotheses, for which Coq makes proposals
_OF_DATA = {"split", "induct", "induct_general", "variable", "split_binder", "induct_binder"}
_HOUSEKEEPING = {"clear", "clearbody", "revert", "rename", "pattern", "fold"}
_SURE = 0.2  # a score at which even such a step is shown


def is_housekeeping(guess: Prediction) -> bool:
    """Whether it only prepares for a step that it does not name."""
    return (
        verb(guess.tactic)[1] in _HOUSEKEEPING and ";" not in guess.tactic and guess.score < _SURE
    )


class Subjects:
    """What a goal's hypotheses are good for, by Coq's proposals."""

    def __init__(self, goal: Goal, structure: Sequence[Proposal]) -> None:
        self._examined, self._kinds = goal.names[-_EXAMINED:], defaultdict[str, set[str]](set)
        for proposal in structure:
            self._kinds[proposal.subject].add(proposal.kind)

    def is_pointless(self, tactic: str) -> bool:
        """Whether it splits a variable that has no cases, or that the goal says nothing of.

        An induction on a type that is not recursive is pointless too, since it is a case analysis.
        """
        verb, names = verb_class(tactic), pieces(tactic)
        if verb not in ("induction", "destruct") or len(names) < 4 or names[2].strip():
            return False
        subject, is_plain = names[3], "using" not in names
        kinds = self._kinds.get(subject, set())
        if not is_plain or not kinds <= _OF_DATA or not (kinds or subject in self._examined):
            return False
        wanted = "induct" if verb == "induction" else "split"
        return kinds.isdisjoint((wanted, f"{wanted}_binder"))
