"""A scheme's errors: those of its reference population, plus the error in its own level."""

import numpy as np

from ..checks import Array
from .national import normal
from .noise import SamplingNoise
from .simulation import TrendErrors


class SchemeErrors:
    """Draws for a scheme whose series follow these `rows` of a reference.

    Args:
        head_start: The years by which the reference's data ends before the scheme's.
        level: Loadings on independent standard normal numbers, (series, age, factor).
    """

    def __init__(
        self,
        reference: TrendErrors,
        rows: Array,
        head_start: int,
        level: Array,
        noise: SamplingNoise,
        draws: int,
        seed: int,
    ) -> None:
        self._reference, self._rows, self._head_start = reference, rows, head_start
        self._level, self._noise = level.astype(np.float32), noise
        self._weights = normal((level.shape[-1], draws), seed, 7)

    def count(self, through: int) -> int:
        return self._weights.shape[1]

    def factors(self, step: int, ages: slice, draws: slice) -> Array:
        errors = self._reference.draw(self._head_start + step, ages, draws)[self._rows]
        return np.exp(errors + self._level[:, ages] @ self._weights[:, draws])

    def observe(self, rates: Array, step: int, ages: slice) -> Array:
        return self._noise.added_to(rates, step, ages)
