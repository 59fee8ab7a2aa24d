"""Margins, modes and Floquet multipliers of a file's controller on one linear model after another."""

from dataclasses import dataclass

import numpy as np

from rotorloop.analysis import periodic
from rotorloop.analysis.edge import NEUTRAL
from rotorloop.analysis.margins import Margins, loop_gain, margins
from rotorloop.analysis.model import Model
from rotorloop.analysis.modes import Mode, modes
from rotorloop.analysis.periodic import Floquet
from rotorloop.analysis.steps import Step, response
from rotorloop.linear.system import System, close, series, transfer
from rotorloop.review.as_filed import HARMONIC_LAWS, AsFiled, Regime
from rotorloop.tuning import pitch, speed_loop
from rotorloop.tuning.stopping import NO_STORM, STORM
from rotorloop.turbine.operation import Point

WIND_STEP = 2  # m/s
STEP_ANGLE = 100.0  # rad of the rotor's turn at rated speed, for which a step's response is followed


@dataclass(frozen=True)
class Review:
    point: Point
    regime: Regime
    loops: dict[str, Margins]
    left_out: dict[str, tuple[str, ...]]  # loops, and the signals that the model lacks for each
    modes: list[Mode]
    floquet: Floquet
    steps: dict[str, Step]  # by what steps; none where the loop is unstable

    @property
    def stable_on_average(self) -> bool:
        return max(mode.pole.real for mode in self.modes) < NEUTRAL

    @property
    def stable(self) -> bool:
        return self.stable_on_average and self.floquet.stable


def usual_winds(d: AsFiled) -> list[float]:
    """Return even winds from cut-in to the storm stop, and one just above rated, where margins tend to be least."""
    storm = d["supervisor.storm_wind"]
    low, high = (
        d["supervisor.cut_in_wind"],
        min(storm if storm < NO_STORM else STORM * d["supervisor.cut_out_wind"], 40),
    )
    winds = np.r_[np.arange(WIND_STEP, 41, WIND_STEP), round(d.pitching_wind() + 0.2, 1)]
    return [float(wind) for wind in np.unique(winds[(winds >= low) & (winds <= high)])]


def _steps(d: AsFiled, closed: System, point: Point, pitches: bool) -> dict[str, Step]:
    """Of 1 m/s in the wind, and of 1% in the speed loop's reference, which passes no filter on its way to the PI."""
    seconds, found = STEP_ANGLE * (3 if d.machine.platform else 1) / d.rated_speed, {}
    if "wind" in closed.inputs:
        found["wind"] = response(closed, "wind", 1.0, seconds)
    if pitches and not d["lpv.enabled"]:
        gains = [
            -np.interp(point.pitch, d.table("schedule.pitch"), d.along(key, "schedule.pitch")) for key in pitch.GAINS
        ]
        asked = series(transfer([float(gain) for gain in gains], [1, 0], "reference", "pitch"), closed)
        found["reference"] = response(asked, "reference", 0.01 * d.rated_speed * d["turbine.gear_ratio"], seconds)
    return found


def review(d: AsFiled, model: Model, regime: Regime) -> Review:
    actuators = d.actuators(model.point)
    plant = periodic.actuated(model.mean, actuators)
    wanted = d.laws_for(model, regime, plant)
    lacking = {
        name: (*(s for s in law.inputs if s not in plant.outputs), *(s for s in law.outputs if s not in plant.inputs))
        for name, law in wanted.items()
    }
    laws = {name: law for name, law in wanted.items() if not lacking[name]}
    loops = {
        name: margins(loop_gain(plant, law, [other for key, other in laws.items() if key != name]))
        for name, law in laws.items()
    }
    parts = ["actuators"] * len(actuators.a) + list(model.parts)
    parts += [f"{name} law" for name, law in laws.items() for _ in law.a]

    harmonics = sorted({int(n) for n in d.table("ipc.harmonics") if HARMONIC_LAWS[int(n)] in laws})
    gains = {n: d.fade(model, regime) * d.complex_gain(f"ipc.gain_{n}p", model.point.pitch) for n in harmonics}
    others = [law for name, law in laws.items() if name not in HARMONIC_LAWS.values()]
    found = modes((closed := close(plant, list(laws.values()))).a, parts)
    return Review(
        model.point,
        regime,
        loops,
        {name: signals for name, signals in lacking.items() if signals},
        found,
        periodic.analyse(model, actuators, others, gains, d["ipc.washout_time"]),
        _steps(d, closed, model.point, speed_loop.NAME in laws) if max(m.pole.real for m in found) < NEUTRAL else {},
    )
