"""One model's collapse factor, with fixed or with random strengths, and its rivals.

A rival is the factor as it would be if another mechanism governed. None is below the factor.
"""

from collections.abc import Callable
from functools import cache, partial
from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from fleetopt.analysis.buckling import NEVER
from fleetopt.analysis.plastic.programme import Mechanism, Programme
from fleetopt.analysis.plastic.search import weakest
from fleetopt.analysis.plastic.series import Series
from fleetopt.arrays import Floats
from fleetopt.problem.definition import Plasticity

BAND = 1.15  # how close a rival comes
RIVAL_SOLUTIONS, RANDOM_SOLUTIONS = 120, 400
BEYOND = 2.0  # standard deviations past the probability, where a mechanism no longer counts
NUDGE = 1e-3
WEAKEST = 1e-3  # a normal strength can be negative, but that of a programme cannot


class Factor(NamedTuple):
    value: float
    gradient: Callable[[], Floats]


Rivals = dict[frozenset[int], Factor]


def _plain(programme: Programme, found: Mechanism, scale: float = 1.0) -> Factor:
    return Factor(scale * found.factor, cache(lambda: scale * programme.gradient(found)))


def fixed(programme: Programme, worth_rivals: float) -> tuple[Factor, Rivals]:
    """Rivals are only sought for a factor under `worth_rivals`."""
    first = programme.collapse()
    if not 0 < first.factor < worth_rivals:
        return _plain(programme, first), {}
    found, _ = weakest(programme, first, lambda each: BAND * each.factor, RIVAL_SOLUTIONS)
    exact = [*(programme.alone(each.sites, programme.mean) for each in found[1:]), first]
    return _plain(programme, first), {each.sites: _plain(programme, each) for each in exact}


def series_of(mechanisms: list[Mechanism], settings: Plasticity) -> Series:
    dissipation = np.array([each.dissipation for each in mechanisms])
    return Series(dissipation, settings.variation, settings.correlation)


def likely_mechanisms(
    programme: Programme, first: Mechanism, settings: Plasticity
) -> tuple[list[Mechanism], bool]:
    """No mechanism's factor varies more than one strength does, so a high mean rules it out."""
    least = 1 + (ndtri(settings.probability) - BEYOND) * settings.variation

    def reach(found: Mechanism) -> float:
        level = series_of([found], settings).own_quantiles(settings.probability)[0]
        return max(level / least, BAND * first.factor) if least > 0 else NEVER

    return weakest(programme, first, reach, RANDOM_SOLUTIONS)


def reliable(programme: Programme, settings: Plasticity) -> tuple[Factor, Rivals]:
    """The load factor under which the structure collapses with the given probability."""
    first, probability = programme.collapse(), settings.probability
    if not 1e-9 < first.factor < NEVER:
        return _plain(programme, first), {}
    found, complete = likely_mechanisms(programme, first, settings)
    if not complete:
        # Safe whatever the mechanisms: no strength at all is below this share, but by that chance.
        count = 1 if settings.correlation == 1 else len(programme.mean)
        share = max(1 + ndtri(probability / count) * settings.variation, WEAKEST)
        exact = [*(programme.alone(each.sites, programme.mean) for each in found[1:]), first]
        rivals = {each.sites: _plain(programme, each, share) for each in exact}
        return _plain(programme, first, share), rivals

    # A hinge between nodes lies where it is worst for the strengths at which its mechanism fails.
    sites, series = [each.sites for each in found], series_of(found, settings)
    level = series.quantile(probability)
    for _ in range(6):
        strengths = np.maximum(series.likeliest(level), WEAKEST)
        found = [programme.alone(*each) for each in zip(sites, strengths, strict=True)]
        series, before = series_of(found, settings), series.dissipation
        level = series.quantile(probability)
        if np.abs(series.dissipation - before).max() < 1e-4 * first.factor:
            break
    of_mechanism = cache(lambda k: programme.gradient(found[k]))

    @cache
    def gradient() -> Floats:
        result = 0 * of_mechanism(0)
        for k, (share, rest) in enumerate(zip(*series.slopes(level), strict=True)):
            size = np.abs(rest).max()
            if abs(share) + size > 1e-12:
                result += share * of_mechanism(k)
            if size > 1e-12:  # a mechanism's gradient is linear in the strengths
                step = NUDGE * strengths[k].min() / size
                nudged = programme.alone(sites[k], strengths[k] + step * rest)
                result += (programme.gradient(nudged) - of_mechanism(k)) / step
        return result

    # Fully correlated mechanisms still tie with a kink. Each gets a rival that is higher by its
    # lead over the likeliest of its kind, which leaves the factor itself smooth elsewhere.
    deviation, scores = series.deviation, series.scores(level)
    alike = series.dissipation @ series.pull.T > (1 - 1e-9) * np.outer(deviation, deviation)
    shares, rivals = series.slopes(level)[0], {}

    def swapped(k: int, leader: int, share: float) -> Floats:
        return gradient() + share * (of_mechanism(k) - of_mechanism(leader))

    for k in np.flatnonzero(alike.sum(axis=1) > 1):
        leader, share = np.argmax(np.where(alike[k], scores, -np.inf)), shares[alike[k]].sum()
        if share > 1e-3:
            lead = share * deviation[k] * (scores[leader] - scores[k])
            rivals[sites[k]] = Factor(level + lead, partial(swapped, int(k), int(leader), share))
    return Factor(level, gradient), rivals
