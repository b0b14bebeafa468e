"""Errors in the national log rates of each sex: of pace, setbacks, level and single years.

Each source gives loadings, (series, age, factor), and random weights, (step, factor, draw).
The error is their product.
"""

import numpy as np

from ..core.checks import Array
from ..core.data.populations import populations_of
from .constants import DEFAULT
from .history import History
from .trend import level_weights, pooled_over_years

# The centres of the bands. They do not depend on the table's ages, so a seed gives the same paths
# wherever the table ends.
_BAND_AGES = np.arange(0, 121, 10)

Source = tuple[Array, Array]


def pace_errors(history: History, rows: Array, shape: tuple[int, int], seed: int) -> Source:
    """The sum of the yearly errors in the pace, each of which keeps most of the one before.

    e(h) = ρ e(h - 1) + √(1 - ρ²) σ z(h), and the log rate is out by e(1) + ... + e(h).
    See :doc:`/book/09-recommended-basis`.
    """
    ages, n_sexes = history.typical_ages, max(len(rows) - 1, 1)
    bands = _bands(ages)
    bands = bands / np.linalg.norm(bands, axis=1, keepdims=True)
    by_age = np.column_stack(
        [np.full(len(ages), DEFAULT.ages_share**0.5), (1 - DEFAULT.ages_share) ** 0.5 * bands]
    )
    by_age *= np.interp(ages, DEFAULT.error_taper_ages, (DEFAULT.pace_error, 0))[:, None]
    own = (1 - DEFAULT.sexes_share) ** 0.5 * _sexes(len(rows))
    by_sex = np.column_stack([np.full(len(rows), DEFAULT.sexes_share**0.5), own])
    used = np.flatnonzero(by_age.max(axis=0) > DEFAULT.pace_error / 50).tolist()
    factors = [(sex, band) for sex in range(1 + n_sexes) for band in used]
    loadings = np.stack([np.outer(by_sex[:, sex], by_age[:, band]) for sex, band in factors], -1)
    pace = np.stack([normal(shape, seed, 1, *factor) for factor in factors], axis=1)
    for step in range(1, len(pace)):
        pace[step] = (
            DEFAULT.persistence * pace[step - 1] + (1 - DEFAULT.persistence**2) ** 0.5 * pace[step]
        )
    pace[..., :: round(1 / DEFAULT.wild_share)] *= DEFAULT.wild_scale
    return loadings, pace.cumsum(axis=0, out=pace)


def setbacks(history: History, rows: Array, shape: tuple[int, int], seed: int) -> Source:
    """On a few paths, a rise in mortality that builds up over a decade or two and then stays.

    The log rate is higher by s |z| (1 + ρ + ... + ρʰ⁻¹). History has no falls to match.
    See :doc:`/book/09-recommended-basis`.
    """
    size, struck = np.abs(normal(shape[1:], seed, 8)), np.arange(shape[1])
    # Between the wild paths: on them it would cancel falls, and thin the tail that sets capital.
    size *= struck % round(1 / DEFAULT.setback_share) == round(0.5 / DEFAULT.wild_share)
    built_up = np.cumsum(DEFAULT.persistence ** np.arange(shape[0]), dtype=np.float32)
    by_age = np.interp(history.typical_ages, DEFAULT.error_taper_ages, (DEFAULT.setback_pace, 0))
    return np.tile(by_age[:, None], (len(rows), 1, 1)), np.outer(built_up, size)[:, None]


def level_errors(history: History, rows: Array, shape: tuple[int, int], seed: int) -> Source:
    """The sampling error of today's curve, which matters in a small population.

    In a band of ages with D deaths its spread is 1 / √D. See :doc:`/book/09-recommended-basis`.
    """
    sexes = populations_of(history.structure).sex_rows
    deaths = pooled_over_years(history.deaths[sexes], level_weights(history, sexes))
    bands = _bands(history.ages)
    bands = bands / bands.sum(axis=1, keepdims=True)
    sizes = 1 / np.sqrt(deaths @ bands + DEFAULT.least_band_deaths)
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
    return np.exp(
        -0.5 * ((np.minimum(ages, 130)[:, None] - _BAND_AGES) / DEFAULT.error_bandwidth) ** 2
    )


def _sexes(n_rows: int) -> Array:
    """The share of each sex in the total, and then in each sex, (row, sex)."""
    own = np.eye(max(n_rows - 1, 1))
    return np.vstack([own.mean(axis=0), own])[:n_rows]
