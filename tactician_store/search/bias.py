"""How a guided search weighs one kind of work against another.

A cost is minus the logarithm of a chance, so costs add along a path.
"""

from typing import NamedTuple


class Bias(NamedTuple):
    """The weights of one guided search."""

    temper: float = 0.85  # how far the networks are believed
    path: float = 0.6  # how far what they said of a step counts against the goals below it
    step: float = 0.12  # for each step, whatever it is
    hardness: float = 0.0  # how far a goal's own hardness counts
    quick: float = 1.2  # for the time that the quick tactics take on a new goal
    ranking: float = 2.5  # for the time that ranking a goal's candidates takes
    # For saturation and case analysis, on top of what the networks say. The networks have learned
    # from short searches, in which a procedure is seldom given more time.
    procedures: float = -2.2
    longer: float = 2.4  # for giving a procedure that ran out of time eight times as much
    closing: float = -1.2  # for a tactic that leaves no work if it succeeds
    general: float = -2.0  # for an induction whose hypothesis is as general as it can be
    restated: float = 2.0  # for a goal that says no more than one that is open already


USUAL = Bias()
BRIEF = USUAL._replace(path=1.0, step=0.6)  # for a goal that has a proof, but a long one
# For spare cores. Alone, the second proves about as many lemmas as the first, but not the same.
LANES = (
    USUAL,
    USUAL._replace(hardness=0.5, procedures=-1.2),
    USUAL._replace(path=0.3, procedures=0.0),
    USUAL._replace(temper=0.55, path=1.0, step=0.6),
)
