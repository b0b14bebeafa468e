"""Project national curves: a level, a pace that converges, and cohort effects.

A pace is the fall in the log rate in a year. Arrays are (series, year, age) or (series, age).
"""

import numpy as np

from ...checks import Array
from ...smoothing.kernels import sum_over_nearby_ages
from ...smoothing.splines import PENALTIES, smooth_curves
from .cohorts import cohort_effects
from .history import History

# About the pace of rich countries at 60-75 since 1970, and so chosen with hindsight. The oldest
# have gained least: it falls to nothing between these ages.
LONG_TERM_RATE = 0.0175
TAPER_AGES = (75, 110)
# Each year the pace keeps this much of its distance from the long-term rate.
PERSISTENCE = 0.9
# The weight of each year relative to the next, in the pace and in the level. The level's memory
# is the first for a large population, the second for a tiny one, and halfway at so many deaths
# a year.
PACE_MEMORY = 0.75
LEVEL_MEMORY, LONGEST_LEVEL_MEMORY, HALFWAY_DEATHS = 0.5, 0.9, 1000
# In years of age: neighbouring ages pool their evidence of the pace.
PACE_BANDWIDTH = 10
# How far true paces lie from the long-term rate. It sets the credibility of a measured one.
PACE_SPREAD = 0.015
# Nothing measured at younger ages is carried beyond these.
_FADING_AGES = (100, 110)
# The last age may be an open group, so it has its own rate once it has more deaths than this.
_LAST_AGE_DEATHS = 5


def project(history: History, rows: Array, horizon: int, long_term_rate: float) -> Array:
    """The log rates of these series in the years after the history."""
    deaths, exposure, n = history.deaths[rows], history.exposure[rows], len(history.weights)
    cohorts = cohort_effects(history, horizon, PACE_BANDWIDTH)
    exposure = exposure * np.exp(cohorts[:, :n])
    long_term = long_term_rate * taper(history.typical_ages)
    weights = level_weights(history, rows)
    pace = recent_pace(history, deaths, exposure, long_term, weights)
    exposure = exposure * np.exp(pace[:, None] * history.lags[:, None])
    rising = history.structure._all_causes[rows]
    level = _level(deaths, exposure, weights, history.ages, rising)
    steps = np.arange(1, horizon + 1)[:, None]
    passing = (long_term - pace)[:, None] * np.cumsum(PERSISTENCE**steps, axis=0)
    passing += cohorts[:, n:] - cohorts[:, n - 1 : n]
    passing *= np.interp(history.typical_ages, _FADING_AGES, (1, 0))
    return (level + cohorts[:, n - 1])[:, None] - long_term * steps + passing


def taper(ages: Array) -> Array:
    return np.interp(ages, TAPER_AGES, (1, 0))


def level_weights(history: History, rows: Array) -> Array:
    """Each year's share of the level, (series, year)."""
    deaths = np.average(history.deaths[rows].sum(axis=-1), axis=1, weights=history.weights)
    thin = HALFWAY_DEATHS / (HALFWAY_DEATHS + deaths)
    memory = LEVEL_MEMORY + thin * (LONGEST_LEVEL_MEMORY - LEVEL_MEMORY)
    weights = history.weights * memory[:, None] ** history.lags
    return weights / weights.sum(axis=1, keepdims=True)


def pooled(counts: Array, shares: Array) -> Array:
    """A weighted sum over the years, scaled so that pooled deaths have a Poisson's variance."""
    weights = shares / (shares**2).sum(axis=1, keepdims=True)
    return (weights[..., None] * counts).sum(axis=1)


def recent_pace(
    history: History, deaths: Array, exposure: Array, long_term: Array, level_shares: Array
) -> Array:
    """The slope of a weighted Poisson regression on time, drawn towards the long-term rate."""
    lags, by_year = history.lags, history.weights * PACE_MEMORY**history.lags
    by_year[-1] *= PACE_MEMORY  # no later year can yet show that the last was a freak
    weights, lag = by_year[:, None], lags[:, None]
    excess = np.zeros(deaths[:, 0].shape)
    for _ in range(3):  # Newton's method
        expected = exposure * np.exp((long_term + excess)[:, None] * lag)
        expected *= _ratio(weights * deaths, weights * expected)
        centred = lag - _ratio(weights * expected * lag, weights * expected)
        information = (weights * centred**2 * expected).sum(axis=1)
        evidence = (weights * centred * (deaths - expected)).sum(axis=1) + information * excess
        excess = sum_over_nearby_ages(evidence, PACE_BANDWIDTH) / (
            sum_over_nearby_ages(information, PACE_BANDWIDTH) + PACE_SPREAD**-2
        )
    return long_term + _safe_share(by_year, lags, level_shares)[:, None] * excess


def _safe_share(weights: Array, lags: Array, level_shares: Array) -> Array:
    """How much of the measured excess to use, so that one odd last year cannot move any future
    rate by more than its own size. It is most of it, unless the history is short."""
    centred = lags - np.average(lags, weights=weights)
    if not (spread := weights @ centred**2):
        return np.zeros(len(level_shares))
    on_the_pace = -weights[-1] * centred[-1] / spread
    years_felt = level_shares @ lags + PERSISTENCE / (1 - PERSISTENCE)
    return np.minimum((1 - level_shares[:, -1]) / (on_the_pace * years_felt), 1)


def _level(deaths: Array, exposure: Array, shares: Array, ages: Array, rising: Array) -> Array:
    """The last year's log rates, from counts whose exposures have been brought up to date."""
    deaths, exposure = pooled(deaths, shares), pooled(exposure, shares)
    single = exposure * (ages < ages[-1]) if len(ages) > 2 else exposure
    # Where deaths are few the curve runs on straight. Rates level off at the highest ages, so it
    # is their logit that should be straight, and m = exp(logit) × (1 - m).
    levelling = np.ones(deaths.shape)
    for _ in range(3):
        stiff = smooth_curves(deaths, single * levelling, ages, None, PENALTIES[-2:-1], False)
        levelling = 1 / (1 + np.exp(stiff))
    single, level = single * levelling, np.log(levelling)
    for rises in np.unique(rising):
        rows = rising == rises
        level[rows] += smooth_curves(deaths[rows], single[rows], ages, stiff[rows], rising=rises)
    expected = exposure[:, -1] * np.exp(level[:, -1])
    level[:, -1] += np.log((deaths[:, -1] + _LAST_AGE_DEATHS) / (expected + _LAST_AGE_DEATHS))
    return level


def _ratio(above: Array, below: Array) -> Array:
    """The ratio of two sums over the years, or 0 where there is nothing to divide by."""
    return above.sum(axis=1, keepdims=True) / np.maximum(below.sum(axis=1, keepdims=True), 1e-300)
