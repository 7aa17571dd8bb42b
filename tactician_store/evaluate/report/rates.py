"""Shares of a total, with their uncertainty."""

from dataclasses import dataclass
from math import sqrt
from statistics import NormalDist

_Z = NormalDist().inv_cdf(0.975)


@dataclass(frozen=True)
class Rate:
    """Lemmas proved, as a number and as a fraction with its 95% interval."""

    proved: int
    rate: float
    interval: tuple[float, float]


def rate_of(proved: int, lemmas: int) -> Rate:
    rate = proved / lemmas if lemmas else 0.0
    return Rate(proved, rate, wilson(rate, lemmas))


def wilson(rate: float, trials: int) -> tuple[float, float]:
    """The 95% Wilson score interval, which stays sound for few trials and near 0 or 1."""
    if trials == 0:
        return 0.0, 1.0
    weight = _Z**2 / trials
    centre = (rate + weight / 2) / (1 + weight)
    half = sqrt(weight * (rate * (1 - rate) + weight / 4)) / (1 + weight)
    return (centre - half if rate > 0 else 0.0), (centre + half if rate < 1 else 1.0)
