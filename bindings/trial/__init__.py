"""Trying a tuning on the non-linear plant, and tuning again where it fails."""
