"""Measuring a turbine's linear model from its logs."""
