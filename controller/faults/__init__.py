"""Checks on the measurements, one method a file."""
