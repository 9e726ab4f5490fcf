"""A replay of many files as a Dask graph."""
