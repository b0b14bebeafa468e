"""The expanding-window study: forecast from each of the last origins, and score the results."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ..actuarial.contract import Contract, spot_forces
from ..checks import Array, one_of, position, probability, warn, whole_number
from ..data.mortality import MIN_YEARS, MortalityData
from ..forecasting.options import Settings, check_data, resolve
from ..forecasting.results import Forecast
from ..forecasting.run import forecast_from_origins
from ..models.catalogue import PAPER_MODELS, Model
from ..parallel import map_in_threads
from ..reconciliation.reconcilers import Reconciler
from .prices import forecast_and_realised
from .scores import MEASURES, cell_scores, log_or_nan

PAPER_METHODS = ("base", "bottom_up", "ols", "average", "envelope")


class Study:
    """Forecasts from several origins, and the data that tests them. Get one from `backtest`.

    Attributes:
        data: The data, test years included.
        models: The names of the models.
        methods: The names of the methods.
        origins: The last year that each forecast saw.
    """

    def __init__(self, data: MortalityData, forecasts: list[Forecast]) -> None:
        self.data = data
        self.models = list(dict.fromkeys(fc.model for fc in forecasts))
        self.methods = list(dict.fromkeys(fc.method for fc in forecasts))
        self.origins = np.unique([fc.data.years[-1] for fc in forecasts])
        self._forecasts: dict[tuple[str, str], list[Forecast]] = {}
        for fc in forecasts:
            self._forecasts.setdefault((fc.model, fc.method), []).append(fc)
        self._accuracy: dict[str, pd.DataFrame] = {}

    def forecast(self, model: str, method: str, origin: int) -> Forecast:
        """The forecast that one model and method made from one origin."""
        key = one_of("model", model, self.models), one_of("method", method, self.methods)
        return self._forecasts[key][position("origin", origin, self.origins)]

    def accuracy(self, scale: str = "rate") -> pd.DataFrame:
        """A table of model, method, level, horizon, mfe, mafe, interval_score and coverage.

        Errors are observed less forecast. Each series is averaged over its ages and origins,
        and then each level over its series. Cells that are missing or have no exposure are left
        out, and on the log scale so are those with no deaths.

        Args:
            scale: ``"rate"`` or ``"log"``.
        """
        if one_of("scale", scale, ("rate", "log")) not in self._accuracy:
            each = list(self._forecasts.values())
            scored = map_in_threads(lambda forecasts: self._score(forecasts, scale), each)
            self._accuracy[scale] = pd.concat([table for table, _ in scored], ignore_index=True)
            if impossible := sum(count for _, count in scored):
                warn(
                    f"{impossible} cell(s) have a forecast or a limit at or below zero, which has "
                    "no log. The measures that need it leave those cells out."
                )
        return self._accuracy[scale].copy()

    def summary(self, scale: str = "rate", statistic: str = "mean") -> pd.DataFrame:
        """`accuracy` with its ``"mean"`` or ``"median"`` taken over the horizons.

        A horizon at which a measure is NaN, for want of intervals, is left out of that measure.
        """
        groups = self.accuracy(scale).groupby(["model", "method", "level"], sort=False)
        statistic = one_of("statistic", statistic, ("mean", "median"))
        return groups[list(MEASURES)].agg(statistic).reset_index()

    def prices(
        self,
        age: int = 65,
        term: int = 15,
        *,
        force_of_interest: float | None = None,
        interest_rate: float | None = None,
        yield_curve: ArrayLike | None = None,
        coverage: float | None = None,
    ) -> pd.DataFrame:
        """Forecast prices of a temporary annuity in arrears, beside the values then realised.

        The realised value is the price on the rates that were observed along the cohort's
        diagonal, so only origins with `term` years after them count. It is NaN if one of those
        rates is missing. It holds the luck of who died, which simulated intervals leave out:
        expect them to miss often in small series. Interest is given as in `annuity`.

        Args:
            age: The exact age at purchase.
            term: The most payments that can be made. At most the backtest's horizon.
            coverage: The probability that the interval should cover. By default the backtest's.
                With 0.99, `upper` is the 99.5% quantile.

        Returns:
            A row for each model, method, origin and series, with its level, attributes, price,
            lower, upper, realised and error, which is price / realised - 1.
        """
        every = [fc for forecasts in self._forecasts.values() for fc in forecasts]
        ages, horizon = self.data.ages, len(every[0].years)
        term = whole_number("term", term, 1, horizon, f"The backtest's horizon is {horizon}.")
        why = f"The life must stay below the last age, {ages[-1]}, for the whole term."
        age = whole_number("age", age, ages[0], ages[-1] - term, why)
        forces = spot_forces(force_of_interest, interest_rate, yield_curve)
        contract = Contract.checked(age, term, forces)
        coverage = every[0].coverage if coverage is None else probability("coverage", coverage)
        tables = [
            forecast_and_realised(fc, self._observed(fc), contract, coverage)
            for fc in every
            if len(fc.years) >= term
        ]
        return pd.concat(tables, ignore_index=True)

    def __repr__(self) -> str:
        return (
            f"Backtest of {len(self.data.structure)} series from the origins "
            f"{self.origins[0]}-{self.origins[-1]}\nModels: {', '.join(self.models)}\n"
            f"Methods: {', '.join(self.methods)}\n{self.data._provenance()}"
        )

    def _observed(self, forecast: Forecast) -> Array:
        return self.data._rate_with_noise[:, forecast.years - self.data.years[0]]

    def _score(self, forecasts: list[Forecast], scale: str) -> tuple[pd.DataFrame, int]:
        """One model and method's accuracy, and how many of its cells have no log."""
        structure, first = self.data.structure, forecasts[0]
        totals = np.zeros((len(MEASURES), len(structure), len(first.years)))
        counts, impossible = totals.copy(), 0
        for fc in forecasts:
            arrays = [self._observed(fc), fc.rate.values]
            for end in (fc.lower, fc.upper):
                arrays.append(np.full(fc.rate.shape, np.nan) if end is None else end.values)
            if scale == "log":
                impossible += int((np.array(arrays[1:]) <= 0).any(axis=0).sum())
                arrays = [log_or_nan(array) for array in arrays]
            actual, point, lower, upper = arrays
            scores = cell_scores(actual, point, lower, upper, fc.coverage)
            totals[..., : len(fc.years)] += np.nansum(scores, axis=-1)
            counts[..., : len(fc.years)] += np.isfinite(scores).sum(axis=-1)
        by_series: Array = totals / np.where(counts > 0, counts, np.nan)
        labels = pd.MultiIndex.from_product(
            [structure.table["level"], range(1, len(first.years) + 1)], names=["level", "horizon"]
        )
        table = pd.DataFrame(by_series.reshape(len(MEASURES), -1).T, labels, list(MEASURES))
        table = table.groupby(level=["level", "horizon"], sort=False).mean().reset_index()
        table.insert(0, "method", first.method)
        table.insert(0, "model", first.model)
        return table, impossible


def backtest(
    data: MortalityData,
    horizon: int = 15,
    *,
    models: str | Model | Sequence[str | Model] = PAPER_MODELS,
    methods: str | Reconciler | Sequence[str | Reconciler] | None = None,
    first_origin: int | None = None,
    last_origin: int | None = None,
    exposures: str = "auto",
    intervals: str | None = "auto",
    coverage: float = 0.8,
    components: int | str | None = None,
    joint: str | Sequence[str] | None = None,
    positive: bool = False,
    draws: int = 1000,
    seed: int = 0,
    long_term_rate: float | None = None,
    year_weights: Mapping[int, float] | None = None,
    pace_uncertainty: float = 1.0,
) -> Study:
    """Forecast from each of the last origins as if the later years were unknown.

    The defaults are the paper's study. To test the recommended forecast, pass
    ``models="converging", methods="bottom_up"``. Options not listed here are those of `forecast`.

    Args:
        data: The history, test years included.
        horizon: The longest horizon.
        models: Names of models, or your own functions. Each is paired with every method. By
            default the paper's two, ``"univariate"`` and ``"multivariate"``.
        methods: Names of methods, or your own functions. By default the paper's five, less the
            envelope if there are no intervals.
        first_origin: The last year that the first forecast sees. By default `horizon` years
            before the end of the data, which is the latest that it can be.
        last_origin: The last year that the last forecast sees. By default the last but one.
        exposures: As in `forecast`, or ``"observed"`` for the true exposures of the test years.

    Returns:
        The forecasts from every origin, with their accuracy and their prices.
    """
    settings = Settings.among(locals())
    check_data(data, MIN_YEARS + 1, "A backtest")
    n, why = len(data.years), f"The first forecast needs {MIN_YEARS} years of data."
    first = n - whole_number("horizon", horizon, 1, n - MIN_YEARS, why)
    if first_origin is not None:
        first = (
            position("first_origin", first_origin, data.years[MIN_YEARS - 1 : first]) + MIN_YEARS
        )
    last = n - 1
    if last_origin is not None:
        last = first + position("last_origin", last_origin, data.years[first - 1 : -1])
    if data.bands:
        warn(
            "These single ages were ungrouped from bands, so they are smoother than real ones. To "
            "keep the scores from flattering, each band's deaths are shared out at random again."
        )
    if methods is None:
        methods = [method for method in PAPER_METHODS if intervals or method != "envelope"]
    each_model = resolve(data, first, horizon, models, methods, settings)
    return Study(data, forecast_from_origins(data, range(first, last + 1), each_model))
