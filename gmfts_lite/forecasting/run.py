"""Run the whole method: base forecasts, exposures, reconciliation, intervals, combination."""

from collections.abc import Mapping, Sequence
from functools import partial

from ..data.mortality import MIN_YEARS, MortalityData
from ..intervals.empirical import empirical_reach
from ..models.catalogue import Model
from ..models.refits import Refits
from ..parallel import map_in_threads
from ..reconciliation.combination import Prediction
from ..reconciliation.reconcilers import Reconciler
from .doubts import (
    pass_on,
    warn_of_a_short_history,
    warn_of_a_small_table,
    warn_of_far_moves,
    warn_of_impossible_rates,
    warn_of_last_years,
    warn_of_missing_intervals,
)
from .options import Options, Settings, check_data, resolve
from .origin import Origin
from .results import Forecast
from .scheme import Scheme


def forecast(
    data: MortalityData,
    horizon: int = 15,
    *,
    model: str | Model = "converging",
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
        year_weights: How much some years count, from 0 to 1, as in ``{2020: 0, 2021: 0}``. By
            default the recommended model finds outlying years and drops them; with weights, even
            ``{}``, it does not. The fourth outlying year in a row is followed as a lasting step.
        pace_uncertainty: Multiplies the simulated errors in the future pace of improvement.
        reference: A large population, for data too small to show its own trend. The model
            forecasts the reference, by sex, and the data's deaths set its level against that,
            with credibility. The forecast has the reference's ages, and starts after the last
            year of either table. `Forecast.experience` gives actual over expected deaths.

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
        return _forecast_scheme(data, reference, horizon, model, method, settings)
    n = len(data.years)
    (options,) = resolve(data, n, horizon, [model], [method], settings)
    reach = empirical_reach(n)
    if method == "envelope" and options.intervals == "empirical" and options.horizon > reach:
        raise ValueError(
            f"The envelope's point forecast is made from intervals, and with {n} years of data "
            f"the empirical ones reach a horizon of {reach}. Use intervals='simulated'."
        )
    (result,) = forecast_from_origins(data, [n], [options])
    warn_of_last_years(result.data, options.model_name)
    warn_of_a_small_table(result.data, "This")
    warn_of_a_short_history(result, options)
    return result


def _forecast_scheme(
    data: MortalityData,
    reference: MortalityData,
    horizon: int,
    model: str | Model,
    method: str | Reconciler,
    settings: Settings,
) -> Forecast:
    check_data(reference, MIN_YEARS, "A reference")
    settings = settings.settled("survival", "simulated")
    (options,) = resolve(reference, len(reference.years), horizon, [model], [method], settings)
    scheme = Scheme(data, reference, options)
    origin = Origin(scheme.refits, len(scheme.data.years), options, scheme)
    (result,) = (Forecast(origin, *item) for item in origin.predict().items())
    pass_on(scheme.doubts, 1)
    scheme.warn_of_doubts(data)
    warn_of_last_years(scheme.reference, options.model_name)
    warn_of_a_small_table(scheme.reference, "The reference")
    warn_of_a_short_history(result, options)
    warn_of_impossible_rates([result])
    return result


def forecast_from_origins(
    data: MortalityData, lengths: Sequence[int], each_model: list[Options]
) -> list[Forecast]:
    """Every model's and method's forecast from the first n years, for each n in `lengths`."""
    forecasts = []
    # Smooth now, on every core. The first refit would do it on one, while the others waited.
    _ = data._own_curves
    for options in each_model:
        weighted = data._weighted(options.year_weights)
        refits = Refits(weighted, options.model, options.horizon, options.model_key)
        refits.fit(range(MIN_YEARS, lengths[-1] + 1) if options.uses_past_errors else lengths)
        pass_on([doubt for n in lengths for doubt in refits.doubts(n)], len(lengths))
        run = partial(_predict, refits, options)
        for origin, predictions in map_in_threads(run, lengths, "Backtesting"):
            forecasts += [Forecast(origin, *item) for item in predictions.items()]
    warn_of_missing_intervals(data, lengths[0], each_model)
    warn_of_far_moves(forecasts)
    warn_of_impossible_rates(forecasts)
    return forecasts


def _predict(refits: Refits, options: Options, n: int) -> tuple[Origin, dict[str, Prediction]]:
    origin = Origin(refits, n, options)
    return origin, origin.predict()
