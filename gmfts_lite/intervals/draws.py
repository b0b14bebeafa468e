"""What a source of draws offers, and their quantiles."""

from typing import Protocol

import numpy as np

from ..checks import Array

INTERVALS = ("empirical", "simulated", None)


class ErrorDraws(Protocol):
    """A source of errors in log rates that belong together across series, ages and years."""

    def count(self, through: int) -> int:
        """How many draws reach this step; 0 if there are too few to use."""

    def factors(self, step: int, ages: slice, draws: slice) -> Array:
        """exp(error) for a range of the draws, (series, age, draw). The first reach furthest."""

    def observe(self, rates: Array, step: int, ages: slice) -> Array:
        """Draws of the rates that will be observed, from the reconciled draws."""


def central_interval(draws: Array, coverage: float) -> tuple[Array, Array]:
    """The quantiles along the last axis that leave equal tails. NaN if there are no draws.

    They equal those of `numpy.quantile`, which takes several times as long as one sort.
    """
    count = draws.shape[-1]
    if not count:
        return np.full(draws.shape[:-1], np.nan), np.full(draws.shape[:-1], np.nan)
    ordered = np.sort(draws, axis=-1)

    def quantile(probability: float) -> Array:
        below, fraction = divmod((count - 1) * probability, 1)
        low, high = ordered[..., int(below)], ordered[..., min(int(below) + 1, count - 1)]
        return low + fraction * (high - low)

    return quantile((1 - coverage) / 2), quantile((1 + coverage) / 2)
