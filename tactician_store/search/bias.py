"""How a guided search weighs one kind of work against another.

A cost is minus the logarithm of a chance, so costs add along a path.
"""

from typing import NamedTuple


class Bias(NamedTuple):
    temper: float = 0.85  # how far the networks are believed
    path: float = 1.0  # how far what they said of a step counts against the goals below it
    step: float = 0.25  # for each step, whatever it is
    hardness: float = 0.0  # how far a goal's own hardness counts
    quick: float = 1.8  # for the time that the quick tactics take on a new goal
    ranking: float = 2.8  # for the time that ranking a goal's candidates takes
    procedures: float = 0.0  # for saturation and case analysis, on top of what the networks say


USUAL = Bias()
# For spare cores: one goes deep, one leans on the procedures, and one goes wide.
LANES = (
    USUAL,
    USUAL._replace(path=0.5 * USUAL.path, step=0.1),
    USUAL._replace(procedures=-2.0),
    USUAL._replace(temper=0.55, step=0.6),
)
