"""How the time for one lemma is divided. Every stage takes its part from here.

A share is of the lemma's whole time, unless it says that it is of the time that is left.
"""

from typing import NamedTuple

# The work for a counterexample, in seconds of an idle core. Most goals take far less.
REFUTING_EFFORT = 0.5
_REFUTING_SHARE = 0.25
REFUTED_SHARE = 0.2  # in which to find where the broken proof of a false lemma fails

# Of the time that is left, for the text of a stored proof of the same statement. One that this
# file can see is of another lemma, and may well not fit.
TWIN_SHARE, VISIBLE_TWIN_SHARE = 0.6, 0.1

# Once a repair has a solution: to find a smaller one, or one with no warning or private name.
SMALLER_MEND_SECONDS, UNBLEMISHED_MEND_SECONDS = 1.0, 4.0
REMENDING_SECONDS = 2.0  # for a healthy proof in which a deprecated name has been replaced
WORTH_SHARING_SECONDS = 8.0  # of work on one file's broken proofs, since workers must start
ENDLESS_SENTENCE_SHARE = 0.08  # for one sentence of a repair, if one is known not to end

UNBLEMISHED_SEARCH_SECONDS = 5.0
POLISHING_SECONDS = 4.0
# Of the time for polishing. What is left goes to checking the result.
SHORTENING_SHARE, NAMING_SHARE, FOLDING_SHARE = 0.2, 0.2, 0.15
_REPROVING_SHARE = 0.35

# These may run past the limit, so that what was found at the last moment is not lost.
OVERTIME_SECONDS = 2.0  # each for polishing, for testing premises, and for explaining a refusal
# In an editor, the user's Coq waits anyway.
EDITOR_AUDIT_SECONDS, EDITOR_RECHECK_SECONDS = 5.0, 2.0

LONG_SEARCH_SECONDS = 15

RECALL_SHARE = 0.4  # for running a proof that an earlier search has found
# For suggestions: running the candidates, searching from the goal, and polishing what that finds.
CHECKING_SECONDS, LOOK_AHEAD_SECONDS, LOOK_AHEAD_OVERTIME_SECONDS = 5.0, 2.0, 0.3
SUGGESTION_REFUTING_EFFORT = 0.004  # for each goal that a suggested step leaves
# For what an agent's script leaves: all the trials on one goal, and each of them.
PROSPECT_SECONDS, CLOSER_SECONDS = 1.0, 0.03
PROSPECT_EFFORT = 0.01  # for a counterexample to it


def refuting_effort(seconds: float) -> float:
    return min(REFUTING_EFFORT, _REFUTING_SHARE * seconds)


def reproving_seconds(polishing: float, moves: int) -> float:
    """Most searches for a plainer proof fail, and a short proof is not worth waiting for one."""
    return min(_REPROVING_SHARE * polishing, max(0.3, 0.03 * moves))


class RepairReserves(NamedTuple):
    """The seconds that mending leaves for what follows it."""

    holes: float  # for giving up just the goals that fail
    afresh: float  # a search afresh seldom finds a long proof, and keeps nothing of it


def repair_reserves(seconds: float, sentences: int) -> RepairReserves:
    return RepairReserves(0.08 * seconds, (0.3 if sentences <= 6 else 0.1) * seconds)


class SearchReserves(NamedTuple):
    """The seconds that a guided search leaves for what follows it."""

    partial: float  # for choosing a partial proof, if one is wanted
    diagonal: float  # a long search gains little near its end, so that part has other biases


def search_reserves(seconds: float) -> SearchReserves:
    return SearchReserves(min(0.6, 0.15 * seconds), 0.2 * seconds * (seconds > LONG_SEARCH_SECONDS))


def conjecturing_turns(seconds: float, *, is_recursive: bool) -> list[tuple[float, float]]:
    """The seconds that a search has left when each of its turns at conjecturing starts and ends.

    The search comes first, so that easy lemmas wait for nothing.
    """
    if not is_recursive:
        rest = seconds - min(1.0, 0.7 * seconds)
        return [(rest, 0.92 * rest), (0.5 * rest, 0.42 * rest)]
    rest = seconds - min(0.25, 0.3 * seconds)
    if seconds < 7:
        return [(rest, 0.72 * rest), (0.6 * rest, 0.05 * seconds)]
    # The search gets its first second in two parts, with a brief turn between them.
    return [(rest, rest - 0.3), (rest - 1.1, 0.72 * rest - 0.8), (0.6 * rest, 0.05 * seconds)]
