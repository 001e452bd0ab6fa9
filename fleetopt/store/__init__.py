"""The only importer of Zarr: commit, restore, query. Knows nothing of physics or Dask."""
