"""The paper's intervals, from the errors that the model made in the past."""

from ..checks import Array
from ..data.mortality import MIN_YEARS
from ..models.refits import Refits

# Fewer past errors than this give no interval.
MIN_ERRORS = 5


class PastErrors:
    """The paper's draws: the errors made from each earlier origin, each origin used once."""

    def __init__(self, refits: Refits, n_years: int) -> None:
        self._refits, self._n = refits, n_years

    def count(self, through: int) -> int:
        return self._n - MIN_YEARS - through if through < empirical_reach(self._n) else 0

    def factors(self, step: int, ages: slice, draws: slice) -> Array:
        return self._refits.ratios(self._n, step)[:, ages, draws]

    def observe(self, rates: Array, step: int, ages: slice) -> Array:
        return rates  # measured against observed rates, the errors hold the noise already


def empirical_reach(n_years: int) -> int:
    """The longest horizon with enough past errors."""
    return max(n_years - MIN_YEARS - MIN_ERRORS + 1, 0)
