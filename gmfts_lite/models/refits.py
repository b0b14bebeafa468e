"""A model's forecasts from each origin, and their errors. Each fit is computed once."""

from collections.abc import Hashable, Iterable
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..checks import Array, holding_warnings
from ..data.mortality import MIN_YEARS, MortalityData
from ..parallel import map_in_threads
from ..smoothing.filling import fill_over_years
from .catalogue import Model

# The fits of this many models stay with the data. Japan's take 55 MB for each at 15 years.
_MODELS_KEPT = 2


class Fitted(NamedTuple):
    """A model's log rates from one origin, and the warnings that it gave."""

    log_rates: Array
    doubts: list[str]


class Refits:
    """One model, fitted to the first n years of the data for any n. Years count from 0.

    Args:
        key: Names the model and its options, if later calls on this data may reuse the fits.
    """

    def __init__(
        self, data: MortalityData, model: Model, horizon: int, key: Hashable | None = None
    ) -> None:
        self.data, self.model, self.horizon = data, model, horizon
        self._forecasts: dict[int, Fitted] = {}
        self._ratios: dict[int, Array] = {}
        if key is not None:
            key = (key, horizon, len(data.years), repr(data._given_weights))
            self._forecasts, self._ratios = data._fits[key] = data._fits.pop(key, ({}, {}))
            for old in list(data._fits)[:-_MODELS_KEPT]:
                data._fits.pop(old, None)

    @cached_property
    def log_observed(self) -> Array:
        """Where nobody died the log rate does not exist, and the smoothed one stands in."""
        rate, smoothed = self.data._rate_with_noise, self.data.smoothed_log_rate.values
        logs = np.log(rate, out=smoothed.copy(), where=rate > 0)
        return fill_over_years(logs, self.data.year_weights)

    def fit(self, lengths: Iterable[int]) -> None:
        """Fit the model to each of these numbers of years."""
        new = [n for n in lengths if n not in self._forecasts]
        self._forecasts.update(zip(new, map_in_threads(self._fit, new, "Fitting"), strict=True))

    def log_base(self, n: int) -> Array:
        """The log base forecasts from the first n years, (series, step, age)."""
        return self._forecasts[n].log_rates

    def doubts(self, n: int) -> list[str]:
        return self._forecasts[n].doubts

    def errors(self, n: int, step: int) -> Array:
        """The errors in log rates at this step, as known after n years, (series, age, origin)."""
        lengths = range(MIN_YEARS, n - step)
        self.fit(lengths)
        errors = [self.log_observed[:, m + step] - self.log_base(m)[:, step] for m in lengths]
        return np.stack(errors, axis=-1)

    def ratios(self, n: int, step: int) -> Array:
        """The exponentials of `errors`. Later origins only add to them, so they are kept."""
        count = n - step - MIN_YEARS
        if step not in self._ratios or self._ratios[step].shape[-1] < count:
            last = max(n, *list(self._forecasts))
            self._ratios[step] = np.exp(self.errors(last, step))
        return self._ratios[step][..., :count]

    def _fit(self, n: int) -> Fitted:
        data = self.data
        # From an earlier origin, only the years that the data can check are needed.
        horizon = min(self.horizon, len(data.years) - n) or self.horizon
        origin = data.years[n - 1]
        with holding_warnings() as doubts:
            log_rates = np.asarray(self.model(data._until(origin), horizon), dtype=float)
        shape = (len(data.structure), horizon, len(data.ages))
        if log_rates.shape != shape:
            raise ValueError(
                f"A model must return log rates of the shape (series, horizon, age) = {shape}, "
                f"not {log_rates.shape}."
            )
        if not (np.abs(log_rates) < 300).all():
            row = np.argwhere(~(np.abs(log_rates) < 300))[0, 0]
            raise ValueError(
                f"From {origin}, the model's log rates for {data.structure.names[row]} are not "
                "finite or have exploded. Try a shorter horizon or another model."
            )
        return Fitted(log_rates, doubts)
