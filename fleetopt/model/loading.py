"""Loads along elements, exact where a load covers only part of one."""

import math
from dataclasses import dataclass

import numpy as np

from fleetopt.arrays import Flags, Indices, Numbers
from fleetopt.model.parameters import STEP, Parameters, Reading
from fleetopt.model.ragged import matches, total
from fleetopt.problem.definition import LineLoad, NodalLoad, Prestress, Problem, SelfWeight
from fleetopt.problem.units import GRAVITY

_ANYWHERE = (-1e30, 1e30)
_ON_THE_EDGE = 1e-6


def factor_slots(problem: Problem, parameters: Parameters, case: str) -> Indices:
    """The case's factor in each scenario."""
    return parameters.slots(scenario.factors.get(case, 0.0) for scenario in problem.scenarios)


@dataclass(frozen=True)
class LoadTable:
    """One row for each load on each element of a family, sorted by element."""

    element: Indices
    # qx, qy, qz; the range of x; 1 for self-weight; 1 for prestress; each scenario's factor
    slots: Indices

    @staticmethod
    def compile(problem: Problem, parameters: Parameters, members: list[str]) -> "LoadTable":
        elements_of: dict[str, list[int]] = {}
        for element, member in enumerate(members):
            elements_of.setdefault(member, []).append(element)
        elements: list[int] = []
        rows: list[list[int]] = []
        for case, loads in problem.loads.items():
            if not any(case in scenario.factors for scenario in problem.scenarios):
                continue
            factors = factor_slots(problem, parameters, case)
            for load in (load for load in loads if not isinstance(load, NodalLoad)):
                line = load if isinstance(load, LineLoad) else None
                own = parameters.slots(
                    [
                        *(line.intensity if line else (0.0, 0.0, 0.0)),
                        *((line and line.between) or _ANYWHERE),
                        float(isinstance(load, SelfWeight)),
                        float(isinstance(load, Prestress)),
                    ]
                )
                loaded = [i for member in load.members for i in elements_of.get(member, ())]
                elements += loaded
                rows += [[*own, *factors]] * len(loaded)
        order = np.argsort(elements, kind="stable")
        slots = np.array(rows, dtype=np.int64).reshape(-1, 7 + len(problem.scenarios))
        return LoadTable(np.array(elements, dtype=np.int64)[order], slots[order])


class SpanLoads:
    """The loads on some elements at one design, in global axes, for every scenario."""

    def __init__(
        self,
        table: LoadTable,
        elements: Indices,
        read: Reading,
        x: Numbers,  # (rows, 2), at each end
        length: Numbers,
        mass_per_length: Numbers,
    ) -> None:
        row, entry = matches(table.element, elements)
        given = read.rows(row)(table.slots[entry])
        factors = given[:, 7:]
        self.prestress_factor = total(row, given[:, 6:7] * factors, len(elements))

        weight = GRAVITY * given[:, 5] * mass_per_length[row]
        intensity = given[:, :3] - weight[:, None] * np.array([0.0, 0.0, 1.0])
        start, end, acts = _covered(x[row], given[:, 3], given[:, 4])
        acts &= intensity.any(axis=1)
        self._row = row[acts]
        self._start, self._end = (start * length[row])[acts], (end * length[row])[acts]
        self._intensity, self._factors = intensity[acts], factors[acts]

    def integral(self, order: int, rows: Indices, distance: Numbers, along: Numbers) -> Numbers:
        """The load along the vectors `along`, integrated `order` times up to `distance`.

        For q on [a, b] that is q (<s - a>^n - <s - b>^n) / n!. Shape (rows, scenarios).
        """
        which, load = matches(self._row, rows)
        past_start, past_end = (
            np.where(gap.real > STEP, gap, 0.0)  # a step leaves STEP² in the real part
            for gap in (distance[which] - self._start[load], distance[which] - self._end[load])
        )
        size = np.einsum("ri,ri->r", self._intensity[load], along[which])
        size = size * (past_start**order - past_end**order) / math.factorial(order)
        return total(which, size[:, None] * self._factors[load], len(rows))


def _covered(x: Numbers, low: Numbers, high: Numbers) -> tuple[Numbers, Numbers, Flags]:
    """The fractions of each element between which x lies in [low, high], and if it ever does."""
    run = x[:, 1] - x[:, 0]
    upright, forward = np.abs(run.real) < 1e-9, run.real > 0
    left, right = np.where(forward, x.T, x.T[::-1])

    def fraction(edge: Numbers) -> Numbers:
        # Half open, so an edge on a moving node belongs to just one of its two elements.
        clipped = np.where(
            edge.real < left.real, left, np.where(edge.real >= right.real, right, edge)
        )
        return np.asarray((clipped - x[:, 0]) / np.where(upright, 1.0, run))

    at_low, at_high = fraction(low), fraction(high)
    start = np.where(upright, 0.0, np.where(forward, at_low, at_high))
    end = np.where(upright, 1.0, np.where(forward, at_high, at_low))
    inside = (low.real - _ON_THE_EDGE <= left.real) & (left.real <= high.real + _ON_THE_EDGE)
    return start, end, np.where(upright, inside, start != end)
