"""A dense convex QP. LAPACK factorises for the guessed limits; quadratic.c goes on from there."""

import numpy as np
from scipy.linalg.blas import dtrmm
from scipy.linalg.lapack import dgemqrt, dgeqrt, dpotrf, dtrtri

from fleetopt.arrays import Floats, Indices
from fleetopt.kernels.library import INDEX, INDICES, NUMBER, NUMBERS, kernel

NONE = 1e30
HOLDS = 1e-10
_BLOCK = 32

_solve = kernel(
    "solve_quadratic",
    *(INDEX, INDEX, NUMBERS, NUMBERS, NUMBERS, NUMBERS, NUMBER),
    *(INDEX, INDICES, INDICES, NUMBERS, NUMBERS, NUMBERS, NUMBERS),
)


def solve_quadratic(
    curvature: Floats,
    slope: Floats,
    rows: Floats,
    lower: Floats,
    upper: Floats,
    guess: Floats | None = None,
) -> tuple[Floats, Floats] | None:
    """Minimises x·H·x/2 + slope·x with lower <= (x, rows·x) <= upper, giving x and its duals.

    A dual is positive at an upper limit, and so is the `guess` at it. None means that H is not
    positive definite, or that the limits conflict.
    """
    count, limits = len(slope), len(slope) + len(rows)
    if not len(lower) == len(upper) == limits or rows.shape[1:] != (count,):
        raise ValueError("every variable and every row needs its two limits")
    root, failed = dpotrf(curvature)
    if failed or not np.isfinite(root.diagonal()).all():
        return None
    guess = np.zeros(limits) if guess is None else guess
    guess = np.where(np.where(guess > 0, upper, -lower) < NONE, guess, 0.0)
    # The weakest come last, where dropping them costs least.
    guessed = np.argsort(-np.abs(guess), kind="stable")[: min(np.count_nonzero(guess), count)]
    active, side = np.zeros(count, dtype=np.int64), np.zeros(limits, dtype=np.int64)
    active[: len(guessed)], side[guessed] = guessed, np.sign(guess[guessed])
    basis, triangle = _factors(dtrtri(root, overwrite_c=True)[0], rows, guessed, side[guessed])
    solution, duals = np.empty(count), np.zeros(limits)
    steps = _solve(
        *(count, limits, *map(np.ascontiguousarray, (slope, rows, lower, upper)), HOLDS),
        *(len(guessed), active, side, basis, triangle, solution, duals),
    )
    return (solution, duals) if steps >= 0 and np.isfinite(solution).all() else None


def _factors(
    inverse: Floats, rows: Floats, active: Indices, side: Indices
) -> tuple[Floats, Floats]:
    """Jᵀ and R, from J = U⁻¹Q and U⁻ᵀN = QR, where H = UᵀU."""
    count, own = len(inverse), active < len(inverse)
    triangle = np.zeros((count, count))
    if len(active):
        normals = np.zeros((len(active), count))
        normals[own, active[own]], normals[~own] = 1.0, rows[active[~own] - count]
        normals *= side[:, None]
        normals = dtrmm(1.0, inverse, normals.T, trans_a=True, overwrite_b=True)
        packed, blocks, _ = dgeqrt(min(_BLOCK, len(active)), normals, overwrite_a=True)
        inverse, _ = dgemqrt(packed, blocks, inverse, side="R", overwrite_c=True)
        triangle[:, : len(active)] = packed  # what lies below the diagonal is never read
    return np.ascontiguousarray(inverse.T), triangle
