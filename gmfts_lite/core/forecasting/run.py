"""Run the whole method: base forecasts, exposures, reconciliation, intervals, combination."""

from collections.abc import Mapping, Sequence

import numpy as np

from ..data.counts import LEAST_EXPOSURE
from ..data.mortality import MIN_YEARS, MortalityData, check_data, counts_of
from ..data.window import Window
from ..intervals.empirical import empirical_reach
from ..models.registry import FORECASTERS, ModelFunction
from ..parallel import map_in_threads
from ..reconciliation.reconcilers import Reconciler
from .forecast_warnings import (
    impossible_among,
    pass_on,
    warn_of_far_moves,
    warn_of_impossible_rates,
    warn_of_missing_intervals,
    warn_of_the_history,
)
from .options import Options, Settings, resolve
from .origin import Origin
from .results import Forecast, origin_of


def forecast(
    data: MortalityData,
    horizon: int = 15,
    *,
    model: str | ModelFunction = "converging",
    method: str | Reconciler = "bottom_up",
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
    reference: MortalityData | None = None,
    rank: str = "n-1",
    first_error_origin: int | None = None,
) -> Forecast:
    """Forecast the death rates of every series. The defaults are the recommended method.

    Args:
        data: The history, from `load_data` or `read_mortality`.
        horizon: How many years to forecast.
        model: The recommended ``"converging"``; the paper's ``"multivariate"`` or
            ``"univariate"``; a standard model, ``"poisson_lee_carter"``, ``"cbd"``, ``"apc"`` or
            ``"m7"``; a benchmark, ``"random_walk"``, ``"lee_carter"``, ``"product_ratio"`` or
            ``"trend_gap"``; or your own function ``(data, horizon)`` that returns log rates,
            (series, horizon, age).
        method: ``"base"`` (not reconciled); ``"bottom_up"``, ``"ols"``, ``"wls"`` or ``"mint"``;
            a combination of bottom-up and OLS, ``"average"``, ``"envelope"`` or ``"weighted"``;
            or your own function ``(base, summing, errors)`` that returns the bottom rates.
            `base` is (series, age, column), with the point forecast in column 0 and its draws
            after it; `summing` is a `SummingMatrix`; ``errors()`` gives the past one-step errors,
            (series, age, origin).
        exposures: How to forecast the summing matrix: ``"cohort"`` moves shares along the
            cohorts; ``"survival"`` also lets them die at the forecast rates. ``"auto"`` is
            cohort for the paper's two models and survival for the rest.
        intervals: ``"empirical"`` (from past errors), ``"simulated"`` or None. ``"auto"`` is
            empirical for the paper's two models and simulated for the rest.
        coverage: The probability that each interval should cover the observed rate.
        components: For the paper's models, K or its rule, as in `mfpca`.
        joint: For the multivariate model, the attributes in which the series that are modelled
            together may differ. By default sex, and at a level without sex, all of them.
        positive: Whether to hold each reconciled bottom rate at a tenth of its base forecast or
            more. The result stays coherent. Without it, a rate at or below zero gives a warning.
        draws: The number of simulated paths. The intervals of rates use the first 1,000;
            prices and portfolios use them all.
        seed: The seed of the simulation.
        long_term_rate: For the recommended model, the yearly fall in log rates to which the
            recent pace converges, up to age 75. It tapers to nothing at 110. The default, 0.0175,
            was chosen with hindsight: a basis should state its own.
        year_weights: How much some years count, from 0 to 1, as in ``{2020: 0, 2021: 0}``. The
            recommended model weighs each other year itself: less if it lies over 3% from its
            trend, and not at all from 9%. It follows the fourth such year in a row as a lasting
            step. ``{}`` turns that search off, and every year counts in full.
        pace_uncertainty: Multiplies the simulated errors in the future pace of improvement.
        reference: A large population, for data too small to show its own trend. The model
            forecasts the reference, by sex, and the data's deaths set its level against that,
            with credibility. The forecast has the reference's ages, and starts after the last
            year of either table. `Forecast.experience` gives actual over expected deaths.
        rank: Where the limit u is read among N sorted draws: ``"n-1"`` at 1 + (N - 1) u, as NumPy
            and R do, or ``"n+1"`` at (N + 1) u. With few draws, only the second covers as much
            as it says. It applies to the intervals of prices too.
        first_error_origin: The first origin whose past errors count, in empirical intervals and
            in the methods that learn from errors. By default the data's fifth year. An interval
            needs five errors, less one for each origin left out, but at least three.

    Returns:
        The rates and intervals of every series. Printing it says what was assumed.
    """
    settings = Settings.among(locals())
    check_data(data, MIN_YEARS if reference is None else 1, "A forecast without a reference=")
    if exposures == "observed":
        raise ValueError(
            "exposures='observed' needs the future, so only backtest has it. "
            "Choose from: 'auto', 'cohort', 'survival'."
        )
    if reference is not None:
        return FORECASTERS["reference"](data, reference, horizon, model, method, settings)
    n = len(data.years)
    (options,) = resolve(data, n, horizon, [model], [method], settings)
    reach = empirical_reach(n, options.errors_from)
    if method == "envelope" and options.intervals == "empirical" and options.horizon > reach:
        raise ValueError(
            f"The envelope's point forecast is made from intervals, and with {n} years of data "
            f"the empirical ones reach a horizon of {reach}. Use intervals='simulated'."
        )
    (result,) = forecast_from_origins(data, [n], [options])
    warn_of_the_history(origin_of(result), "This")
    return result


def forecast_from_origins(
    data: MortalityData, lengths: Sequence[int], each_model: list[Options]
) -> list[Forecast]:
    """Every model's and method's forecast from the first n years, for each n in `lengths`."""
    windows = [Window(data, n, each_model[0].year_weights) for n in lengths]
    forecasts = [fc for options in each_model for fc in _with_one_model(data, windows, options)]
    warn_of_missing_intervals(data, lengths[0], each_model)
    finish(forecasts)
    return forecasts


def finish(forecasts: list[Forecast]) -> None:
    """The last steps of any call that forecasts."""
    origins = list(dict.fromkeys(map(origin_of, forecasts)))
    found = [
        impossible_among(rates, origin, method)
        for origin in origins
        for method, rates in origin.points.items()
    ]
    warn_of_far_moves(origins)
    warn_of_impossible_rates(forecasts[0], "point forecast(s)", found)
    for options in {origin.options.model.name: origin.options for origin in origins}.values():
        options.keep_users_functions()


def _with_one_model(data: MortalityData, windows: list[Window], options: Options) -> list[Forecast]:
    last, first = options.refits(windows[-1], len(data.years)), len(windows[0].years)
    lengths = range(first, len(last.window.years) + 1)
    if options.points_need_past_errors:
        lengths = range(options.errors_from, lengths.stop)
    # Held until the end, so that the store cannot lose a fit that a later origin needs.
    fits = last.fit_each(lengths)
    pass_on([text for fit in fits[-len(windows) :] for text in fit.warnings], len(windows))
    known = counts_of(data).known_exposure() if options.exposures == "observed" else None

    def from_origin(window: Window) -> list[Forecast]:
        observed = None
        if known is not None:
            ahead = known[:, len(window.years) :]
            observed = np.maximum(ahead[:, : options.horizon], LEAST_EXPOSURE)
        origin = Origin(options.refits(window, len(data.years)), options, observed)
        return [Forecast(origin, method) for method in options.methods]

    return [fc for each in map_in_threads(from_origin, windows, "Backtesting") for fc in each]
