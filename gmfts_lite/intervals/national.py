"""Errors in the national log rates of each sex: in the pace, in the level, and from year to year.

Each source gives loadings, (series, age, factor), and random weights, (step, factor, draw).
The error is their product.
"""

import numpy as np

from ..checks import Array
from ..models.converging.history import History
from ..models.converging.trend import PERSISTENCE, level_weights, pooled

# The next six come from the errors of the recommended model in the league (Chapter 9).
# The standard deviation of the error in the pace. It does not depend on the pace of the past.
PACE_ERROR = 0.0115
# On one path in so many it is this many times as large, as it was in the league's earlier era.
WILD_SHARE, WILD_SCALE = 0.1, 2
# It falls in a straight line between these ages, from full size to nothing.
ERROR_TAPER_AGES = (70, 120)
# The shares of its variance that the sexes have in common, and that all ages have in common.
SEXES_SHARE, AGES_SHARE = 0.65, 0.5
# The rest belongs to overlapping bands about these ages. They do not depend on the table's ages,
# so a seed gives the same paths wherever the table ends.
_BAND_AGES, _BAND_WIDTH = np.arange(0, 121, 10), 7
# However few died in a band, its neighbours tell about as much as this many deaths would.
_LEAST_DEATHS = 25

Source = tuple[Array, Array]


def pace_errors(history: History, rows: Array, shape: tuple[int, int], seed: int) -> Source:
    """The sum of the yearly errors in the pace, each of which keeps most of the one before."""
    ages, n_sexes = history.typical_ages, max(len(rows) - 1, 1)
    bands = _bands(ages)
    bands = bands / np.linalg.norm(bands, axis=1, keepdims=True)
    by_age = np.column_stack([np.full(len(ages), AGES_SHARE**0.5), (1 - AGES_SHARE) ** 0.5 * bands])
    by_age *= np.interp(ages, ERROR_TAPER_AGES, (PACE_ERROR, 0))[:, None]
    own = (1 - SEXES_SHARE) ** 0.5 * _sexes(len(rows))
    by_sex = np.column_stack([np.full(len(rows), SEXES_SHARE**0.5), own])
    used = np.flatnonzero(by_age.max(axis=0) > PACE_ERROR / 50).tolist()
    factors = [(sex, band) for sex in range(1 + n_sexes) for band in used]
    loadings = np.stack([np.outer(by_sex[:, sex], by_age[:, band]) for sex, band in factors], -1)
    pace = np.stack([normal(shape, seed, 1, *factor) for factor in factors], axis=1)
    for step in range(1, len(pace)):
        pace[step] = PERSISTENCE * pace[step - 1] + (1 - PERSISTENCE**2) ** 0.5 * pace[step]
    pace[..., :: round(1 / WILD_SHARE)] *= WILD_SCALE
    return loadings, pace.cumsum(axis=0, out=pace)


def level_errors(history: History, rows: Array, shape: tuple[int, int], seed: int) -> Source:
    """The sampling error of today's curve, which matters in a small population."""
    sexes = history.structure._sex_rows()
    deaths = pooled(history.deaths[sexes], level_weights(history, sexes))
    bands = _bands(history.ages)
    bands = bands / bands.sum(axis=1, keepdims=True)
    sizes = 1 / np.sqrt(deaths @ bands + _LEAST_DEATHS)
    used = np.flatnonzero(bands.max(axis=0) > 0.02).tolist()
    factors = [(sex, band) for sex in range(len(sexes)) for band in used]
    shares = _sexes(len(rows))
    loadings = [
        np.outer(shares[:, sex], sizes[sex, band] * bands[:, band]) for sex, band in factors
    ]
    weights = np.stack([normal(shape[1:], seed, 2, *factor) for factor in factors])
    return np.stack(loadings, axis=-1), np.broadcast_to(weights, (shape[0], *weights.shape))


def yearly_errors(history: History, rows: Array, shape: tuple[int, int], seed: int) -> Source:
    """Good and bad years, as large as the table's own. Part of the last ones is in the level."""
    weights = 0.75**0.5 * normal(shape, seed, 3) + 0.5 * normal(shape[1:], seed, 4)
    loadings = np.full((len(rows), len(history.ages), 1), history.shocks.deviation[-1])
    return loadings, weights[:, None]


def normal(shape: tuple[int, ...], *seeds: int) -> Array:
    """Standard normal numbers from a stream of their own, in the precision that they deserve."""
    return np.random.default_rng(seeds).standard_normal(shape, dtype=np.float32)


def _bands(ages: Array) -> Array:
    """(age, band)."""
    return np.exp(-0.5 * ((np.minimum(ages, 130)[:, None] - _BAND_AGES) / _BAND_WIDTH) ** 2)


def _sexes(n_rows: int) -> Array:
    """The share of each sex in the total, and then in each sex, (row, sex)."""
    own = np.eye(max(n_rows - 1, 1))
    return np.vstack([own.mean(axis=0), own])[:n_rows]
