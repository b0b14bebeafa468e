"""Lay a scheme's table and a reference population's on the same years, ages and sexes."""

import numpy as np
import pandas as pd

from ..checks import Array, listed_years
from .mortality import MortalityData
from .structure import ALL, SEX, Structure

# An open group whose size, beside the ages below it, differs by this factor between two tables
# is some months older in one, which is several per cent in its rate.
_UNLIKE = 1.2
# That matters if the group has this share of the deaths.
_WEIGHTY = 0.1


def by_sex(reference: MortalityData) -> MortalityData:
    """The whole population of each sex, dying of any cause."""
    structure = reference.structure
    rows = structure._sex_rows()
    chains = [[SEX]] if SEX in structure.attributes else []
    sexes = structure.table.iloc[rows][[SEX] if chains else []]
    deaths, exposure = reference._usable_counts()
    return MortalityData(
        Structure(pd.DataFrame(sexes), chains, constants=structure.constants),
        reference.years,
        reference.ages,
        structure.add_up(deaths)[rows],
        structure._add_up_exposure(exposure)[rows],
        source=reference.source,
        simulated=reference.simulated,
        bands=reference.bands,
    )


def matching_rows(scheme: Structure, reference: Structure) -> Array:
    """For each of the scheme's series, the reference's row of the same sex."""
    own = scheme.constants.get(SEX, ALL)
    sexes = scheme.table[SEX] if SEX in scheme.attributes else pd.Series(own, scheme.table.index)
    if SEX in reference.attributes:
        offered = {sex: row for row, sex in enumerate(reference.table[SEX])}
    else:
        offered = {reference.constants.get(SEX, ALL): 0}
    if len(bottom := set(sexes[scheme.bottom])) == 1:
        sexes = pd.Series(*bottom, sexes.index)
    if lacking := sorted(set(sexes) - set(offered)):
        raise ValueError(
            f"A scheme and its reference are matched by sex. The scheme has sex={lacking[-1]!r}, "
            f"but the reference has only {list(offered)}. Give a reference with the same sexes."
        )
    return sexes.map(offered).to_numpy(dtype=int)


def widened(scheme: MortalityData, reference: MortalityData) -> tuple[MortalityData, list[str]]:
    """The scheme at the reference's ages, to the last year of either, and what was left out.

    An open age group holds a different mix of ages in each table, so the scheme's counts for it
    are kept only if both tables have the same one, and about the same mix.
    """
    years = np.arange(reference.years[0], max(scheme.years[-1], reference.years[-1]) + 1)
    ages, last, top = reference.ages, scheme.ages[-1], reference.ages[-1]
    highest = min(last - scheme._ends_open, top - reference._ends_open)
    same_end = last == top and scheme._ends_open == reference._ends_open
    if same_end and not (scheme._ends_open and _mixes_differ(scheme, reference)):
        highest = top
    in_years = scheme.years >= years[0]
    in_ages = (scheme.ages >= ages[0]) & (scheme.ages <= highest)
    counts = np.full((2, scheme.structure.n_bottom, len(years), len(ages)), np.nan)
    rows, columns = np.ix_(scheme.years[in_years] - years[0], scheme.ages[in_ages] - ages[0])
    own = np.array([scheme._deaths, scheme._exposure])
    counts[..., rows, columns] = own[:, :, in_years][..., in_ages]
    if not (np.isfinite(counts[0]) & (counts[1] > 0)).any():
        raise ValueError(
            f"The scheme ({listed_years(scheme.years)}, {scheme._age_range()}) has no data within "
            f"the reference ({listed_years(reference.years)}, {reference._age_range()})."
        )
    left_out = [
        f"{name} {listed_years(values[~kept])}{'+' * bool(is_open and not kept[-1])}"
        for name, values, kept, is_open in (
            ("years", scheme.years, in_years, False),
            ("ages", scheme.ages, in_ages, scheme._ends_open),
        )
        if not kept.all()
    ]
    data = MortalityData(
        scheme.structure,
        years,
        ages,
        *counts,
        source=scheme.source,
        simulated=scheme.simulated or reference.simulated,
        notes=scheme.notes,
    )
    data._ends_open = reference._ends_open
    return data, left_out


def _mixes_differ(scheme: MortalityData, reference: MortalityData) -> bool:
    """Whether the open group that both tables end in is younger in one, by enough to matter."""
    deaths = scheme._usable_counts()[0]
    if deaths[..., -1].sum() <= _WEIGHTY * deaths.sum():
        return False
    years = np.clip(scheme.years, reference.years[0], reference.years[-1]) - reference.years[0]
    width = min(6, len(scheme.ages), len(reference.ages))
    own = scheme._usable_counts()[1].sum(axis=(0, 1))[-width:]
    other = reference._usable_counts()[1][:, years].sum(axis=(0, 1))[-width:]
    low, high = sorted([own[-1] * other[:-1].sum(), other[-1] * own[:-1].sum()])
    return bool(high > _UNLIKE * low)
