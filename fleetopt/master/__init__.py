"""The master process: joins the optimiser, the cluster and the store."""
