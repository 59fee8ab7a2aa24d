"""Stability and margins of the closed loop."""
