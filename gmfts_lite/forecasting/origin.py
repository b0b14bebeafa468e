"""Everything that follows from one model's base forecasts at one origin."""

from functools import cached_property

import numpy as np

from ..checks import Array
from ..data.mortality import LEAST_EXPOSURE, MIN_YEARS
from ..data.summing import SummingMatrix
from ..intervals.draws import ErrorDraws, central_interval
from ..intervals.empirical import MIN_ERRORS, PastErrors
from ..intervals.noise import DRAWS_FOR_RATES
from ..intervals.simulation import SimulatedErrors
from ..models.refits import Refits
from ..parallel import map_in_threads
from ..reconciliation.combination import (
    COMBINATIONS,
    COMBINED,
    Prediction,
    combine,
    inverse_error_weights,
)
from ..reconciliation.exposures import cohort_shares, surviving_exposure
from ..reconciliation.reconcilers import POSITIVE_FLOOR, RECONCILERS
from .options import Method, Options, parts_of
from .scheme import Scheme

# All the draws of all the years would not fit in memory, so they are made a block at a time.
_NUMBERS_IN_A_BLOCK = 500_000
_NUMBERS_KEPT_FOR_PRICES = 12_000_000
_EVERY_AGE = slice(None)


class Origin:
    """Reconciles the base forecasts from the first `n_years`, and their draws, on demand.

    Attributes:
        data: The data known at the origin.
        history: The data that gave the trend: the same, or a scheme's reference.
        exposure: The weights of the summing matrices, (bottom, step, age).
    """

    def __init__(
        self, refits: Refits, n_years: int, options: Options, scheme: Scheme | None = None
    ) -> None:
        self.refits, self.n_years, self.options, self.scheme = refits, n_years, options, scheme
        self.data = scheme.data if scheme else refits.data._until(refits.data.years[n_years - 1])
        self.history = scheme.reference if scheme else self.data
        self.structure = self.data.structure
        self.base = np.exp(refits.log_base(n_years))
        self.horizon = self.base.shape[1]
        bottom, known = self.structure.bottom, self.data._known_exposure()
        last_rate = np.exp(self.data.smoothed_log_rate.values[bottom, -1])
        dying = map(self.structure._over_causes, (last_rate, self.base[bottom]))
        self.exposure = survivors = surviving_exposure(known[:, -1], *dying)
        if options.exposures == "cohort":
            self.exposure = cohort_shares(known, self.horizon)
        elif options.exposures == "observed":
            self.exposure = self._observed_exposure[:, n_years : n_years + self.horizon]
        self.errors: ErrorDraws | None = None
        if options.intervals == "empirical":
            self.errors = PastErrors(refits, n_years)
        elif options.intervals == "simulated":
            expected = self.structure._add_up_exposure(survivors)
            simulation = options.draws, options.seed, options.pace_uncertainty
            self.errors = (
                scheme.errors(expected)
                if scheme
                else SimulatedErrors(self.data, expected, *simulation)
            )
        # Prices of different terms and series ask for the same cells again. An lru_cache of a
        # method would keep a discarded forecast in memory.
        self._cells: dict[tuple[Method, int, int, int], Array] = {}

    def predict(self) -> dict[str, Prediction]:
        """Each method's forecast of the observed rates, (series, step, age)."""
        methods = self.options.methods
        parts = list(dict.fromkeys(part for m in methods.values() for part in parts_of(m)))
        steps = map_in_threads(
            lambda step: self._predict_step(parts, step), range(self.horizon), "Forecasting"
        )
        whole = [Prediction(*values) for values in np.stack(steps, axis=3)]
        return {
            name: combine(m, [whole[parts.index(part)] for part in parts_of(m)], self.weights(m))
            for name, m in methods.items()
        }

    def count(self, through: int) -> int:
        """How many draws reach this step."""
        return self.errors.count(through) if self.errors else 0

    def cell(self, part: Method, step: int, age: int, through: int) -> Array:
        """The reconciled draws for one year and age that reach `through`, (series, draw)."""
        key = (part, step, age, self.count(through))
        if (draws := self._cells.get(key)) is None:
            draws = self.block(part, step, slice(age, age + 1), slice(key[-1]))[:, 0]
            if len(self._cells) * draws.size > _NUMBERS_KEPT_FOR_PRICES:
                self._cells.clear()
            self._cells[key] = draws
        return draws

    def block(self, part: Method, step: int, ages: slice, draws: slice) -> Array:
        """A range of the reconciled draws for one year and some ages, (series, age, draw)."""
        base = self._base_columns(step, ages, draws)
        summing = SummingMatrix(self.structure, self.exposure[:, step, ages])
        return self._reconcile(part, base, summing, ages)[..., 1:]

    def weights(self, method: Method) -> list[float]:
        """The weight of each part of a method."""
        if method == "weighted":
            return self._performance_weights
        return [0.5, 0.5] if method in COMBINATIONS else [1.0]

    def _predict_step(self, parts: list[Method], step: int) -> Array:
        """(part, point or endpoint, series, age)."""
        count = min(self.count(step), DRAWS_FOR_RATES)
        n_series, _, n_ages = self.base.shape
        width = max(_NUMBERS_IN_A_BLOCK // (n_series * (count + 1)), 1)
        result = np.full((len(parts), 3, n_series, n_ages), np.nan)
        for ages in (slice(first, first + width) for first in range(0, n_ages, width)):
            base = self._base_columns(step, ages, slice(count))
            summing = SummingMatrix(self.structure, self.exposure[:, step, ages])
            for number, part in enumerate(parts):
                rates = self._reconcile(part, base, summing, ages)
                result[number, 0, :, ages] = rates[..., 0]
                if self.errors and count:
                    observed = self.errors.observe(rates[..., 1:], step, ages)
                    result[number, 1:, :, ages] = central_interval(observed, self.options.coverage)
        return result

    def _base_columns(self, step: int, ages: slice, draws: slice) -> Array:
        """The base forecast and then some of its draws, (series, age, 1 + draws)."""
        count = len(range(self.count(step))[draws])
        point = self.base[:, step, ages, None]
        columns = np.empty((*point.shape[:2], 1 + count))
        columns[..., :1] = point
        if self.errors and count:
            factors = self.errors.factors(step, ages, draws)
            np.multiply(point, factors, out=columns[..., 1:])
            if self.structure.causes and self.options.intervals == "simulated":
                self._hold_to_all_causes(columns[self.structure.bottom], factors)
        columns.flags.writeable = False  # several reconcilers read it
        return columns

    def _hold_to_all_causes(self, bottom: Array, factors: Array) -> None:
        """Scale each population's causes so that their sum has its all-cause series' error.

        Deaths mostly move between causes. Left to wander apart, they would add up to too many.
        """
        totals = self.structure._over_causes(bottom)
        wanted = totals[..., :1] * factors[self.structure._all_cause_rows()]
        bottom[..., 1:] *= wanted / totals[..., 1:]

    def _reconcile(self, part: Method, base: Array, summing: SummingMatrix, ages: slice) -> Array:
        if part == "base":
            return base
        reconciler = part if callable(part) else RECONCILERS[part]
        bottom = np.asarray(
            reconciler(base, summing, lambda: self._one_step_errors[:, ages] * base[..., :1])
        )
        own = base[self.structure.bottom]
        if callable(part) and (bottom.shape != own.shape or not np.isfinite(bottom).all()):
            raise ValueError(
                "A reconciler must return finite rates of the shape (bottom series, age, column) "
                f"= {own.shape}. This one returned the shape {bottom.shape}."
            )
        if self.options.positive:
            bottom = np.maximum(bottom, POSITIVE_FLOOR * own)
        return summing.aggregate(bottom)

    @cached_property
    def _one_step_errors(self) -> Array:
        if self.n_years < MIN_YEARS + MIN_ERRORS:
            raise ValueError(f"Past errors need {MIN_YEARS + MIN_ERRORS} years before the origin.")
        return self.refits.errors(self.n_years, 0)

    @cached_property
    def _observed_exposure(self) -> Array:
        return np.maximum(self.refits.data._known_exposure(), LEAST_EXPOSURE)

    @cached_property
    def _performance_weights(self) -> list[float]:
        """From each part's relative one-step errors before the origin, where S is known.

        All series share the weights, which keeps the combination coherent.
        """
        squares = np.zeros(len(COMBINED))
        for n in range(MIN_YEARS, self.n_years):
            base = np.exp(self.refits.log_base(n)[:, 0, :, None])
            summing = SummingMatrix(self.structure, self._observed_exposure[:, n])
            observed = np.exp(self.refits.log_observed[:, n])
            typical = np.exp(self.data.smoothed_log_rate.values[:, n])
            for number, part in enumerate(COMBINED):
                rates = self._reconcile(part, base, summing, _EVERY_AGE)[..., 0]
                squares[number] += (((observed - rates) / typical) ** 2).sum()
        return inverse_error_weights(squares).tolist()
