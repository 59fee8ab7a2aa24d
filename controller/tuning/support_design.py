"""One design of the support's regulator: the turbine with its other loops closed, wind and waves, and the cost.

On a platform the cost is that of Lemmer et al., eqs 7 to 9: speed and the structure's motion against all pitch and
torque. On a fixed tower it is Merz's, eq 170: the top's velocity, weighted towards one direction, against what the
regulator adds. The observer carries his models of the wind, of its 3p part, and of the waves (eqs 164 and 165).
"""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from rotorloop.analysis import spectra
from rotorloop.blocks.declare import Array
from rotorloop.linear import regulator
from rotorloop.linear.regulator import Modes
from rotorloop.linear.system import System, diagonal, parallel, selector, series, transfer
from rotorloop.tuning import floating_gains, modes
from rotorloop.tuning.design import Design, Station
from rotorloop.tuning.fatigue import Turbulence
from rotorloop.turbine.ports import FORCES

READ = ("generator_speed", "fore_aft_acceleration", "side_acceleration", "nod_acceleration")
ACTUATORS = ("pitch", "torque")
ADDED_DAMPING = (0.15, 0.05)  # that each actuator is priced to give a fixed tower's mode
WAVE_WIDTH, PASSING_WIDTH = 0.2, 0.15  # damping ratios; the first is wider than Merz's, for the period is not measured
STRAY = 0.02  # m: a broad force that would bend the tower so far keeps the observer from trusting its frequency
WIND_CORNER = 0.6  # in rad/s, over the wind's speed for each rotor radius
PRICE = (0.4, 0.02)  # of what it adds, on a fixed tower and on a platform, where the cost has all of the effort
DOUBT, ORDER, MODES = 0.003, 40, 10
CAUTIONS = 2.0 ** np.arange(10)


def _weather(d: Design, station: Station, inputs: tuple[str, ...]) -> System:
    """From white noises to the plant's `inputs`. Each band's two states have unit variance."""
    point, frequency, sea = station.point, station.feedback.frequency, floating_gains.design_sea(d)
    variance, wind = Turbulence(d.machine, point, frequency).variance[:, 0], selector(inputs, ["wind"])
    corner, passing, peak = WIND_CORNER * point.wind / d.machine.radius, 3 * point.speed, 2 * math.pi / sea.period
    near = np.abs(frequency - passing) < point.speed
    bands = [(passing, PASSING_WIDTH, wind[:, 0] * math.sqrt(variance[near].sum()))]
    for heading, mode, names in zip((0, 0.5 * math.pi), (d.machine.fore_aft, d.machine.side), FORCES, strict=True):
        forces = spectra.per_wave_height(d.machine, inputs, heading, np.array([peak]))[0] * sea.height / 4
        stray = selector(names[:1], inputs)[0] * STRAY * mode.mass * mode.frequency**2
        bands += [(peak, WAVE_WIDTH, forces), (mode.frequency, 1.0, stray)]
    a = diagonal([np.array([[-corner]]), *(w * np.array([[0, 1], [-1, -2 * z]]) for w, z, _ in bands)])
    b = diagonal([np.sqrt([[2 * corner]]), *(np.array([[0], [math.sqrt(4 * z * w)]]) for w, z, _ in bands)])
    c = np.column_stack([wind * math.sqrt(variance[~near].sum()), *(np.c_[-f.imag, f.real] for *_, f in bands)])
    return System(a, b, c, np.zeros((len(c), b.shape[1])), tuple(f"noise {i}" for i in range(b.shape[1])), inputs)


def _shaping(d: Design, units: Array) -> System:
    """From the regulator's free inputs to what it adds: nothing steady or slow, so that k w^2 tracks as before."""
    centre = d.machine.pitching.frequency if d.machine.platform else d.machine.fore_aft.frequency
    low, high = (0.1 * centre, 15 * centre) if d.machine.platform else (0.25 * centre, 3 * centre)
    poles = np.polymul([1, 1.4 * low, low**2], [1 / high, 1]).tolist()
    return parallel([transfer([unit, 0, 0], poles, f"free {a}", a) for a, unit in zip(ACTUATORS, units, strict=True)])


def _units(d: Design, plant: System) -> Array:
    """Return the pitch and torque that cost as much as one unit of the motion."""
    if d.machine.platform:
        return np.array([math.radians(2), 0.03 * d.rated_torque])
    channels = zip((d.machine.fore_aft, d.machine.side), ("fore_aft", "side"), ACTUATORS, ADDED_DAMPING, strict=True)
    return np.array([abs(modes.ideal_tower_law(plant, *channel)) * channel[0].frequency for channel in channels])


def _costs(d: Design, whole: System, noise: Array) -> Array:
    def rows(*names: str) -> Array:
        return np.asarray(selector(names, whole.outputs) @ whole.c)

    if not d.machine.platform:
        spot = d["tuning.hot_spot"]
        turn = np.array([[math.cos(spot), math.sin(spot)], [-math.sin(spot), math.cos(spot)]])
        velocities = rows("fore_aft_position", "side_position") @ whole.a
        return np.asarray(np.array([[1], [math.sqrt(d["tuning.across_weight"])]]) * (turn @ velocities))
    loads = rows(*floating_gains.REPORTED[:3])
    loads *= (np.sqrt(floating_gains.weights(d)) / regulator.deviations(whole.a, noise, loads))[:, None]
    efforts = np.vstack([rows("applied_pitch") @ whole.a, rows("applied_torque")]) / floating_gains.usual(d)[:, None]
    return np.vstack([loads, math.sqrt(2 * floating_gains.EFFORT_WEIGHT) * efforts])


def designs(d: Design, station: Station, plant: System) -> Iterator[Modes]:
    """Yield laws from READ to ACTUATORS, in SI, each gentler than the last. `plant` has the other loops closed."""
    units = _units(d, plant)
    shaping, weather = _shaping(d, units), _weather(d, station, tuple(n for n in plant.inputs if n not in ACTUATORS))
    whole = series(parallel([shaping, weather]), plant)
    noise = whole.b @ selector(whole.inputs, weather.inputs)
    read = [name for name in READ if name in plant.outputs and (name != READ[-1] or d["floating.enabled"])]
    measured = selector(read, whole.outputs) @ whole.c
    sizes, costs = regulator.deviations(whole.a, noise, measured), _costs(d, whole, noise)
    a, b, c = regulator.smaller(
        whole.a, np.c_[whole.b[:, :2], noise], np.vstack([costs, measured / sizes[:, None]]), ORDER
    )
    free = tuple(shaping.inputs)
    for caution in CAUTIONS:
        price, doubt = caution * PRICE[d.machine.platform] / d["tuning.lqr_effort"] ** 2, caution * DOUBT
        parts = regulator.lqg(a, b[:, :2], b[:, 2:], c[: len(costs)], c[len(costs) :], price, doubt)
        law = series(System(*parts, np.zeros((2, len(read))), tuple(read), free), shaping)
        if found := regulator.as_modes(law.a, law.b, law.c / units[:, None], MODES):
            yield replace(found, into=found.into / sizes @ selector(read, READ), out=found.out * units)
