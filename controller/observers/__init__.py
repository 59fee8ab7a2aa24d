"""Estimators of what the turbine does not measure, one method a file."""
