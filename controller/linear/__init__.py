"""State-space systems, feedback, reduction and regulators. Nothing here knows a turbine."""
