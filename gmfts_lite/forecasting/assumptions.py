"""What a forecast assumed, for its printed summary."""

import numpy as np

from ..checks import Array, listed_years
from ..data.mortality import MortalityData
from ..models.catalogue import RECOMMENDED
from ..models.converging.gaps import local_disasters
from ..models.converging.history import History
from ..models.converging.trend import LONG_TERM_RATE
from .options import Options

_DISASTERS_NAMED = 3
SHORT_HISTORY = 10


def weights_used(data: MortalityData, options: Options) -> Array:
    if options.model_name != RECOMMENDED:
        return data.year_weights
    history = History(data)
    return np.pad(history.weights, (0, history.years_left_out))


def assumptions(data: MortalityData, options: Options) -> list[str]:
    """A line for each choice that the first lines of the summary do not show."""
    lines = []
    if options.model_name == RECOMMENDED:
        rate = LONG_TERM_RATE if options.long_term_rate is None else options.long_term_rate
        lines += [f"Long-term rate of improvement {rate:.2%} a year", *_found_years(data)]
    given = {t: w for t, w in (data._given_weights or {}).items() if t <= data.years[-1]}
    if given:
        lines.append("Year weights " + ", ".join(f"{t}: {w:g}" for t, w in sorted(given.items())))
    if not data._has_data.all():
        lines.append(f"Years with no data: {listed_years(data.years[~data._has_data])}")
    if options.pace_uncertainty != 1:
        lines.append(f"Uncertainty of the pace scaled by {options.pace_uncertainty:g}")
    return lines


def _found_years(data: MortalityData) -> list[str]:
    history, structure, lines = History(data), data.structure, []
    if (n := np.count_nonzero(history.weights)) < SHORT_HISTORY:
        lines.append(f"Only {n} years count, so the pace is mostly the long-term rate")
    if data._given_weights is None:
        if history.shocks.outlying.any():
            lines.append(
                f"Outlying years left out: {listed_years(data.years[history.shocks.outlying])}"
            )
        if len(steps := np.flatnonzero(np.diff(history.shocks.steps_ahead)) + 1):
            lines.append(f"Lasting steps followed from {listed_years(data.years[steps])}")
    elif unnamed := set(data.years[history.shocks.outlying]) - set(data._given_weights):
        lines.append(
            f"Outlying years that count in full, as year_weights is given: {listed_years(unnamed)}"
        )
    excess = local_disasters(history, structure.national_rows())[structure.bottom]
    if count := int(np.count_nonzero(excess)):
        largest = np.argsort(-excess, axis=None)[: min(count, _DISASTERS_NAMED)]
        names = structure.names[structure.bottom]
        named = "; ".join(
            f"{names[row]} in {data.years[year]}"
            for row, year in zip(*np.unravel_index(largest, excess.shape), strict=True)
        )
        lines.append(f"Local outlying years left out ({count}): {named}")
        lines[-1] += "; ..." * (count > _DISASTERS_NAMED)
    return lines
