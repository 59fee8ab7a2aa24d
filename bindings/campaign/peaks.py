"""What a design load case needs of one run: its peaks, its bearings' wear, and how it ends."""

from collections.abc import Mapping

import numpy as np

from rotorloop.blocks.declare import Array
from rotorloop.simulation.figures import PITCHES, blade_count

Series = Mapping[str, Array]
# A load's title and unit, and the channels of whose vector sum it is the peak. {} stands for each blade.
LOADS = {
    "blade_out_of_plane": ("Blade root, out of plane", "kN m", ("RootMyc{}",)),
    "blade_in_plane": ("Blade root, in plane", "kN m", ("RootMxc{}",)),
    "blade_bending": ("Blade root, resultant", "kN m", ("RootMyc{}", "RootMxc{}")),
    "tip_deflection": ("Tip deflection", "m", ("OoPDefl{}",)),
    "hub_bending": ("Hub bending, resultant", "kN m", ("LSSTipMys", "LSSTipMzs")),
    "shaft_torque": ("Shaft torque", "kN m", ("RotTorq",)),
    "thrust": ("Rotor thrust", "kN", ("RotThrust",)),
    "tower_fore_aft": ("Tower base, fore-aft", "kN m", ("TwrBsMyt",)),
    "tower_side": ("Tower base, side-side", "kN m", ("TwrBsMxt",)),
    "tower_bending": ("Tower base, resultant", "kN m", ("TwrBsMyt", "TwrBsMxt")),
}
UNITS = {
    **{name: unit for name, (_, unit, _) in LOADS.items()},
    "tip_clearance": "m",
    "bearing_wear": "deg/s (MN m)^3",
    "pitch_end": "deg",
    "power_end": "kW",
}
ENDING = 5.0  # s


def _peak(series: Series, channels: tuple[str, ...], blade: int) -> float:
    return float(np.linalg.norm([series[name.format(blade)] for name in channels], axis=0).max())


def least_distance(distance: Array) -> float:
    """A tip moves metres between two samples. On a straight path its distance's square is a parabola in time."""
    square = distance**2
    before, now, after = square[:-2], square[1:-1], square[2:]
    curvature = before - 2 * now + after
    dips = (now <= before) & (now <= after) & (curvature > 0)
    lowest = now[dips] - (after - before)[dips] ** 2 / (8 * curvature[dips])
    return float(np.sqrt(max(lowest.min(initial=square.min()), 0)))


def measure(series: Series, tower_radius: float) -> dict[str, float]:
    """BeamDyn's blades give no deflection or clearance under these names, so those are then left out."""
    blades, time = range(1, blade_count(series) + 1), series["Time"]
    found = {
        name: max(_peak(series, channels, blade) for blade in blades)
        for name, (_, _, channels) in LOADS.items()
        if channels[0].format(1) in series and series[channels[0].format(1)].any()
    }
    if tower_radius and np.any(series.get("TipClrnc1", 0)):
        found["tip_clearance"] = min(least_distance(series[f"TipClrnc{blade}"]) for blade in blades) - tower_radius
    pitch, last = np.array([series[name] for name in PITCHES[: len(blades)]]), time > time[-1] - ENDING
    found["pitch_end"], found["power_end"] = float(np.median(pitch[:, -1])), float(series["GenPwr"][last].mean())
    return {name: float(f"{value:.5g}") for name, value in found.items()}
