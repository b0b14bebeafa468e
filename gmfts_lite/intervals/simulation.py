"""Simulated errors in log rates for any horizon, joint across series, ages and years.

They can be added to any model's forecast, but their size is that of the recommended model's.
"""

import numpy as np

from ..checks import Array
from ..data.mortality import MortalityData
from ..models.converging.gaps import GAP_MEMORY, gaps_by_year
from ..models.converging.history import History
from .national import Source, level_errors, normal, pace_errors, yearly_errors
from .noise import SamplingNoise, dispersion

# The gaps' shocks are measured over this many years, so that sampling noise mostly cancels.
GAP_SPAN = 10
# Today's gap is a mean of past ones, whose average age is this many years.
GAP_HEAD_START = round(GAP_MEMORY / (1 - GAP_MEMORY))


class TrendErrors:
    """Errors in the underlying rates: each sex's national ones, plus each series' wandering gap.

    Args:
        data: The data known at the origin.
        shape: The horizon, and the number of paths.
        seed: The seed of the random numbers.
        pace_uncertainty: Multiplies the errors in the pace.
    """

    def __init__(
        self, data: MortalityData, shape: tuple[int, int], seed: int, pace_uncertainty: float
    ) -> None:
        history = History(data)
        # The errors have been growing since the last year that counted.
        skipped = history.years_left_out
        shape = (skipped + shape[0], shape[1])
        national = data.structure._all_cause_national_rows()
        rows, self._which = np.unique(national, return_inverse=True)
        loadings, weights = pace_errors(history, rows, shape, seed)
        sources = [(pace_uncertainty * loadings, weights)]
        sources += [source(history, rows, shape, seed) for source in (level_errors, yearly_errors)]
        *self._national, self._gaps = [
            (np.ascontiguousarray(loadings, np.float32), weights[skipped:])
            for loadings, weights in [*sources, _gap_errors(history, national, shape, seed)]
        ]

    def draw(self, step: int, ages: slice, draws: slice) -> Array:
        def errors_from(source: Source) -> Array:
            loadings, weights = source[0][:, ages], source[1][step, :, draws]
            return (loadings.reshape(-1, len(weights)) @ weights).reshape(*loadings.shape[:2], -1)

        errors = errors_from(self._gaps)
        errors += np.add.reduce([errors_from(source) for source in self._national])[self._which]
        return errors


class SimulatedErrors(TrendErrors):
    """`TrendErrors`, and the noise of the deaths among `exposure`, (series, step, age)."""

    def __init__(
        self, data: MortalityData, exposure: Array, draws: int, seed: int, pace_uncertainty: float
    ) -> None:
        super().__init__(data, (exposure.shape[1], draws), seed, pace_uncertainty)
        self._draws = draws
        self._noise = SamplingNoise(dispersion(data), exposure, seed)

    def count(self, through: int) -> int:
        return self._draws

    def factors(self, step: int, ages: slice, draws: slice) -> Array:
        errors = self.draw(step, ages, draws)
        return np.exp(errors, out=errors)

    def observe(self, rates: Array, step: int, ages: slice) -> Array:
        return self._noise.added_to(rates, step, ages)


def _gap_errors(history: History, national: Array, shape: tuple[int, int], seed: int) -> Source:
    """A random walk whose steps are sums of the past ones with standard normal weights.

    They have the covariance that the past steps had over all series and ages, with no matrix.
    """
    gaps, n = gaps_by_year(history, national), len(history.weights)
    span = min(GAP_SPAN, n // 2)
    steps = (gaps[:, span:] - gaps[:, : n - span]) / np.sqrt(max(span, 1) * (n - span))
    walk = normal((GAP_HEAD_START + shape[0], n - span, shape[1]), seed, 5)
    return steps.swapaxes(1, 2), walk.cumsum(axis=0, out=walk)[GAP_HEAD_START:]
