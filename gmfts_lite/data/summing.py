"""The summing matrix S, which turns bottom rates into the rates of every series."""

from functools import cached_property

import numpy as np
import pandas as pd
from scipy import sparse

from ..checks import Array
from .structure import Structure


class SummingMatrix:
    """The summing matrices of one year, one for each age. Reconcilers receive one.

    The entry in row i and column j is the share of series i's exposure that belongs to bottom
    series j. Nearly all are zero, so only the exposures are stored.

    Args:
        structure: The group structure.
        exposure: The bottom series' exposures, or their shares, (bottom, age).
    """

    def __init__(self, structure: Structure, exposure: Array) -> None:
        self.structure = structure
        self._exposure = exposure
        totals = structure._add_up_exposure(exposure)
        self._totals = np.where(totals > 0, totals, np.nan)

    def dense(self) -> Array:
        """Every matrix in full, (age, series, bottom). Rows with no exposure are NaN."""
        membership = self.structure.membership.toarray()
        return membership * self._exposure.T[:, None, :] / self._totals.T[:, :, None]

    def aggregate(self, bottom: Array) -> Array:
        """S b: from (bottom, age, ...) rates to (series, age, ...) rates."""
        upper = self.upper_rows @ bottom.reshape(self._exposure.size, -1)
        return np.concatenate([upper.reshape(-1, *bottom.shape[1:]), bottom])

    @cached_property
    def upper_rows(self) -> sparse.csr_array:
        """The rows above the bottom, for all ages, as a sparse (upper × age, bottom × age)."""
        n_bottom, n_ages = self._exposure.shape
        shares = self._shares
        if (key := ("summing", n_ages)) not in self.structure._memo:
            rows = self.structure._above.ravel()
            columns = np.arange(n_bottom).repeat(shares.shape[1])
            at = [(i[:, None] * n_ages + np.arange(n_ages)).ravel() for i in (rows, columns)]
            shape = (self.structure.bottom.start * n_ages, n_bottom * n_ages)
            self.structure._memo[key] = sparse.csr_array((np.arange(shares.size), at), shape=shape)
        # Where the entries lie is the same in every year, and this says which share goes where.
        order = self.structure._memo[key]
        entries = shares.ravel()[order.data], order.indices.copy(), order.indptr.copy()
        return sparse.csr_array(entries, shape=order.shape)

    @cached_property
    def _shares(self) -> Array:
        """Each bottom series' share of the series above it, (bottom, level, age)."""
        return np.ascontiguousarray(self._exposure[:, None] / self._totals[self.structure._above])


def summing_frame(structure: Structure, exposure: Array) -> pd.DataFrame:
    """S for one year and age, from the bottom exposures there, with the series' names."""
    matrix = SummingMatrix(structure, exposure[:, None]).dense()[0]
    return pd.DataFrame(matrix, structure.names, structure.names[structure.bottom])
