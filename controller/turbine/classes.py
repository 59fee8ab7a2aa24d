"""The turbine classes of IEC 61400-1."""

REFERENCE_WIND = {"I": 50.0, "II": 42.5, "III": 37.5}
REFERENCE_INTENSITY = {"A+": 0.18, "A": 0.16, "B": 0.14, "C": 0.12}  # at 15 m/s
