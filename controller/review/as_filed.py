"""The controller of a parameter file as it stands: where it settles in a steady wind, and its linear laws there."""

import cmath
from copy import copy
from dataclasses import replace
from enum import StrEnum
from typing import Self

import numpy as np

from rotorloop.analysis.model import Model, built_in
from rotorloop.blocks.declare import Array
from rotorloop.laws import cyclic_damper, floating, fore_aft_damper, side_damper
from rotorloop.linear.feedback import Feedback
from rotorloop.linear.system import System
from rotorloop.loops.lqg import SPEED_BAND
from rotorloop.parameters.schema import key_of
from rotorloop.parameters.values import Parameters
from rotorloop.tuning import ipc, law_tuner, lpv, lqg, operating_curve, optimiser, speed_filter, support_lqr
from rotorloop.tuning import laws as all_laws
from rotorloop.tuning import pitch as speed_loop
from rotorloop.tuning import torque as torque_law
from rotorloop.tuning.design import Design, Station
from rotorloop.turbine import bem, operation
from rotorloop.turbine.machine import Machine
from rotorloop.turbine.operation import Point

HARMONIC_LAWS = {1: ipc.CYCLIC, 2: ipc.CYCLIC, 3: "3p pitch"}
_FADED_LAWS = {"fore-aft damper", cyclic_damper.NAME, optimiser.LQG, *floating.LOOPS, *HARMONIC_LAWS.values()}
_ROOM = np.radians(0.5)  # above the pitch stop; with less, the limiter leaves the faded laws nothing to work with


class Regime(StrEnum):
    HELD_SPEED = "torque holds the speed"
    ON_CURVE = "k w^2"
    ABOVE_RATED = "above rated"


class AsFiled(Design):
    """A design whose values are the file's, with gain tables read between their entries as the controller does."""

    def __init__(self, machine: Machine, parameters: Parameters, step: float) -> None:
        super().__init__(machine, parameters)
        self.values |= {f"{law.name}.enabled": parameters.get(f"{law.name}.enabled", False) for law in all_laws.users()}
        self.delay = step / 2
        self.rated_wind = operating_curve.rated_wind_of(self)
        for law in all_laws.ours():
            law.enter(self)
        self.laws["torque"] = torque_law.law
        self.laws["collective pitch"] = lpv.law if self["lpv.enabled"] else speed_loop.law
        ipc.enter(self)
        support_lqr.enter(self)
        if lqg.in_use(self):
            self.laws[optimiser.LQG] = lqg.law
        for law in all_laws.users():
            law.enter(self)

    @property
    def other_torque_laws(self) -> list[str]:
        return [law.name for law in all_laws.users() if law.replaces_torque and law.is_on(self)]

    def at(self, name: str, station: Station) -> float:
        if (name := key_of(name)) in station.trial:
            return station.trial[name]
        for gain, lead in optimiser.LEADS.items():  # the controller interpolates each pair as one complex number
            if name in (gain, lead):
                value = self.complex_gain(gain, station.point.pitch)
                return abs(value) if name == gain else cmath.phase(value)
        return float(np.interp(station.point.pitch, self.table("schedule.pitch"), self._scheduled(name)))

    def _scheduled(self, name: str) -> Array:
        return self.along(name, "schedule.pitch")

    def complex_gain(self, name: str, pitch: float) -> complex:
        gains = self._scheduled(name) * np.exp(1j * self._scheduled(optimiser.LEADS[name]))
        return complex(np.interp(pitch, self.table("schedule.pitch"), gains))

    @property
    def top_speed(self) -> float:
        return self.rated_speed * max(self["setpoints.speed"], 0.01)

    @property
    def top_torque(self) -> float:
        power = self["setpoints.power"]
        share = min(power * self.rated_speed / self.top_speed, max(self["setpoints.torque"], power))
        return min(self.rated_torque * share, self["torque.max_torque"])

    def rated_for(self, wind: float) -> Self:
        """Return this controller with the ratings that its soft cut-out gives in a steady wind."""
        if not self["soft_cut_out.enabled"]:
            return self
        axis, rated = "soft_cut_out.wind", copy(self)
        power, speed, pitch = (
            float(np.interp(wind, self.table(axis), self.along(f"soft_cut_out.{name}", axis)))
            for name in ("power", "speed", "least_pitch")
        )
        rated.values = self.values | {
            "setpoints.power": self["setpoints.power"] * power,
            "setpoints.speed": self["setpoints.speed"] * speed,
            "actuator.min_angle_deg": float(np.degrees(max(self["actuator.min_angle"], pitch))),
        }
        if self["soft_cut_out.holds_speed"]:
            rated.values["torque.tip_speed_ratio"] = np.inf
        return rated

    @property
    def tracks_ratio(self) -> bool:
        return self.values["torque.law"] == "tip_speed_ratio" and bool(self["wind_estimator.enabled"])

    def _least_pitch(self, wind: float, loading: float) -> float:
        stop = self["actuator.min_angle"]
        if not self["min_pitch.enabled"]:
            return stop
        by_wind = self.values["min_pitch.source"] == "wind" and self["wind_estimator.enabled"]
        axis, at = ("wind", wind) if by_wind else ("power", loading)
        pitches = self.along(f"min_pitch.by_{axis}", f"min_pitch.{axis}")
        return max(float(np.interp(at, self.table(f"min_pitch.{axis}"), pitches)), stop)

    def _loading(self, speed: float, torque: float) -> float:
        """The share of rated power, as the controller reckons it."""
        ceiling = self.top_torque
        if self.values["torque.above_rated"] == "constant_power":
            ceiling = min(ceiling * self.top_speed / speed, ceiling * self["torque.max_torque"] / self.rated_torque)
        return min(max(torque, 0.0) / ceiling, 1.0) * min(speed / self.top_speed, 1.0) if ceiling > 0 else 0.0

    def _curve(self, speeds: Array) -> Array:
        """Return the generator's torque under k w^2, at these speeds of the rotor."""
        factors = np.interp(speeds, self.table("torque.speeds"), self.along("torque.factors", "torque.speeds"))
        plain = self["torque.gain"] * (self["turbine.gear_ratio"] * speeds) ** 2
        return plain if self["esc.enabled"] else np.asarray(plain * factors)

    def _below_rated(self, wind: float, pitch: float) -> tuple[float, float, Regime]:
        """Return the rotor's speed and the generator's torque that the torque law settles at."""
        speeds = np.linspace(min(max(self["torque.min_speed"], 0.01), self.top_speed), self.top_speed, 60)
        torques = bem.solve(self.machine, wind, speeds, pitch).torque / self.gearing
        excess = torques - np.minimum(self._curve(speeds), self.top_torque)
        regime = Regime.HELD_SPEED
        if self.tracks_ratio:
            speed = np.clip(self["torque.tip_speed_ratio"] * wind / self.machine.radius, speeds[0], speeds[-1])
        elif excess[-1] >= 0 or excess.max() <= 0:
            speed = speeds[-1 if excess[-1] >= 0 else 0]
        else:
            last = np.flatnonzero(excess > 0)[-1]  # a slower balance would be a stalled one
            speed, regime = np.interp(0, -excess[last : last + 2], speeds[last : last + 2]), Regime.ON_CURVE
        if not self.tracks_ratio and self["avoidance.enabled"]:
            low, high = self["avoidance.low_speed"], self["avoidance.high_speed"]
            if low < speed < high:
                speed, regime = low if speed < 0.5 * (low + high) else min(high, self.top_speed), Regime.HELD_SPEED
        return float(speed), float(np.interp(speed, speeds, torques)), regime

    def pitching_wind(self) -> float:
        """Return the wind from which on the pitch holds the speed. Peak shaving puts it above the rated wind."""
        winds = np.arange(2, 40, 0.1)
        torques = bem.solve(self.machine, winds, self.top_speed, [self._least_pitch(w, 1.0) for w in winds]).torque
        return float(winds[np.argmax(torques > self.top_torque * self.gearing)])

    def _at_fixed_pitch(self, wind: float) -> tuple[Point, float, Regime]:
        pitch, power = self["fixed_pitch.angle"], self.top_torque * self.top_speed
        speed, torque, regime = self._below_rated(wind, pitch)
        if speed * torque > power:
            speeds = speed * np.geomspace(1, 0.2 if self.values["fixed_pitch.regulation"] == "stall" else 8, 200)
            powers = bem.solve(self.machine, wind, speeds, pitch).torque * speeds / self.gearing
            speed = float(speeds[np.argmax(powers <= power)])
            torque, regime = power / speed, Regime.ABOVE_RATED
        return Point(wind, speed, pitch), torque, regime

    def steady(self, wind: float) -> tuple[Point, float, Regime]:
        """Return where this controller holds the turbine, and the generator's torque there."""
        if self["fixed_pitch.enabled"]:
            return self._at_fixed_pitch(wind)
        pitch, load = self._least_pitch(wind, 1.0), self.top_torque * self.gearing
        held = float(operation.pitch_for_torque(self.machine, wind, self.top_speed, load, pitch))
        if held > pitch:
            return Point(wind, self.top_speed, held), self.top_torque, Regime.ABOVE_RATED
        for _ in range(8):  # the least pitch may depend on the power that it leaves
            speed, torque, regime = self._below_rated(wind, pitch)
            pitch, before = self._least_pitch(wind, self._loading(speed, torque)), pitch
            if abs(pitch - before) < 1e-4:
                break
        return Point(wind, speed, before), torque, regime

    @property
    def can_be_analysed(self) -> bool:
        return self["turbine.blades"] == 3 and not self["fixed_pitch.enabled"]

    def settle(self, wind: float) -> tuple[Model, Regime] | None:
        """Return the built-in model where this controller holds the turbine, or None where it makes no power."""
        point, torque, regime = self.steady(wind)
        return (built_in(self.machine, point, torque), regime) if torque > 0 else None

    def regime_of(self, model: Model) -> Regime:
        """Return what this controller does at a steady point that another one, with other ratings, may have found."""
        point = model.point
        loaded = model.torque is not None and model.torque > 0.95 * self.top_torque
        pitched = point.pitch > self._least_pitch(min(point.wind, self.rated_wind), 1.0) + np.radians(2)
        if point.speed > 0.95 * self.top_speed and (loaded or pitched):
            return Regime.ABOVE_RATED
        between = 1.02 * self["torque.min_speed"] < point.speed < 0.98 * self.top_speed
        return Regime.ON_CURVE if between and not self.tracks_ratio else Regime.HELD_SPEED

    def fade(self, model: Model, regime: Regime) -> float:
        """Return the weight of individual pitch and the fore-aft damper, which set in below rated."""
        loading = 1.0
        if regime != Regime.ABOVE_RATED:
            if model.point.pitch < self["actuator.min_angle"] + _ROOM or model.torque is None:
                return 0.0
            loading = self._loading(model.point.speed, model.torque)
        share = float(np.interp(loading, [self["schedule.fade_start"], self["schedule.fade_end"]], [0, 1]))
        return share**2 * (3 - 2 * share)

    def laws_for(self, model: Model, regime: Regime, plant: System) -> dict[str, System]:
        """Return the laws that act in this regime, around a `plant` that includes the actuators."""
        point, fade, ratio = model.point, self.fade(model, regime), self["turbine.gear_ratio"]
        nearest = int(np.argmin(np.abs(self.table("schedule.pitch") - point.pitch)))
        station = Station(point, nearest, _Unsolved(plant))
        scheduled = self.laws_at(station)
        laws = dict(scheduled) if regime == Regime.ABOVE_RATED else self.laws_at(replace(station, entry=None))
        for name in _FADED_LAWS & scheduled.keys():
            laws.pop(name, None)
            if fade > 0:
                laws[name] = _scaled(scheduled[name], fade)
        if (light := laws.pop(fore_aft_damper.LIGHT, None)) and fade < 1:
            laws[fore_aft_damper.LIGHT] = _scaled(light, 1 - fade)
        if regime != Regime.ABOVE_RATED and side_damper.NAME in laws:
            taken = fade * cyclic_damper.share(law_tuner.view(self, "cyclic_damper"), station)
            laws[side_damper.NAME] = _scaled(laws[side_damper.NAME], 1 - taken)
        if optimiser.LQG in laws:
            del laws[ipc.CYCLIC if abs(point.speed / self.rated_speed - 1) < SPEED_BAND else optimiser.LQG]
        speed = replace(speed_filter.model(self), outputs=("torque",))
        if regime == Regime.ON_CURVE and not self.other_torque_laws:
            low, high = self._curve(point.speed * np.array([0.99, 1.01]))
            laws["torque"] = _scaled(speed, (high - low) / (0.02 * ratio * point.speed))
        elif regime == Regime.ABOVE_RATED and "torque" in laws:  # constant power, at the set-points
            laws["torque"] = _scaled(speed, -self.top_torque / (ratio * self.top_speed))
        return {name: laws[name] for name in self.laws if name in laws}


class _Unsolved(Feedback):
    """A law may read its station's plant, but needs no frequency response."""

    def __init__(self, plant: System) -> None:
        self.plant = plant


def _scaled(law: System, factor: float) -> System:
    return replace(law, c=factor * law.c, d=factor * law.d)
