"""Lidar feed-forward: the filter, lead and gains that best cut speed deviation and tower fatigue.

A few points see the rotor's wind only in part. The turbulence's coherence says how far, at each frequency.
"""

import math
from typing import Any

import numpy as np
from scipy.optimize import minimize

from rotorloop.blocks.declare import Array
from rotorloop.observers.lidar import TABLE
from rotorloop.simulation import wind as winds
from rotorloop.tuning import fatigue
from rotorloop.tuning.design import Design, Station
from rotorloop.tuning.speed_loop import SpeedLoop
from rotorloop.turbine.blade import running_integral

RADIUS, DISTANCE = 0.64, 1.6  # of the recommended lidar, over the rotor's radius
LATENCY = 0.2  # s: the mean age of a reading that is renewed four times a second, and its wait in the queue
TIMING = 0.07  # error in the speed at which gusts travel, as a share of it
TRAVEL_WEIGHT = 0.3
USUAL_WINDS = 2.3  # over rated wind: the stations that the filter is chosen for


class Preview:
    """One station's closed loop, with the lidar's variance and its covariance with the rotor's wind."""

    def __init__(self, d: Design, station: Station) -> None:
        machine, wind, self.loop = d.machine, station.point.wind, SpeedLoop(d, station)
        frequency, rings = self.loop.frequency, winds.ring_radii(machine.radius)
        hertz, ring = frequency / (2 * math.pi), int(np.argmin(np.abs(rings - d["lidar.radius"])))
        shares = winds.mode_coherence(hertz, wind, machine.hub_height, machine.radius)[:, :, ring]
        point = winds.point_spectrum(hertz, wind, fatigue.deviation(wind), machine.hub_height) * np.gradient(hertz)
        modes = np.abs(np.arange(winds.SPOKES) - winds.SPOKES // 2)
        self.variance = point * shares[:, modes[modes % d["lidar.beams"] == 0], ring].sum(axis=1)
        self.flight = d["lidar.distance"] / wind
        self.covariance = point * (shares[:, 0] @ self.loop.turbulence.lever)
        self.covariance *= np.exp(-0.5 * (frequency * TIMING * self.flight) ** 2)
        self.by_pitch, by_wind = self.loop.closed(self.loop.present)
        self.by_wind, self.without = by_wind[:, :, 0], self.loop.variances(self.loop.present)
        self.reference = np.array(self.loop.deviations(self.without))
        self.weights = np.array([1, d["tuning.tower_weight"], TRAVEL_WEIGHT])
        self.slope = -float((self.loop.by_wind[0, 0, 0] / self.loop.by_pitch[0, 0]).real)  # of steady pitch over wind

    def ratios(self, gain: float, corner: float, damping: float, lead: float) -> Array:
        """Return speed deviation, tower fatigue and pitch travel, over those without feed-forward."""
        s = 1j * self.loop.frequency
        ahead = np.exp(s * (min(lead, self.flight) - LATENCY))
        fed = self.by_pitch * (gain * ahead / ((s / corner) ** 2 + 2 * damping * s / corner + 1))[:, None]
        added = (
            np.abs(fed) ** 2 * self.variance[:, None] + 2 * (fed * self.by_wind.conj()).real * self.covariance[:, None]
        )
        return np.asarray(np.array(self.loop.deviations(np.maximum(self.without + added, 0))) / self.reference)

    def cost(self, share: float, *shape: float) -> float:
        return float(self.weights @ np.log(self.ratios(share * self.slope, *shape)))


def _shape(d: Design, previews: list[Preview]) -> None:
    """Choose the filter and the lead, with one share of the steady slope for all stations."""
    keys = ("lidar.corner_hz", "lidar.damping", "lidar.lead_time")
    start = (0.4 * d.rated_speed, 1.0, 5 / d.rated_speed)

    def shape(x: Array) -> list[float]:
        return [d[k] if k in d.fixed else v * math.exp(e) for k, v, e in zip(keys, start, x, strict=False)]

    cost: Any = lambda x: sum(preview.cost(x[3], *shape(x)) for preview in previews)  # noqa: E731
    first = min(([-slower, 0, slower, share] for slower in (0, 0.5, 1) for share in (0.3, 0.8)), key=cost)
    found = minimize(cost, first, bounds=[(-3, 1.5), (-0.7, 1.5), (-2, 1.5), (0.1, 1.5)]).x
    for key, value in zip(keys, np.minimum(shape(found), [math.inf, math.inf, previews[0].flight]), strict=True):
        d.put(key, value)


def tune(d: Design) -> None:
    if not d.is_asked_for("lidar"):
        d.switch_off("lidar.enabled")
        return
    d.put("lidar.radius", RADIUS * d.machine.radius * (d["lidar.beams"] > 1))
    d.put("lidar.distance", DISTANCE * d.machine.radius)
    d.put("lidar.rotor_x", d.machine.nacelle.overhang * math.cos(d.machine.nacelle.tilt))
    previews = [Preview(d, station) for station in d.above_rated]
    at = np.array([station.point.wind for station in d.above_rated])
    _shape(d, previews[: max(int((at < USUAL_WINDS * d.rated_wind).sum()), 1)])
    shape, shares = (d["lidar.corner"], d["lidar.damping"], d["lidar.lead_time"]), np.linspace(0, 1.5, 76)
    gains = [p.slope * shares[np.argmin([p.cost(share, *shape) for share in shares])] for p in previews]

    # Where the least pitch is in force there is nothing to feed forward.
    d.put("lidar.wind", d.rated_wind * np.geomspace(1, 4, TABLE))
    wind = d.table("lidar.wind")
    least = np.interp(wind, d.table("min_pitch.wind"), d.along("min_pitch.by_wind", "min_pitch.wind"))
    pitching = np.interp(wind, at, d.table("schedule.pitch"), left=-math.inf) > least * d["min_pitch.enabled"]
    d.put("lidar.pitch", running_integral(np.interp(wind, at, gains) * pitching, wind))
    middle = int(np.argmin(np.abs(at - 1.45 * d.rated_wind)))
    speed, tower, _ = 100 * previews[middle].ratios(gains[middle], *shape)
    d.remarks.append(
        f"At {at[middle]:.1f} m/s the lidar should leave {speed:.0f}% of the speed deviation and {tower:.0f}% of the "
        "tower's fore-aft fatigue."
    )
