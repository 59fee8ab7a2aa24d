"""The figures of a run, from time series that are named and scaled as OpenFAST's output channels."""

from collections.abc import Mapping

import fatpack
import numpy as np

from rotorloop.blocks.declare import Array

SETTLING = 60.0
BLADE_MOMENTS = ("RootMyc1", "RootMyc2", "RootMyc3")
PITCHES = ("BldPitch1", "BldPitch2", "BldPitch3")
TOWER_AXES = (("TwrBsMxt", "TwrBsMyt"), ("PtfmRoll", "PtfmPitch"))  # vectors that do not turn with the nacelle
FATIGUE = {  # figure: its channels and Woehler exponent
    "blade_del": (BLADE_MOMENTS, 10),
    "tilt_del": (("LSSTipMys",), 4),
    "yaw_del": (("LSSTipMzs",), 4),
    "tower_fa_del": (("TwrBsMyt",), 4),
    "tower_ss_del": (("TwrBsMxt",), 4),
    "shaft_torque_del": (("RotTorq",), 4),
}
UNITS = {
    **dict.fromkeys(FATIGUE, "kN m"),
    **dict.fromkeys(("power_mean", "power_std"), "kW"),
    **dict.fromkeys(("speed_std", "speed_max", "speed_end"), "rpm"),
    **dict.fromkeys(("pitch_rate_rms", "demand_rate_max"), "deg/s"),
    **dict.fromkeys(("blade_max", "shaft_bending_max", "tower_fa_max"), "kN m"),
    "platform_pitch_std": "deg",
}


def settling_time(seconds: float) -> float:
    """The start of a run that no figure counts: a minute, or half of a run shorter than two."""
    return min(SETTLING, 0.5 * seconds)


def equivalent_load(series: Array, exponent: float, seconds: float) -> float:
    """Return the range that, once a second, does the damage of the series' rainflow cycles."""
    span = float(np.ptp(series))
    if not span > 1e-9 * np.abs(series).max():
        return 0.0
    try:
        ranges = fatpack.find_rainflow_ranges(series, k=1024)
    except (IndexError, ValueError):  # it has no reversal: half a cycle
        return float(span * (0.5 / seconds) ** (1 / exponent))
    return float((np.sum(ranges**exponent) / seconds) ** (1 / exponent))


def counted(whole: Mapping[str, Array], start: float | None = None, heading: float | None = None) -> dict[str, Array]:
    """Return the series from `start` on, with the tower's axes turned to `heading`, or else to the mean one."""
    late = whole["Time"] >= (settling_time(whole["Time"][-1]) if start is None else start)
    kept = {name: series[late] for name, series in whole.items()}
    if heading is None:
        heading = float(np.angle(np.exp(1j * np.radians(kept.get("NacYaw", 0.0))).mean()))
    for x, y in TOWER_AXES:
        if x in kept and y in kept:
            turned = (kept[x] + 1j * kept[y]) * np.exp(-1j * heading)
            kept[x], kept[y] = turned.real, turned.imag
    return kept


def blade_count(series: Mapping[str, Array]) -> int:
    return 3 if np.any(series.get("RootMyc3", 0)) else 2


def wear(kept: Mapping[str, Array]) -> dict[str, float]:
    """Return the blades' mean absolute pitch rate in deg/s, and its mean times the cubed root moment in MN m."""
    blades = blade_count(kept)
    rate = np.abs(np.diff([kept[name] for name in PITCHES[:blades]]) / np.diff(kept["Time"]))
    load = np.abs([kept[name][1:] / 1000 for name in BLADE_MOMENTS[:blades]])
    return {"pitch_travel": float(f"{rate.mean():.5g}"), "bearing_wear": float(f"{np.mean(rate * load**3):.5g}")}


def figures(
    whole: Mapping[str, Array], demand_rate_max: float | None = None, start: float | None = None
) -> dict[str, float]:
    """`demand_rate_max` needs every step's demand, which only the host that made the run can know."""
    return of_counted(counted(whole, start), demand_rate_max)


def of_counted(kept: Mapping[str, Array], demand_rate_max: float | None = None) -> dict[str, float]:
    time, power, speed, blades = kept["Time"], kept["GenPwr"], kept["RotSpeed"], blade_count(kept)
    found = {
        name: np.mean([equivalent_load(kept[channel], exponent, time[-1] - time[0]) for channel in channels[:blades]])
        for name, (channels, exponent) in FATIGUE.items()
    } | {
        "power_mean": power.mean(),
        "power_std": power.std(),
        "speed_std": speed.std(),
        "speed_max": speed.max(),
        "speed_end": speed[-1],
        "pitch_rate_rms": np.sqrt(np.mean([(np.diff(kept[name]) / np.diff(time)) ** 2 for name in PITCHES[:blades]])),
        "demand_rate_max": demand_rate_max,
        "blade_max": max(np.abs(kept[name]).max() for name in BLADE_MOMENTS[:blades]),
        "shaft_bending_max": np.hypot(kept["LSSTipMys"], kept["LSSTipMzs"]).max(),
        "tower_fa_max": np.abs(kept["TwrBsMyt"]).max(),
        "platform_pitch_std": kept["PtfmPitch"].std() if "PtfmPitch" in kept else 0.0,
    }
    return {name: float(f"{value:.5g}") for name, value in found.items() if value is not None}
