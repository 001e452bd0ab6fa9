"""The only importer of Dask: starts or joins a cluster and farms calls out. Knows no physics."""
