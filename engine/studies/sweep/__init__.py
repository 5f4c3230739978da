"""A grid of markets, measured on local cores or a Dask cluster and kept in a CSV file."""
