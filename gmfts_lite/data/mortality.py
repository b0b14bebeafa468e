"""Deaths and exposures for every series of a group structure."""

import copy
from collections.abc import Hashable, Mapping, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
import xarray as xr

from ..checks import Array, check_counts, consecutive, position, whole_number
from ..smoothing.filling import fill_over_age, fill_over_years
from .labelled import cube, tidy
from .last_age import last_age_is_open
from .noise import scatter_within_bands
from .smoothed import smooth_group
from .structure import Structure
from .summing import summing_frame

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MIN_YEARS = 5
# Stands in for an empty cell, so that every row of S is defined.
LEAST_EXPOSURE = 1e-6


class MortalityData:
    """Deaths and exposures by series, year and age. Get one from `load_data` or `read_mortality`.

    An age is the age last birthday. The last one usually includes all above it; the counts show
    whether it does, or the rows simply stop. A missing cell is NaN, and so is every sum that
    includes it. A year may be missing whole.

    Args:
        structure: The `Structure` of the series. Like every argument but the counts, it is
            also an attribute.
        years: The calendar years, consecutive.
        ages: The single ages, consecutive.
        deaths: The deaths of the bottom series, (bottom series, year, age).
        exposure: Their person-years.
        source: Where the data came from, in words fit for a citation.
        simulated: Whether the data is simulated.
        bands: If the single ages were ungrouped from bands, the first age of each band.
        notes: Sentences on how the data was read, which printing it shows.
    """

    def __init__(
        self,
        structure: Structure,
        years: Array,
        ages: Array,
        deaths: Array,
        exposure: Array,
        *,
        source: str = "a table in memory",
        simulated: bool = False,
        bands: Sequence[int] | None = None,
        notes: Sequence[str] = (),
    ) -> None:
        self.structure, self.source, self.simulated = structure, source, simulated
        self.years, self.ages = consecutive("years", years), consecutive("ages", ages)
        self._deaths = np.array(deaths, dtype=float)
        self._exposure = np.array(exposure, dtype=float)
        shape = (structure.n_bottom, len(self.years), len(self.ages))
        if self._deaths.shape != shape or self._exposure.shape != shape:
            raise ValueError(f"deaths and exposure need the shape (bottom, year, age) = {shape}.")
        check_counts(self._deaths, self._exposure)
        _check_shared_exposure(structure, self._exposure)
        self.bands, self.notes = _bands_within(bands, self.ages), tuple(notes)
        self._longer: MortalityData | None = None
        self._given_weights: Mapping[int, float] | None = None
        self._fits: dict[Hashable, Any] = {}  # lets forecasts of this data share their refits

    @cached_property
    def deaths(self) -> xr.DataArray:
        """Deaths, (series, year, age)."""
        return self._labelled(self.structure.add_up(self._deaths))

    @cached_property
    def exposure(self) -> xr.DataArray:
        """Person-years lived, (series, year, age)."""
        return self._labelled(self.structure._add_up_exposure(self._exposure))

    @cached_property
    def rate(self) -> xr.DataArray:
        """Central death rates, (series, year, age). NaN where there is no exposure."""
        exposure = self.exposure.values
        return self._labelled(self.deaths.values / np.where(exposure > 0, exposure, np.nan))

    @cached_property
    def smoothed_log_rate(self) -> xr.DataArray:
        """Log rates smoothed over age, each year on its own, (series, year, age). Never NaN.

        A year with no data lies on a line between its neighbours.
        """
        return self._labelled(fill_over_years(self._own_curves, self.year_weights))

    @cached_property
    def year_weights(self) -> Array:
        """How much each year should count in a model. It is 1, or 0 if the year has no data.

        In the data that a model receives, they are also the `year_weights` given to `forecast`.
        """
        given = self._given_weights or {}
        weights = np.array([given.get(year, 1.0) for year in self.years]) * self._has_data
        if not weights.any():
            raise ValueError(
                f"No year from {self.years[0]} to {self.years[-1]} has both data and a weight "
                "above 0. Cut such first years off with select(years=...)."
            )
        weights.flags.writeable = False
        return weights

    def select(
        self, years: tuple[int, int] | None = None, ages: tuple[int, int] | None = None
    ) -> "MortalityData":
        """Keep a range of years and of ages, both inclusive. Higher ages join the last one kept."""
        in_years = _span("years", years, self.years)
        in_ages = _span("ages", ages, self.ages)

        def cut(counts: Array) -> Array:
            kept = counts[:, in_years, in_ages].copy()
            kept[..., -1] += counts[:, in_years, in_ages.stop :].sum(axis=-1)
            return kept

        return MortalityData(
            self.structure,
            self.years[in_years],
            self.ages[in_ages],
            cut(self._deaths),
            cut(self._exposure),
            source=self.source,
            simulated=self.simulated,
            bands=self.bands,
            notes=self.notes,
        )

    def series(self, /, **labels: str) -> xr.Dataset:
        """One series by year and age: `deaths`, `exposure`, `rate` and `smoothed_log_rate`.

        ``data.series(region="Tohoku", sex="female")``; with no labels, the total.
        """
        row = self.structure.index(**labels)
        names = ("deaths", "exposure", "rate", "smoothed_log_rate")
        return xr.Dataset({name: getattr(self, name)[row] for name in names})

    def summing_matrix(self, year: int, age: int) -> pd.DataFrame:
        """S for one year and age, (series, bottom series), from the observed exposures."""
        cell = position("year", year, self.years), position("age", age, self.ages)
        return summing_frame(self.structure, self._exposure[:, *cell])

    def to_frame(self) -> pd.DataFrame:
        """A tidy table of every series: level, attributes, year, age, deaths, exposure, rate."""
        columns = {name: getattr(self, name).values for name in ("deaths", "exposure", "rate")}
        return tidy(self.structure, self.years, self.ages, **columns)

    def plot(self, /, ax: "Axes | None" = None, **labels: str) -> "Axes":
        """Draw one series' observed rates by age, one colour a year."""
        from ..plots.defaults import plot_rates, rate_axes  # slow to import

        row = self.structure.index(**labels)
        ax = rate_axes(ax, self.structure.names[row], self.simulated)
        return plot_rates(ax, self.ages, self.years, self.rate.values[row])

    def __repr__(self) -> str:
        return (
            f"{self._provenance()}\n"
            f"Years {self.years[0]}-{self.years[-1]}, {self._age_range()}\n"
            f"{self.structure}"
        ) + "".join(f"\n{note}" for note in self.notes)

    def _age_range(self) -> str:
        return f"ages {self.ages[0]}-{self.ages[-1]}{'+' * self._ends_open}"

    @cached_property
    def _ends_open(self) -> bool:
        return last_age_is_open(self._deaths, self._exposure)

    def _provenance(self) -> str:
        ungrouped = ", ungrouped from age bands" if self.bands else ""
        return f"{'SIMULATED data' if self.simulated else 'Data'}: {self.source}{ungrouped}"

    def _until(self, year: int) -> "MortalityData":
        """The data known at an origin. No curve's smoothing sees another year, so it is shared."""
        known, n = self._twin(), year - self.years[0] + 1
        known.years = self.years[:n]
        known._deaths, known._exposure = self._deaths[:, :n], self._exposure[:, :n]
        return known

    def _weighted(self, year_weights: Mapping[int, float] | None) -> "MortalityData":
        """The same counts, with the weights that a user gave to some years."""
        if year_weights == self._given_weights:
            return self
        weighted = self._twin()
        weighted._given_weights = year_weights
        return weighted

    def _twin(self) -> "MortalityData":
        """A copy that shares the counts and their smoothing, and nothing else computed so far."""
        twin = copy.copy(self)
        for name, member in vars(MortalityData).items():
            if isinstance(member, cached_property):
                vars(twin).pop(name, None)
        twin._longer = self
        return twin

    @cached_property
    def _own_curves(self) -> Array:
        if self._longer is not None:
            return self._longer._own_curves[:, : len(self.years)]
        return smooth_group(self._deaths, self._exposure, self.ages, self.structure)

    @cached_property
    def _rate_with_noise(self) -> Array:
        """The observed rates, with the sampling noise that ungrouping could not know put back."""
        if not self.bands:
            return self.rate.values
        if self._longer is not None:
            return self._longer._rate_with_noise[:, : len(self.years)]
        deaths = scatter_within_bands(self._deaths, np.array(self.bands) - self.ages[0])
        return self.structure.add_up(deaths) / self.exposure.where(self.exposure > 0).values

    @cached_property
    def _has_data(self) -> Array:
        return self._usable_counts()[1].sum(axis=(0, 2)) > 0

    def _usable_counts(self) -> tuple[Array, Array]:
        """Bottom deaths and exposures, both zero where either is missing or nobody was exposed."""
        usable = np.isfinite(self._deaths) & (self._exposure > 0)
        return np.where(usable, self._deaths, 0), np.where(usable, self._exposure, 0)

    def _known_exposure(self) -> Array:
        """Bottom exposures with missing cells and years interpolated, for use as weights."""
        exposure = fill_over_age(self._exposure)
        return fill_over_years(exposure, np.sign(exposure.sum(axis=(0, 2))), extend=False)

    def _labelled(self, values: Array) -> xr.DataArray:
        return cube(values, self.structure, self.years, self.ages)


def _check_shared_exposure(structure: Structure, exposure: Array) -> None:
    if structure.causes:
        first = np.unique(structure._population, return_index=True)[1][structure._population]
        same = np.isclose(exposure, exposure[first], rtol=1e-4, equal_nan=True).all(axis=(1, 2))
        for row in np.flatnonzero(~same):
            one, other = (structure.names[structure.bottom][at] for at in (first[row], row))
            raise ValueError(f"Causes share their exposure, but {one} and {other} differ in it.")


def _bands_within(bands: Sequence[int] | None, ages: Array) -> tuple[int, ...] | None:
    """The first age of each band among these ages, or None if all the ages are single."""
    if bands is None:
        return None
    starts = {whole_number("Each of bands", age, 0) for age in bands} | {int(ages[0])}
    within = tuple(sorted(age for age in starts if ages[0] <= age <= ages[-1]))
    return within if len(within) < len(ages) else None


def _span(name: str, bounds: Any, available: Array) -> slice:
    if bounds is None:
        return slice(0, len(available))
    low, high = int(available[0]), int(available[-1])
    if np.shape(bounds) != (2,):
        raise ValueError(f"{name} must be a pair (first, last) within ({low}, {high}).")
    first = whole_number(f"The first of the {name}", bounds[0], low, high)
    last = whole_number(f"The last of the {name}", bounds[1], first, high)
    return slice(first - low, last - low + 1)
