"""Score a backtest's forecasts against the rates that were then observed."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..checks import Array, warn
from ..data.mortality import MortalityData, observed_rates
from ..forecasting.forecast_warnings import Impossible, impossible_among, warn_of_impossible_rates
from ..forecasting.results import Forecast, origin_of
from ..parallel import map_in_threads
from .scores import MEASURES, cell_scores, log_or_nan


class Scored(NamedTuple):
    """One forecast's `MEASURES`, summed and counted over the ages, (measure, series, horizon)."""

    totals: Array
    counts: Array
    without_log: int
    impossible: Impossible


def observed_in(data: MortalityData, forecast: Forecast) -> Array:
    first = forecast.years[0] - data.years[0]
    return observed_rates(data)[:, first : first + len(forecast.years)]


def accuracy_table(
    data: MortalityData, each: list[list[Forecast]], scale: str, owner: object
) -> pd.DataFrame:
    """`Study.accuracy`, from each model and method's forecasts in the order of their origins."""
    lasts = {origin_of(forecasts[-1]) for forecasts in each}
    # The last origin's past fits serve all. They are made on every core, and held until the end.
    held = [origin.errors() for origin in lasts if origin.options.intervals]

    def score_one_origin(forecasts: tuple[Forecast, ...]) -> list[Scored]:
        return [_score(fc, observed_in(data, fc), scale) for fc in forecasts]

    by_origin = map_in_threads(score_one_origin, list(zip(*each, strict=True)), "Scoring")
    del held
    by_method = list(zip(*by_origin, strict=True))
    every = [scored for own in by_method for scored in own]
    warn_of_impossible_rates(owner, "lower limit(s)", [scored.impossible for scored in every])
    if without_log := sum(scored.without_log for scored in every):
        warn(
            f"{without_log} cell(s) have a forecast or a limit at or below zero, which has "
            "no log. The measures that need it leave those cells out."
        )
    tables = [_by_level(own[0], scored) for own, scored in zip(each, by_method, strict=True)]
    return pd.concat(tables, ignore_index=True)


def _score(forecast: Forecast, observed: Array, scale: str) -> Scored:
    origin = origin_of(forecast)
    point = origin.points[forecast.method]
    limits = np.full((2, *point.shape), np.nan)
    if origin.options.intervals:
        limits = origin.limits(origin.options.methods[forecast.method])
    impossible, without_log = impossible_among(limits[0], origin, forecast.method), 0
    if scale == "log":
        without_log = int(((point <= 0) | (limits <= 0).any(axis=0)).sum())
        observed, point, limits = map(log_or_nan, (observed, point, limits))
    scores = cell_scores(observed, point, limits[0], limits[1], forecast.coverage)
    known = np.isfinite(scores)
    scores[~known] = 0
    return Scored(scores.sum(axis=-1), known.sum(axis=-1), without_log, impossible)


def _by_level(first: Forecast, by_origin: Sequence[Scored]) -> pd.DataFrame:
    """Average each series over its ages and origins, and then each level over its series."""
    totals, counts = np.zeros((2, *by_origin[0].totals.shape))
    for scored in by_origin:
        horizon = scored.totals.shape[-1]
        totals[..., :horizon] += scored.totals
        counts[..., :horizon] += scored.counts
    by_series = totals / np.where(counts > 0, counts, np.nan)
    levels, horizons = first.data.structure.table["level"], range(1, len(first.years) + 1)
    labels = pd.MultiIndex.from_product([levels, horizons], names=["level", "horizon"])
    table = pd.DataFrame(by_series.reshape(len(MEASURES), -1).T, labels, list(MEASURES))
    table = table.groupby(level=["level", "horizon"], sort=False).mean().reset_index()
    table.insert(0, "method", first.method)
    table.insert(0, "model", first.model)
    return table
