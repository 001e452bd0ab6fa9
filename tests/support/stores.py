"""Looks at stores the way a user would, through xarray."""

import numpy as np
import xarray as xr


def assert_same_history(store, reference, **options):
    """Every number of every iteration, bit for bit."""
    with (
        xr.open_zarr(store, chunks=None, **options) as ours,
        xr.open_zarr(reference, chunks=None) as theirs,
    ):
        xr.testing.assert_equal(ours, theirs)


def whole_iterations(store, reference):
    """How many iterations the store shows; they must be the reference's first ones."""
    with xr.open_zarr(store, chunks=None) as ours, xr.open_zarr(reference, chunks=None) as theirs:
        count = ours.sizes.get("iteration", 0)
        if count:
            xr.testing.assert_equal(ours, theirs.isel(iteration=slice(count)))
            assert np.isfinite(ours.design).all()
        return count
