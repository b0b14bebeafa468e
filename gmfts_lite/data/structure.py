"""The group structure: which series exist, and which bottom series each one adds up."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from itertools import product
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from ..checks import Array, one_of

ALL = "all"
SEX = "sex"
# Results use these as column or dimension names, so no attribute can have them.
RESERVED = frozenset(
    [
        "level",
        "series",
        "total",
        "year",
        "age",
        "deaths",
        "exposure",
        "rate",
        "share",
        "lower",
        "upper",
        "smoothed_log_rate",
    ]
)


class Structure:
    """Every series that a set of bottom series adds up to.

    Args:
        bottom: One row for each bottom series and one text column for each attribute.
        chains: The attributes, in chains that are crossed with each other. Each chain runs from
            coarse to fine, as in ``[["region", "prefecture"], ["sex"]]``.
        causes: The attribute that names the cause of death, if there is one. Over its chain
            deaths add up and the exposure is shared, so rates add up too.
        constants: Labels that every series shares, such as ``{"sex": "male"}``.

    Attributes:
        attributes: The names of the grouping attributes.
        levels: The names of the levels, from ``"total"`` to the bottom.
        table: One row a series: its level, and its label or ``"all"`` for each attribute.
            Every array in the package follows this order. The bottom series come last.
        names: The name of each series, such as ``"region=Tohoku, sex=female"``.
        membership: Sparse (series, bottom series) matrix, 1 where the row includes the column.
        n_bottom: The number of bottom series.
        causes: The attribute that names the cause of death, or None.
    """

    def __init__(
        self,
        bottom: pd.DataFrame,
        chains: Sequence[Sequence[str]],
        causes: str | None = None,
        *,
        constants: Mapping[str, str] | None = None,
    ) -> None:
        self.constants = dict(constants or {})
        # The reader standardises some words, and a series can still be named in the file's own.
        self._as_stored: Callable[[str, str], tuple[str, str]] | None = None
        self.chains = [list(chain) for chain in chains]
        self.attributes = [name for chain in self.chains for name in chain]
        _check_bottom(bottom, self.attributes)
        bottom = bottom[self.attributes].reset_index(drop=True).astype(str)
        self.n_bottom = len(bottom)
        self._kept: dict[str, list[str]] = {}
        tables, blocks = [], []
        for depths in product(*(range(len(chain) + 1) for chain in self.chains)):
            prefixes = [chain[:depth] for chain, depth in zip(self.chains, depths, strict=True)]
            level = "/".join(prefix[-1] for prefix in prefixes if prefix) or "total"
            kept = self._kept[level] = [name for prefix in prefixes for name in prefix]
            group = _group_numbers(bottom, kept)
            labels = bottom.iloc[np.unique(group, return_index=True)[1]]
            summed = {name: ALL for name in self.attributes if name not in kept}
            tables.append(labels.assign(level=level, **summed))
            columns = np.arange(self.n_bottom)
            blocks.append(sparse.csr_array((np.ones(self.n_bottom), (group, columns))))
        self.levels = list(self._kept)
        self.table = pd.concat(tables, ignore_index=True)[["level", *self.attributes]]
        self._level = np.repeat(np.arange(len(tables)), [len(table) for table in tables])
        self._memo: dict[Hashable, Any] = {}  # what would otherwise be worked out at every origin
        self.membership = sparse.csr_array(sparse.vstack(blocks))
        self.upper_pairs = rows, columns = self.membership[: self.bottom.start].nonzero()
        # The upper series that include each bottom one, coarsest first, (bottom, level).
        self._above = (
            rows[np.argsort(columns, kind="stable")].reshape(self.n_bottom, -1).astype(int)
        )
        self.names = [
            ", ".join(f"{name}={row[name]}" for name in self._kept[row["level"]]) or "total"
            for row in self.table.to_dict("records")
        ]
        self.causes = None if causes is None else one_of("causes", causes, self.attributes)
        self._cause_chain = next((chain for chain in self.chains if causes in chain), [])
        # A population is the people whom a bottom series counts, whatever they die of.
        people = [name for name in self.attributes if name not in self._cause_chain]
        self._population = _group_numbers(bottom, people)
        self._all_causes = (self.table[self._cause_chain] == ALL).all(axis=1).to_numpy()
        cause = _group_numbers(bottom, self._cause_chain)
        if self.n_bottom != (cause.max() + 1) * (self._population.max() + 1):
            raise ValueError(f"Every population needs a bottom series for every {causes}.")
        self._causes_summed = (self.membership @ np.eye(cause.max() + 1)[cause] > 0).sum(axis=1)

    def __len__(self) -> int:
        return len(self.table)

    def __repr__(self) -> str:
        counts = ", ".join(f"{level} {len(self.rows(level))}" for level in self.levels)
        return f"{len(self)} series ({counts})"

    @property
    def bottom(self) -> slice:
        """The rows of the bottom series."""
        return slice(len(self) - self.n_bottom, len(self))

    def rows(self, level: str) -> Array:
        """The rows of the series at one level."""
        return np.flatnonzero(self._level == self.levels.index(one_of("level", level, self.levels)))

    def index(self, /, **labels: str) -> int:
        """The row of one series. Attributes left out are summed over; parents are implied."""
        for name, label in list(labels.items()):
            if self._as_stored and (
                name not in self.attributes or str(label) not in set(self.table[name])
            ):
                stored, text = self._as_stored(name, str(label))
                if stored in (*self.attributes, *self.constants):
                    del labels[name]
                    labels[stored] = text
        for name in self.constants.keys() & labels.keys():
            if str(labels.pop(name)) not in (self.constants[name], ALL):
                raise ValueError(f"The data has only {name}={self.constants[name]}.")
        match = np.ones(len(self), dtype=bool)
        for name, label in labels.items():
            column = self.table[one_of("attribute", name, self.attributes)]
            match &= (column == one_of(name, str(label), column.unique())).to_numpy()
        rows = np.flatnonzero(match)
        if not len(rows):
            finest = max(labels, key=lambda name: self.table[name].nunique())
            valid = np.flatnonzero(self.table[finest] == str(labels[finest]))
            names = "; ".join(self.names[row] for row in valid[:10])
            raise ValueError(f"No series has {labels}. With that {finest} there are: {names}.")
        # Coarser levels come first, so the first match is the one that sums over the rest.
        levels = self.table["level"].to_numpy()[rows]
        rivals = rows[levels == levels[0]]
        if len(rivals) > 1:
            names = "; ".join(self.names[row] for row in rivals[:10])
            raise ValueError(f"Several series have {labels}. Choose from: {names}.")
        return int(rows[0])

    def add_up(self, bottom: Array) -> Array:
        """Sum counts with the bottom series on the first axis into counts for every series."""
        totals = self.membership @ bottom.reshape(self.n_bottom, -1)
        return totals.reshape(len(self), *bottom.shape[1:])

    def joint_groups(self, joint: str | Sequence[str] | None = None) -> list[Array]:
        """The rows to model together: series of one level that differ only in `joint`.

        By default this is the paper's rule: the sexes of each area together, and at a level
        without sex, the whole level together.
        """
        if joint is not None:
            joint = [joint] if isinstance(joint, str) else joint
            joint = [one_of("joint attribute", name, self.attributes) for name in joint]
        groups = []
        for level, kept in self._kept.items():
            varying = joint if joint is not None else [SEX] if SEX in kept else kept
            rows = self.rows(level)
            group = self._numbered([name for name in kept if name not in varying], level)
            groups += [rows[group == number] for number in range(group.max() + 1)]
        return groups

    def national_rows(self) -> Array:
        """For each series, the row of the whole population of its sex (or the total) and cause."""
        kept = [name for name in self.attributes if name == SEX or name in self._cause_chain]
        return self._rows_keeping(kept)

    def _rows_keeping(self, kept: list[str]) -> Array:
        """For each series, the row that has its labels for `kept` and sums over the rest."""
        group = self._numbered(kept)
        # Coarser levels come first.
        return np.unique(group, return_index=True)[1][group]

    def _numbered(self, by: list[str], level: str | None = None) -> Array:
        """Number the series, or one level's, so that those with the same labels `by` are alike."""
        if (key := (level, *by)) not in self._memo:
            table = self.table if level is None else self.table.iloc[self.rows(level)]
            self._memo[key] = _group_numbers(table, by)
        return self._memo[key]

    def _all_cause_national_rows(self) -> Array:
        """For each series, the row of the whole population of its sex, dying of any cause."""
        return self._rows_keeping([SEX] if SEX in self.attributes else [])

    def _sex_rows(self) -> Array:
        """The row of each sex's whole population, dying of any cause; without sexes, the total."""
        rows = np.unique(self._all_cause_national_rows())
        return rows[1:] if len(rows) > 1 else rows

    def _all_cause_rows(self) -> Array:
        """For each bottom series, the row of the same people dying of any cause."""
        people = [name for name in self.attributes if name not in self._cause_chain]
        return self._rows_keeping(people)[self.bottom]

    def _add_up_exposure(self, bottom: Array) -> Array:
        """`add_up` for people, who count once however many causes they may die of."""
        totals = self.add_up(bottom)
        return (totals.T / self._causes_summed).T if self.causes else totals

    def _over_causes(self, bottom: Array) -> Array:
        """For each bottom series, the sum of its population's rates or deaths over all causes."""
        if not self.causes:
            return bottom
        totals = np.zeros((self._population.max() + 1, *bottom.shape[1:]))
        np.add.at(totals, self._population, bottom)
        return totals[self._population]

    def _rows_by_cause(self) -> list[Array]:
        """The rows that count each cause, starting with all causes together."""
        group = self._numbered(self._cause_chain)
        return [np.flatnonzero(group == number) for number in range(group.max() + 1)]


def _group_numbers(table: pd.DataFrame, by: list[str]) -> Array:
    if not by:
        return np.zeros(len(table), dtype=int)
    return table.groupby(by, sort=False).ngroup().to_numpy()


def _check_bottom(bottom: pd.DataFrame, attributes: list[str]) -> None:
    if sorted(attributes) != sorted(bottom.columns):
        raise ValueError(f"Name each of the columns {list(bottom.columns)} once, not {attributes}.")
    for name in attributes:
        if name in RESERVED:
            raise ValueError(f"Results have their own {name!r}: rename that grouping column.")
        if (bottom[name] == ALL).any():
            raise ValueError(f"{name}={ALL!r} means the sum, so it cannot label a bottom series.")
    repeated = bottom.duplicated().any() if attributes else len(bottom) > 1
    if repeated or not len(bottom):
        raise ValueError("A structure needs at least one bottom series, and each only once.")
