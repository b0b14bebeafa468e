"""Deaths and exposures for every series of a group structure."""

from collections.abc import Sequence
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
import xarray as xr

from ..checks import Array, check_counts, consecutive, position, span, whole_number
from ..frozen import Frozen, read_only
from ..smoothing.filling import fill_over_years
from ..store import stored
from .band_noise import scatter_within_bands
from .counts import Counts, Lineage
from .labelled import cube, tidy
from .populations import add_up_exposure, check_shared_exposure
from .smoothed import smooth_group
from .structure import Structure
from .summing import summing_frame

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MIN_YEARS = 5


class MortalityData(Frozen):
    """Deaths and exposures by series, year and age. Get one from `load_data` or `read_mortality`.

    An age is the age last birthday. The last one usually includes all above it; the counts show
    whether it does, or the rows simply stop. A missing cell is NaN, and so is every sum that
    includes it. A year may be missing whole. A table cannot be changed: `select` makes a new one.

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
        deaths, exposure = np.array(deaths, dtype=float), np.array(exposure, dtype=float)
        shape = (structure.n_bottom, len(self.years), len(self.ages))
        if deaths.shape != shape or exposure.shape != shape:
            raise ValueError(f"deaths and exposure need the shape (bottom, year, age) = {shape}.")
        check_counts(deaths, exposure)
        check_shared_exposure(structure, exposure)
        self.bands, self.notes = _bands_within(bands, self.ages), tuple(notes)
        self._counts = Counts(deaths, exposure, Lineage())

    @property
    def deaths(self) -> xr.DataArray:
        """Deaths, (series, year, age)."""
        return self._labelled(self._sums()[0])

    @property
    def exposure(self) -> xr.DataArray:
        """Person-years lived, (series, year, age)."""
        return self._labelled(self._sums()[1])

    @property
    def rate(self) -> xr.DataArray:
        """Central death rates, (series, year, age). NaN where there is no exposure."""
        return self._labelled(crude_rates(self))

    @property
    def smoothed_log_rate(self) -> xr.DataArray:
        """Log rates smoothed over age, each year on its own, (series, year, age). Never NaN.

        A year with no data lies on a line between its neighbours.
        """
        return self._labelled(smoothed_curves(self))

    @property
    def year_weights(self) -> Array:
        """How much each year should count in a model. It is 1, or 0 if the year has no data.

        In the data that a model receives, they are also the `year_weights` given to `forecast`.
        """
        weights = self._weights_asked_for() * self._counts.has_data()
        if not weights.any():
            raise ValueError(
                f"No year from {self.years[0]} to {self.years[-1]} has both data and a weight "
                "above 0. Cut such first years off with select(years=...)."
            )
        return read_only(weights)

    def select(
        self, years: tuple[int, int] | None = None, ages: tuple[int, int] | None = None
    ) -> "MortalityData":
        """Keep a range of years and of ages, both inclusive. Higher ages join the last one kept."""
        in_years = span("years", years, self.years)
        in_ages = span("ages", ages, self.ages)

        def cut(counts: Array) -> Array:
            kept = counts[:, in_years, in_ages].copy()
            kept[..., -1] += counts[:, in_years, in_ages.stop :].sum(axis=-1)
            return kept

        return MortalityData(
            self.structure,
            self.years[in_years],
            self.ages[in_ages],
            cut(self._counts.deaths),
            cut(self._counts.exposure),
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
        return summing_frame(self.structure, self._counts.exposure[:, *cell])

    def to_frame(self) -> pd.DataFrame:
        """A tidy table of every series: level, attributes, year, age, deaths, exposure, rate."""
        columns = {name: getattr(self, name).values for name in ("deaths", "exposure", "rate")}
        return tidy(self.structure, self.years, self.ages, **columns)

    def plot(self, /, ax: "Axes | None" = None, **labels: str) -> "Axes":
        """Draw one series' observed rates by age, one colour a year."""
        from ..plots.default_plots import plot_rates, rate_axes  # slow to import

        row = self.structure.index(**labels)
        ax = rate_axes(ax, self.structure.names[row], self.simulated)
        return plot_rates(ax, self.ages, self.years, self.rate.values[row])

    def __repr__(self) -> str:
        return (
            f"{provenance(self)}\n"
            f"Years {self.years[0]}-{self.years[-1]}, {age_range(self)}\n"
            f"{self.structure}"
        ) + "".join(f"\n{note}" for note in self.notes)

    def _weights_asked_for(self) -> Array:
        return np.ones(len(self.years))

    @stored
    def _sums(self) -> tuple[Array, Array]:
        structure, counts = self.structure, self._counts
        return structure.add_up(counts.deaths), add_up_exposure(structure, counts.exposure)

    def _labelled(self, values: Array) -> xr.DataArray:
        return cube(values, self.structure, self.years, self.ages)


def counts_of(data: MortalityData) -> Counts:
    return data._counts  # noqa: SLF001 (kept off the public class, whose names are promised)


def check_data(data: Any, years_needed: int, purpose: str, name: str = "data") -> None:
    if not isinstance(data, MortalityData):
        raise ValueError(
            f"{name} must come from load_data or read_mortality, not be a {type(data).__name__}."
        )
    if len(data.years) < years_needed:
        raise ValueError(
            f"{purpose} needs at least {years_needed} years of data, but there are "
            f"{len(data.years)} ({data.years[0]}-{data.years[-1]})."
        )


@stored
def crude_rates(data: MortalityData) -> Array:
    """`MortalityData.rate` without its labels: m = D / E. See :doc:`/book/01-data`."""
    structure, counts = data.structure, counts_of(data)
    exposure = add_up_exposure(structure, counts.exposure)
    return structure.add_up(counts.deaths) / np.where(exposure > 0, exposure, np.nan)


@stored
def smoothed_curves(data: MortalityData) -> Array:
    """`MortalityData.smoothed_log_rate` without its labels."""
    smooth = partial(smooth_group, ages=data.ages, structure=data.structure)
    return fill_over_years(counts_of(data).year_by_year("curves", smooth), data.year_weights)


def observed_rates(data: MortalityData) -> Array:
    """The rates, with the sampling noise that ungrouping could not know put back."""
    return _rates_with_noise(data) if data.bands else crude_rates(data)


@stored
def _rates_with_noise(data: MortalityData) -> Array:
    starts = np.array(data.bands) - data.ages[0]
    deaths = counts_of(data).year_by_year("noise", lambda d, _: scatter_within_bands(d, starts))
    exposure = data.exposure.values
    return data.structure.add_up(deaths) / np.where(exposure > 0, exposure, np.nan)


def last_smoothed_curves(data: MortalityData) -> Array:
    """The last year of `smoothed_log_rate`, without smoothing the rest if it stands alone."""
    if data.year_weights[-1] < 1:
        return smoothed_curves(data)[:, -1]
    deaths, exposure = counts_of(data).deaths[:, -1:], counts_of(data).exposure[:, -1:]
    return smooth_group(deaths, exposure, data.ages, data.structure)[:, 0]


def age_range(data: MortalityData) -> str:
    return f"ages {data.ages[0]}-{last_age(data)}"


def last_age(data: MortalityData) -> str:
    """The last age, with a plus sign if it holds everybody older too."""
    return f"{data.ages[-1]}{'+' if counts_of(data).ends_open() else ''}"


def provenance(data: MortalityData) -> str:
    ungrouped = ", ungrouped from age bands" if data.bands else ""
    return f"{'SIMULATED data' if data.simulated else 'Data'}: {data.source}{ungrouped}"


def _bands_within(bands: Sequence[int] | None, ages: Array) -> tuple[int, ...] | None:
    """The first age of each band among these ages, or None if all the ages are single."""
    if bands is None:
        return None
    starts = {whole_number("Each of bands", age, 0) for age in bands} | {int(ages[0])}
    within = tuple(sorted(age for age in starts if ages[0] <= age <= ages[-1]))
    return within if len(within) < len(ages) else None
