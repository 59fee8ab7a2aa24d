"""Turbine in, parameters out: a file for each loop."""
