"""The spectra of design codes."""

import math
from dataclasses import dataclass

import numpy as np

from fleetopt.arrays import Numbers

# EN 1998-1, Tables 3.2 and 3.3, the recommended values: S, T_B, T_C, T_D by type and ground.
EC8_GROUNDS = {
    1: {
        "A": (1.0, 0.15, 0.4, 2.0),
        "B": (1.2, 0.15, 0.5, 2.0),
        "C": (1.15, 0.2, 0.6, 2.0),
        "D": (1.35, 0.2, 0.8, 2.0),
        "E": (1.4, 0.15, 0.5, 2.0),
    },
    2: {
        "A": (1.0, 0.05, 0.25, 1.2),
        "B": (1.35, 0.05, 0.25, 1.2),
        "C": (1.5, 0.1, 0.25, 1.2),
        "D": (1.8, 0.1, 0.3, 1.2),
        "E": (1.6, 0.05, 0.25, 1.2),
    },
}
# Table 3.4: the vertical ground acceleration over the horizontal, and its corner periods.
EC8_VERTICAL = {1: 0.9, 2: 0.45}
EC8_VERTICAL_CORNERS = (0.05, 0.15, 1.0)
EC8_LOWER_BOUND = 0.2


@dataclass(frozen=True)
class Plateau:
    """Rises straight to a plateau, then falls as 1/T and at last as 1/T²."""

    at_zero: float
    plateau: float
    corners: tuple[float, float, float]
    floor: float = 0.0  # beyond the plateau

    def __call__(self, period: Numbers) -> Numbers:
        rise, fall, tail = self.corners
        real = np.real(period)
        long = np.where(real > fall, period, fall)
        falling = self.plateau * fall / long * np.where(real > tail, min(tail, 1e30) / long, 1.0)
        falling = np.where((real > fall) & (falling.real < self.floor), self.floor, falling)
        rising = self.at_zero + (self.plateau - self.at_zero) * period / rise
        return np.where(real < rise, rising, falling)


def eurocode8(
    kind: int, ground: str, ag: float, damping: float, vertical: bool, q: float | None
) -> Plateau:
    """Elastic (3.2.2.2 and 3.2.2.3) or, with a behaviour factor `q`, for design (3.2.2.5)."""
    soil, rise, fall, tail = EC8_GROUNDS[kind][ground]
    if vertical:
        ag, soil, (rise, fall, tail) = ag * EC8_VERTICAL[kind], 1.0, EC8_VERTICAL_CORNERS
    if q is not None:
        return Plateau(
            ag * soil * 2 / 3, ag * soil * 2.5 / q, (rise, fall, tail), EC8_LOWER_BOUND * ag
        )
    correction = max(math.sqrt(10 / (5 + 100 * damping)), 0.55)
    return Plateau(
        ag * soil, ag * soil * (3.0 if vertical else 2.5) * correction, (rise, fall, tail)
    )


def aashto(ground: float, short: float, at_one_second: float) -> Plateau:
    """The three-point spectrum, from As, SDS and SD1."""
    fall = at_one_second / short
    return Plateau(ground, short, (0.2 * fall, fall, math.inf))
