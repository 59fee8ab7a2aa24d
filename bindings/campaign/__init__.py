"""Campaigns: a grid of cases, run on Dask, and weighted over a turbine's life."""
