"""Dask: connecting to it, and solving a whole year on one of its workers."""
