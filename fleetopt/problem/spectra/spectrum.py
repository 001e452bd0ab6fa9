"""A response spectrum, as the analysis sees it."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from fleetopt.arrays import Floats, Numbers


@dataclass(frozen=True)
class Spectrum:
    name: str
    acceleration: Callable[[Numbers], Numbers]  # of the period, and complex-safe
    damping: float
    # A behaviour factor lowers forces only, so displacements are multiplied by it again.
    behaviour: float = 1.0
    longest_period: float = math.inf  # beyond it the last value is held


@dataclass(frozen=True)
class Pieces:
    """A piecewise polynomial, held constant outside its knots."""

    knots: Floats
    coefficients: Floats  # (powers, intervals), the highest power first

    @staticmethod
    def straight(periods: Floats, values: Floats) -> "Pieces":
        return Pieces(periods, np.array([np.diff(values) / np.diff(periods), values[:-1]]))

    def __call__(self, period: Numbers) -> Numbers:
        knots, real = self.knots, np.real(period)
        period = np.where(real < knots[0], knots[0], np.where(real > knots[-1], knots[-1], period))
        interval = np.clip(np.searchsorted(knots, real, "right") - 1, 0, len(knots) - 2)
        value = np.zeros_like(period)
        for coefficient in self.coefficients:
            value = value * (period - knots[interval]) + coefficient[interval]
        return value
