"""What is known at a forecast's origin."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ..checks import Array, number_from, whole_number
from .mortality import MortalityData, counts_of

YearWeights = Mapping[int, float]
_Pairs = tuple[tuple[int, float], ...] | None


class Window(MortalityData):
    """The first years of a table, and the weights that the user gave to some of them.

    It holds no later year, and everything at an origin is computed from it. So a backtest cannot
    see the years that test it. See :doc:`/book/05-evaluation`.

    Attributes:
        given_weights: The user's weights as (year, weight) pairs, or None if none is for these
            years. It is empty only if the user gave ``{}``, which asks for every year in full.
    """

    def __init__(
        self, data: MortalityData, n_years: int | None = None, weights: YearWeights | None = None
    ) -> None:
        # The table has passed the checks of MortalityData, so they are not run again.
        self.structure, self.years, self.ages = data.structure, data.years[:n_years], data.ages
        self.source, self.simulated = data.source, data.simulated
        self.bands, self.notes = data.bands, data.notes
        self._counts = counts_of(data).first_years(len(self.years))
        pairs = None if weights is None else tuple(sorted(weights.items()))
        self.given_weights = _until(self.years[-1], pairs)

    def first_years(self, n_years: int) -> "Window":
        """The window of an earlier origin."""
        if n_years == len(self.years):
            return self
        weights = None if self.given_weights is None else dict(self.given_weights)
        return Window(self, n_years, weights)

    def weights_until(self, n_years: int) -> _Pairs:
        """The `given_weights` of an earlier window, without making it."""
        return _until(self.years[n_years - 1], self.given_weights)

    def _weights_asked_for(self) -> Array:
        given = dict(self.given_weights or ())
        return np.array([given.get(year, 1.0) for year in self.years])


def _until(last_year: int, given: _Pairs) -> _Pairs:
    return given and (tuple(pair for pair in given if pair[0] <= last_year) or None)


def as_window(data: MortalityData) -> Window:
    return data if isinstance(data, Window) else Window(data)


def checked_year_weights(given: Any, data: MortalityData) -> dict[int, float] | None:
    """A user's weights for the years of this table, from a dictionary or a Series."""
    if given is None:
        return None
    if not hasattr(given, "items"):
        raise ValueError("year_weights must map years to weights, as in {2020: 0, 2021: 0.5}.")
    # Years after the data are allowed, so that one setting serves every cut of a table.
    first, why = int(data.years[0]), "Earlier years are not in the data."
    weights = {}
    for label, weight in given.items():
        year = whole_number("Each year of year_weights", label, first, 9999, why)
        weights[year] = number_from(f"The weight of {year}", weight, 0, 1)
    if sum(weights.get(year, 1) > 0 for year in data.years) < 2:
        raise ValueError("year_weights must leave at least two years of the data.")
    return weights
