"""A forecast of every series, and one series of it."""

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
import xarray as xr

from ..checks import Array, position, probability, warn, whole_number
from ..data.labelled import cube, tidy
from ..data.mortality import MIN_YEARS
from ..data.summing import SummingMatrix, summing_frame
from ..reconciliation.combination import Prediction
from .assumptions import assumptions, weights_used
from .options import parts_of
from .origin import Origin
from .routes import Passage, Route

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Forecast:
    """Forecast death rates of every series. Get one from `forecast`.

    Attributes:
        rate: The point forecasts, an xarray of (series, year, age).
        lower: The intervals' lower ends: None without intervals, NaN beyond their reach.
        upper: The intervals' upper ends.
        share: Each series' forecast share of the total exposure at that year and age.
        years: The forecast years.
        ages: The ages. The last includes all above it.
        data: The data that the forecast was made from. A scheme's has its reference's ages.
        model: The name of the model.
        method: The name of the method.
        coverage: The probability that each interval is meant to cover.
    """

    def __init__(self, origin: Origin, method: str, prediction: Prediction) -> None:
        options = origin.options
        self._origin, self._method = origin, options.methods[method]
        self.data, self.ages = origin.data, origin.data.ages
        self._history = origin.history
        self.model, self.method, self.coverage = options.model_name, method, options.coverage
        self.years = origin.data.years[-1] + np.arange(1, origin.horizon + 1)
        # Without intervals, a copy lets the larger array of which the points are a part be freed.
        point = prediction.point if options.intervals else prediction.point.copy()
        self.rate = self._labelled(point)
        self.lower = self._labelled(prediction.lower) if options.intervals else None
        self.upper = self._labelled(prediction.upper) if options.intervals else None

    @property
    def share(self) -> xr.DataArray:
        exposure = self.data.structure._add_up_exposure(self._origin.exposure)
        return self._labelled(exposure / exposure[0])

    @property
    def weights(self) -> dict[str, float]:
        """The weights of bottom-up and OLS in a combination; otherwise the method's own, 1."""
        names = [part if isinstance(part, str) else self.method for part in parts_of(self._method)]
        return dict(zip(names, self._origin.weights(self._method), strict=True))

    @property
    def year_weights(self) -> pd.Series:
        """How much each year of the data counted. Outlying years that were dropped have 0."""
        history = self._origin.history
        weights = weights_used(history, self._origin.options)
        return pd.Series(weights, pd.Index(history.years, name="year"), name="weight")

    def experience(self, coverage: float = 0.95) -> pd.DataFrame:
        """A scheme's actual deaths against those expected at its reference's observed rates.

        Args:
            coverage: The probability that the limits should cover the true ratio.

        Returns:
            Each series' `actual`, `expected`, their `ratio` with its `lower` and `upper`
            limits, the `credibility` (the share of the prior variance that the deaths removed),
            and the `factor` on the reference's rates that the forecast uses, as a mean over ages.
            ``.attrs["age_slope"]`` is the rise in the log factor for each year of age.
        """
        if self._origin.scheme is None:
            raise ValueError(
                "Experience is measured against a reference: forecast with reference=."
            )
        return self._origin.scheme.experience(probability("coverage", coverage))

    def series(self, /, **labels: str) -> "SeriesForecast":
        """One series, as in ``fc.series(region="Tohoku", sex="female")``; by default the total."""
        return SeriesForecast(self, self.data.structure.index(**labels))

    def summing_matrix(self, year: int, age: int) -> pd.DataFrame:
        """The forecast S for one year and age, (series, bottom series)."""
        return summing_frame(self.data.structure, self._origin.exposure[:, *self._at(year, age)])

    def incoherence(self) -> xr.DataArray:
        """Each rate less the rate that the bottom series imply for it, (series, year, age)."""
        structure, rate = self.data.structure, self.rate.values
        implied = [
            SummingMatrix(structure, exposure).aggregate(rate[structure.bottom, step])
            for step, exposure in enumerate(self._origin.exposure.swapaxes(0, 1))
        ]
        return self._labelled(rate - np.stack(implied, axis=1))

    def past_errors(self, horizon: int) -> xr.DataArray:
        """The base model's errors in log rates at this horizon, (series, origin, age).

        They are observed less forecast, from every earlier origin with at least five years.
        """
        origin = self._origin
        if origin.scheme:
            raise ValueError("A scheme with a reference has no past errors of its own.")
        longest = min(origin.options.horizon, origin.n_years - MIN_YEARS)
        step = whole_number("horizon", horizon, 1, longest) - 1
        errors = origin.refits.errors(origin.n_years, step).swapaxes(1, 2)
        origins = self.data.years[MIN_YEARS - 1 :][: errors.shape[1]]
        return cube(errors, self.data.structure, origins, self.ages).rename(year="origin")

    def paths(self, age: int) -> xr.DataArray:
        """The reconciled draws of the rates at one age, (series, year, draw).

        A draw is the same future in every series, year and age. Simulated draws leave out
        sampling noise. A combination's draws are the weighted mean of its parts'.
        """
        steps = np.arange(len(self.years))
        route = Route(steps, np.full(len(steps), position("age", age, self.ages)))
        draws = self._along(route, np.arange(len(self.rate))).draws().swapaxes(0, 1)
        if impossible := int((draws <= 0).sum()):
            warn(f"{impossible} drawn rate(s) are at or below zero. positive=True prevents this.")
        numbers = np.arange(draws.shape[-1])
        return cube(draws, self.data.structure, self.years, numbers).rename(age="draw")

    def to_frame(self) -> pd.DataFrame:
        """A tidy table of every series: level, attributes, year, age, rate, share, lower, upper."""
        arrays = {"rate": self.rate, "share": self.share, "lower": self.lower, "upper": self.upper}
        columns = {name: array.values for name, array in arrays.items() if array is not None}
        return tidy(self.data.structure, self.years, self.ages, **columns)

    def __repr__(self) -> str:
        return self._describe(f"{len(self.data.structure)} series")

    def _describe(self, what: str) -> str:
        options = self._origin.options
        intervals = f"{100 * self.coverage:g}% {options.intervals}" if options.intervals else "no"
        return (
            f"Forecast of {what}, {self.years[0]}-{self.years[-1]}, "
            f"{self.data._age_range()}\n"
            f"Model {self.model}, method {self.method}, {options.exposures} exposures, "
            f"{intervals} intervals\n"
            + "".join(f"{line}\n" for line in self._assumptions())
            + self.data._provenance()
        )

    def _assumptions(self) -> list[str]:
        origin = self._origin
        own = origin.scheme.summary() if origin.scheme else []
        return assumptions(origin.history, origin.options) + own

    def _along(self, route: Route, rows: Array, through: int = 0) -> Passage:
        """These series along a route, with the draws that reach its end and the step `through`."""
        through = int(route.steps.max(initial=through))
        return Passage(self._origin, self._method, self.rate.values, rows, route, through)

    def _at(self, year: int, age: int) -> tuple[int, int]:
        return position("year", year, self.years), position("age", age, self.ages)

    def _labelled(self, values: Array) -> xr.DataArray:
        return cube(values, self.data.structure, self.years, self.ages)


class SeriesForecast:
    """One series of a `Forecast`, which is what the actuarial functions take.

    Attributes:
        name: The name of the series.
        rate: The point forecasts, an xarray of (year, age).
        lower: The intervals' lower ends, or None.
        upper: The intervals' upper ends, or None.
        years: The forecast years.
        ages: The ages.
        forecast: The forecast of every series.
    """

    def __init__(self, forecast: Forecast, row: int) -> None:
        self.forecast, self._row = forecast, row
        self.name = forecast.data.structure.names[row]
        self.years, self.ages, self.rate = forecast.years, forecast.ages, forecast.rate[row]
        self.lower = None if forecast.lower is None else forecast.lower[row]
        self.upper = None if forecast.upper is None else forecast.upper[row]

    def to_frame(self) -> pd.DataFrame:
        """This series' rows of the forecast's tidy table."""
        size = self.rate.size
        rows = self.forecast.to_frame().iloc[self._row * size : (self._row + 1) * size]
        return rows.reset_index(drop=True)

    def plot(self, age: int | None = None, *, ax: "Axes | None" = None) -> "Axes":
        """Draw history and forecast: over time at one age, or else by age, one colour a year."""
        from ..plots.defaults import plot_over_time, plot_rates, rate_axes  # slow to import

        forecast, data = self.forecast, self.forecast.data
        if age is None:
            past = np.exp(data.smoothed_log_rate.values[self._row])
            ax = rate_axes(ax, self.name, data.simulated)
            return plot_rates(ax, self.ages, self.years, self.rate.values, past)
        at = position("age", age, self.ages)
        title = f"{self.name}, age {age}{'+' if age == self.ages[-1] else ''}"
        interval = None
        if self.lower is not None and self.upper is not None:
            interval = self.lower.values[:, at], self.upper.values[:, at]
        return plot_over_time(
            rate_axes(ax, title, data.simulated),
            (data.years, data.rate.values[self._row, :, at]),
            (self.years, self.rate.values[:, at]),
            interval,
            forecast.coverage,
            forecast.method,
        )

    def __repr__(self) -> str:
        return self.forecast._describe(self.name)

    def _along(self, route: Route) -> Passage:
        return self.forecast._along(route, np.array([self._row]))
