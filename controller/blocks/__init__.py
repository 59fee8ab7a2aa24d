"""Filters, tables, transforms and limiters that know no turbine."""
