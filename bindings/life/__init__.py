"""Tuning for a turbine's whole life at its site, by runs on the built-in plant."""
