"""One-to-many relations held as sorted arrays: an element's loads, or its variables."""

import numpy as np
import scipy.sparse as sp

from fleetopt.arrays import Indices, Numbers


def matches(owners: Indices, wanted: Indices) -> tuple[Indices, Indices]:
    """Every pair (i, j) with wanted[i] == owners[j], for sorted `owners`."""
    first = np.searchsorted(owners, wanted, "left")
    count = np.searchsorted(owners, wanted, "right") - first
    which = np.repeat(np.arange(len(wanted)), count)
    return which, np.arange(len(which)) + (first - np.cumsum(count) + count)[which]


def summing(groups: Indices, count: int) -> sp.csc_array:
    """The matrix that adds row j of its operand into row groups[j] of `count` rows."""
    size = len(groups)
    return sp.csc_array((np.ones(size), groups, np.arange(size + 1)), shape=(count, size))


def total(groups: Indices, rows: Numbers, count: int) -> Numbers:
    flat = rows.reshape(len(rows), int(np.prod(rows.shape[1:])))
    return np.asarray(summing(groups, count) @ flat).reshape(count, *rows.shape[1:])
