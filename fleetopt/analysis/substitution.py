"""Solves with a sparse LU factor for many columns at once.

SuperLU takes columns almost one by one. SciPy's sparse-times-dense kernel works along whole
rows, several times faster, and with the same array as input and output it performs a forward
substitution. That kernel is not public, so it is tried out first, and SuperLU is the fallback.
"""

import functools
from typing import Any

import numpy as np
import scipy.sparse as sp

from fleetopt.arrays import Floats

WORTH_IT = 24  # columns
_IN_CACHE = 2**17  # numbers at a time


class Substitution:
    def __init__(self, factor: Any) -> None:
        self.factor = factor

    @functools.cached_property
    def _prepared(self) -> tuple[Any, ...]:
        """L, and U turned round into a second lower triangle, each with a unit diagonal."""
        factor = self.factor
        lower, upper = factor.L, factor.U
        last, pivots = lower.shape[0] - 1, upper.diagonal()
        scaled = upper.data / pivots.repeat(np.diff(upper.indptr))
        turned = (upper.nnz - upper.indptr[::-1], last - upper.indices[::-1], scaled[::-1])
        triangles = (_negated(lower.indptr, lower.indices, lower.data), _negated(*turned))
        return (
            *triangles,
            np.argsort(factor.perm_r),
            last - factor.perm_c,
            1 / pivots[factor.perm_c, None],
        )

    def solve(self, forces: Floats) -> Floats:
        if forces.ndim == 1 or forces.shape[1] < WORTH_IT or not (kernel := _kernel()):
            return self.factor.solve(forces)
        lower, upper, rows, columns, per_pivot = self._prepared
        size, result = len(forces), np.empty(forces.shape)
        width = max(WORTH_IT, _IN_CACHE // size)
        for first in range(0, forces.shape[1], width):
            block = np.ascontiguousarray(forces[rows, first : first + width], dtype=float)
            kernel(size, size, block.shape[1], *lower, block.ravel(), block.ravel())
            block = block[::-1].copy()
            kernel(size, size, block.shape[1], *upper, block.ravel(), block.ravel())
            np.multiply(
                block.take(columns, axis=0), per_pivot, out=result[:, first : first + width]
            )
        return result


def _negated(pointer: Any, rows: Any, values: Floats) -> tuple[Any, Any, Floats]:
    """What lies below the diagonal, times -1, by columns."""
    below = rows != np.arange(len(pointer) - 1).repeat(np.diff(pointer))
    kept = np.concatenate([[0], np.cumsum(below)])[pointer]
    return kept.astype(np.int32), rows[below].astype(np.int32), -values[below]


@functools.cache
def _kernel() -> Any:
    try:
        from scipy.sparse._sparsetools import csc_matvecs

        chain, block = sp.csc_array(np.eye(3, k=-1)), np.ones(6)
        csc_matvecs(3, 3, 2, chain.indptr, chain.indices, chain.data, block, block)
    except (ImportError, TypeError, ValueError):
        return None
    return csc_matvecs if block.tolist() == [1, 1, 2, 2, 3, 3] else None
