"""Warn of the forecasts that look sound and may not be."""

import numpy as np

from ..checks import listed_years, warn
from ..data.mortality import MortalityData
from ..intervals.empirical import MIN_ERRORS, empirical_reach
from ..models.catalogue import RECOMMENDED
from ..models.converging.trend import LONG_TERM_RATE
from ..models.shocks import LONGEST_RUN, national_shocks
from .assumptions import SHORT_HISTORY
from .options import Options
from .results import Forecast

# With fewer deaths a year in a sex, chance alone moves a price by about one per cent or more.
SMALL_TABLE_DEATHS = 1000
# Reconciliation settles small disagreements. One that moves the total this far has gone wrong.
FAR_MOVE = 1.5


def pass_on(doubts: list[str], n_origins: int) -> None:
    """Give a model's own warnings. Of a backtest's, the last stands for them all."""
    if n_origins > 1 and len(doubts) > 1:
        doubts = [f"{doubts[-1]} Earlier origins gave {len(doubts) - 1} more such warning(s)."]
    for doubt in doubts:
        warn(doubt)


def warn_of_last_years(data: MortalityData, model: str) -> None:
    """Warn if the data ends in outlying years that the user has not weighed."""
    shocks, counted = national_shocks(data), data.year_weights > 0
    ordinary = np.flatnonzero(counted & ~shocks.outlying)[-1]
    weighed = data._given_weights or {}
    last = [t for t in range(ordinary + 1, len(counted)) if shocks.outlying[t]]
    if not (last := [t for t in last if data.years[t] not in weighed]):
        return
    years, sizes = data.years[last], ", ".join(f"{np.expm1(shocks.miss[t]):+.0%}" for t in last)
    found = f"The data ends in outlying years: {listed_years(years)} ({sizes} against the trend)."
    if model != RECOMMENDED:
        dropped = dict.fromkeys(years.tolist(), 0)
        warn(f"{found} The model takes them for trend. year_weights={dropped} leaves them out.")
    elif data._given_weights is not None:
        warn(f"{found} They count in full, since year_weights is given and does not name them.")
    else:
        warn(
            f"{found} They are left out, so the forecast goes on from {data.years[ordinary]} and "
            f"assumes that none of the change lasts. If it does, it is followed after "
            f"{LONGEST_RUN + 1} years in a row. year_weights= decides otherwise."
        )


def warn_of_a_small_table(data: MortalityData, subject: str) -> None:
    structure = data.structure
    rows = np.unique(structure._all_cause_national_rows())
    deaths = structure.add_up(data._usable_counts()[0].sum(axis=(1, 2)))[rows]
    if (a_year := deaths.min() / data._has_data.sum()) < SMALL_TABLE_DEATHS:
        warn(
            f"{subject} is a small table, with {a_year:.0f} deaths a year in "
            f"{structure.names[rows[deaths.argmin()]]}, so its own trend is mostly noise. Take "
            "the trend from a larger population with forecast(data, horizon, reference=nation)."
        )


def warn_of_a_short_history(forecast: Forecast, options: Options) -> None:
    """Warn if the pace rests on a long-term rate that the user has not chosen."""
    if options.model_name != RECOMMENDED or options.long_term_rate is not None:
        return
    if (n := np.count_nonzero(forecast.year_weights)) < SHORT_HISTORY:
        warn(
            f"Only {n} years count, so the pace of improvement is mostly the default long-term "
            f"rate, {LONG_TERM_RATE:.2%} a year, and not this population's. If its mortality has "
            "stalled, prices come out some per cent too high. Choose a long_term_rate=, or give "
            "a reference= with a longer history."
        )


def warn_of_far_moves(forecasts: list[Forecast]) -> None:
    """Warn if least squares put the total far from both its own forecast and its parts'."""
    for fc in (fc for fc in forecasts if fc.method in ("ols", "wls", "mint")):
        origin, total = fc._origin, fc.rate.values[0]
        parts = (origin.exposure * origin.base[origin.structure.bottom]).sum(axis=0)
        parts /= origin.structure._add_up_exposure(origin.exposure)[0]
        low, high = np.sort([origin.base[0], parts], axis=0)
        for step, age in np.argwhere((total > FAR_MOVE * high) | (total < low / FAR_MOVE)):
            times = total[step, age] / parts[step, age]
            warn(
                f"The method {fc.method!r} makes the total {times:.2g}"
                f" times bottom-up's at age {fc.ages[age]} in {fc.years[step]}. Look for a series "
                "with no deaths or wild forecasts, or use method='bottom_up'."
            )
            return


def warn_of_missing_intervals(data: MortalityData, n: int, each_model: list[Options]) -> None:
    reach = empirical_reach(n)
    if any(options.intervals == "empirical" and options.horizon > reach for options in each_model):
        warn(
            f"An empirical interval needs {MIN_ERRORS} past errors. From {data.years[n - 1]} "
            f"there are too few beyond a horizon of {reach}, so those intervals are NaN "
            "and are left out of any scores. "
            "intervals='simulated' reaches any horizon."
        )


def warn_of_impossible_rates(forecasts: list[Forecast]) -> None:
    found = []
    for name, what in (("rate", "point forecast(s)"), ("lower", "lower limit(s)")):
        arrays = [(fc, getattr(fc, name)) for fc in forecasts if getattr(fc, name) is not None]
        cells = [(fc, np.argwhere(a.values <= 0)) for fc, a in arrays if (a.values <= 0).any()]
        if count := sum(len(where) for _, where in cells):
            fc, (row, step, age) = next((fc, where[0]) for fc, where in cells)
            found.append(
                f"{count} {what}, such as {fc.model} {fc.method} for "
                f"{fc.data.structure.names[row]} at age {fc.ages[age]} in {fc.years[step]}"
            )
    if found:
        warn(
            f"Reconciliation gave rates at or below zero: {'; '.join(found)}. "
            "positive=True prevents this."
        )
