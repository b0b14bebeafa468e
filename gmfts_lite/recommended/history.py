"""The counts that the model learns from, and how much each year counts."""

from collections.abc import Iterator
from copy import copy
from functools import partial

import numpy as np

from ..core.checks import Array
from ..core.data.mortality import counts_of
from ..core.data.populations import add_up_exposure
from ..core.data.window import Window
from ..core.store import STORE
from .constants import DEFAULT, Constants
from .shocks import national_shocks

_NEGLIGIBLE_SHARE = 1e-4


class History:
    """Every series' counts, up to the last year that counts. Missing cells are zero.

    Attributes:
        deaths: (series, year, age).
        exposure: The same. Before a lasting step in mortality it is scaled, so that the earlier
            rates meet the later ones and the step is not taken for a change of pace.
        weights: The weight of each year: the user's where it is given, else the search's.
        years_left_out: How many years at the end of the data have no weight.
        ends_open: Whether the last age is an open group.
        shocks: What the search for shock years found.
    """

    def __init__(self, data: Window, constants: Constants) -> None:
        self.structure, self.ages, self.constants = data.structure, data.ages, constants
        self.shocks, weights = national_shocks(data), data.year_weights
        deaths, exposure = counts_of(data).usable()
        self.ends_open = counts_of(data).ends_open()
        if data.given_weights != ():
            weights, steps = weights * self.shocks.weights, self.shocks.steps
            ahead = [steps[year + DEFAULT.longest_run + 1 :].sum() for year in range(len(steps))]
            exposure = exposure * np.exp(-np.array(ahead))[:, None]
        n = int(np.flatnonzero(weights)[-1]) + 1
        self.weights, self.years_left_out = weights[:n], len(weights) - n
        self.deaths = self.structure.add_up(deaths[:, :n])
        self.exposure = add_up_exposure(self.structure, exposure[:, :n])

    def endings(self) -> Iterator[tuple[float, "History"]]:
        """The histories that end in a year of full weight, and each one's share of the forecast.

        A last year of weight w ends the history with a share of w, and leaves the rest to the
        years before. So a forecast is a straight line in w, from dropping that year to keeping it.
        """
        left = 1.0
        for last in np.flatnonzero(self.weights)[::-1]:
            cut, n = copy(self), last + 1
            cut.deaths, cut.exposure = self.deaths[:, :n], self.exposure[:, :n]
            cut.weights = np.append(self.weights[:last], 1)
            cut.years_left_out += len(self.weights) - n
            yield left * self.weights[last], cut
            left *= 1 - self.weights[last]
            if left < _NEGLIGIBLE_SHARE:
                break

    @property
    def lags(self) -> Array:
        """How many years each year lies before the last."""
        return np.arange(len(self.weights))[::-1]

    @property
    def typical_ages(self) -> Array:
        """The ages, with the last raised to about the mean age at death if it is an open group.

        An open group outnumbers the age below it by about its expectation of life.
        """
        ages, people = self.ages.astype(float), self.exposure[0].sum(axis=0)
        if len(ages) > 1 and people[-2] > 0:
            ages[-1] += np.clip(people[-1] / people[-2] - 1, 0, 30)
        return ages


def history_of(data: Window, constants: Constants = DEFAULT) -> History:
    return STORE.get(data, constants, partial(History, data, constants))


def blended_histories(data: Window, constants: Constants) -> Iterator[tuple[float, History]]:
    """The histories whose forecasts are averaged, and each one's share.

    A user's weight is the share of them that hold that year. In one fit it would act on the level
    and the pace at different rates, and a price could stray beyond both of its ends.
    """
    levels = np.unique([0, *data.year_weights])
    for share, level in zip(np.diff(levels), levels[1:], strict=True):
        whole = {year: float(weight >= level) for year, weight in data.given_weights or ()}
        window = Window(data, weights=whole) if whole else data
        for part, history in history_of(window, constants).endings():
            yield share * part, history
