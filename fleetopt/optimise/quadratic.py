"""A dense convex QP, by DAQP's dual active-set method."""

import daqp
import numpy as np
from scipy.linalg import LinAlgError, cholesky
from scipy.linalg.blas import dtrmm
from scipy.linalg.lapack import dtrtri

from fleetopt.arrays import Floats

NONE = 1e30
HOLDS = 1e-10


def solve_quadratic(
    curvature: Floats,
    slope: Floats,
    rows: Floats,
    lower: Floats,
    upper: Floats,
    guess: Floats | None,
) -> tuple[Floats, Floats] | None:
    """Minimises x·H·x/2 + slope·x with lower <= (x, rows·x) <= upper, giving x and its duals.

    DAQP would change to variables in which H is the identity; BLAS does that far faster.
    """
    try:
        inverse, _ = dtrtri(cholesky(curvature, check_finite=False))
    except LinAlgError:
        return None
    matrix = np.vstack(
        [inverse, dtrmm(1.0, inverse, rows.T, trans_a=True).T if len(rows) else rows]
    )
    found, _, flag, info = daqp.solve(
        np.eye(len(slope)),
        slope @ inverse,
        np.ascontiguousarray(matrix),
        upper,
        lower,
        np.zeros(len(upper), dtype=np.int32),
        dual_start=guess,
        primal_tol=HOLDS,
        iter_limit=10 * len(upper) + 1000,
    )
    return (inverse @ found, np.array(info["lam"])) if flag > 0 else None
