"""Runs that hold only a part of the data at a time, on threads or on the workers of Dask."""
