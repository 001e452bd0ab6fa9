"""The response spectrum of a ground motion."""

import functools
import math

import numpy as np

from fleetopt.arrays import Floats
from fleetopt.problem.spectra.spectrum import Pieces

PERIODS = np.geomspace(0.01, 20.0, 700)
SAMPLES_PER_CYCLE = 40  # so that a peak between samples is missed by at most 0.3%


def spectrum_of(acceleration: Floats, step: float, damping: float) -> Pieces:
    """Pseudo-acceleration, joined by a monotone cubic so that its slope is continuous."""
    return _cached(acceleration.tobytes(), step, damping)


@functools.lru_cache(8)
def _cached(data: bytes, step: float, damping: float) -> Pieces:
    from scipy.interpolate import PchipInterpolator

    ground = np.frombuffer(data)
    peaks = [np.abs(ground).max(), *(_peak(ground, step, period, damping) for period in PERIODS)]
    curve = PchipInterpolator(np.append(0.0, PERIODS), peaks)
    return Pieces(curve.x, curve.c)


def _peak(ground: Floats, step: float, period: float, damping: float) -> float:
    """Exact for a motion that is straight between its samples, with the swing after it ends.

    With s = ω(-ξ + i√(1-ξ²)), the displacement is Im(q) / Im(s), where q' = s q + a.
    """
    from scipy.signal import lfilter

    finer = min(math.ceil(SAMPLES_PER_CYCLE * step / period), 10)
    padded = np.concatenate([[0.0], ground, np.zeros(min(math.ceil(period / step) + 1, 100_000))])
    fine = np.interp(np.arange(finer * len(padded)) / finer, np.arange(len(padded)), padded)
    omega, interval = 2 * math.pi / period, step / finer
    root = omega * complex(-damping, math.sqrt(1 - damping**2))
    decay = np.exp(root * interval)
    whole = (decay - 1) / root
    latest = (whole / interval - 1) / root
    q = lfilter([latest, whole - latest], [1, -decay], fine)
    return float(omega**2 * np.abs(q.imag).max() / root.imag)
