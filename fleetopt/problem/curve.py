"""A property that is known at a variable's choices, and smooth between them."""

from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from fleetopt.problem.expression import Expression, call


@dataclass(frozen=True)
class Curve:
    """Cubic Hermite pieces: complex-safe, and exact at the knots."""

    knots: tuple[float, ...]
    heights: tuple[float, ...]
    slopes: tuple[float, ...]

    def __call__(self, x: Any) -> Any:
        i = min(max(bisect_right(self.knots, x.real) - 1, 0), len(self.knots) - 2)
        width = self.knots[i + 1] - self.knots[i]
        t = (x - self.knots[i]) / width
        blend = t * t * (3 - 2 * t)
        lean = width * t * (1 - t) * (self.slopes[i] * (1 - t) - self.slopes[i + 1] * t)
        return self.heights[i] * (1 - blend) + self.heights[i + 1] * blend + lean


def through(knots: Sequence[float], heights: Sequence[float], variable: Expression) -> Expression:
    """Between two knots it stays between their heights, so what is positive stays so."""
    if len(set(heights)) == 1:
        return Expression(heights[0])
    from scipy.interpolate import PchipInterpolator  # slow to load, and few files need it

    slopes = PchipInterpolator(knots, heights)(knots, 1).tolist()
    return call(Curve(tuple(knots), tuple(heights), tuple(slopes)), variable)
