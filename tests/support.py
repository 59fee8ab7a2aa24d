"""What several tests and the benchmarks share: traces, hosts, and closed loops in made-up winds."""

import math
import struct
import tempfile
from importlib.util import find_spec
from pathlib import Path

import numpy as np
from scipy.signal import lfilter

from rotorloop import Turbine
from rotorloop.bindings import library
from rotorloop.bindings.hosts import builtin
from rotorloop.bindings.hosts.discon import Discon
from rotorloop.bindings.interface import avrswap
from rotorloop.simulation import assembly
from rotorloop.simulation import wind as winds
from rotorloop.turbine.turbine import machine_of

_rosco = find_spec("rosco")
ROSCO_LIBRARY = _rosco and Path(_rosco.origin).parent / "lib" / "libdiscon.so"
ROSCO_DECKS = _rosco and Path(_rosco.origin).parents[1] / "Examples" / "Test_Cases"
DECKS = {  # name: path, rated power, rated rpm
    "5mw": ("NREL-5MW/NREL-5MW.fst", 5e6, 12.1),
    "2.8mw": ("NREL_2p8_127/NREL-2p8-127.fst", 2.8e6, 12.1),
    "15mw": ("IEA-15-240-RWT/IEA-15-240-RWT-Monopile/IEA-15-240-RWT-Monopile.fst", 15e6, 7.56),
}
FLOATER = "IEA-15-240-RWT/IEA-15-240-RWT-UMaineSemi/IEA-15-240-RWT-UMaineSemi.fst", 15e6, 7.56
WARNINGS = ["-Wall", "-Wextra", "-Wpedantic", "-Wshadow", "-Wconversion", "-Wmissing-prototypes", "-Werror"]
DATA = Path(__file__).parent / "data"
RELEASE = DATA / "38906c2"  # what that commit wrote
MACHINE = machine_of(Turbine.nrel5mw())
RATED_SPEED = 12.1 * math.pi / 30
DEMANDS = np.s_[avrswap.PITCH_DEMAND : avrswap.YAW_RATE_DEMAND + 1]
PITCH_DEMANDS = np.s_[avrswap.PITCH_DEMAND : avrswap.PITCH_DEMAND + 3]


def reference_turbine(name):
    path, power, rpm = DECKS[name]
    return Turbine.from_deck(ROSCO_DECKS / path, rated_power=power, rated_rpm=rpm)


def trace(steps, dt=0.01, seed=0):
    """Open-loop avrSWAP rows of a 5 MW turbine near 16 m/s."""
    random = np.random.default_rng(seed)

    def drift(size, seconds):
        series = lfilter([1], np.poly([math.exp(-dt / seconds)] * 2), random.standard_normal(steps + 30_000))
        return size * series[30_000:] / series.std()

    rows = np.zeros((steps, avrswap.RECORDS), np.float32)
    speed = RATED_SPEED + drift(0.02, 2)
    azimuth = np.cumsum(speed) * dt
    rows[1:, avrswap.STATUS] = 1
    rows[:, avrswap.TIME], rows[:, avrswap.STEP] = np.arange(steps) * dt, dt
    rows[:, avrswap.PITCH] = 0.21 + drift(0.02, 8)[:, None]
    rows[:, avrswap.ROTOR_SPEED], rows[:, avrswap.GENERATOR_SPEED] = speed, 97 * speed
    rows[:, avrswap.GENERATOR_TORQUE], rows[:, avrswap.ELECTRICAL_POWER] = 5e6 / 0.944 / (97 * speed), 5e6
    rows[:, avrswap.AZIMUTH], rows[:, avrswap.HUB_WIND] = azimuth % (2 * np.pi), 16
    rows[:, avrswap.FORE_AFT_ACCELERATION], rows[:, avrswap.SIDE_ACCELERATION] = drift(0.1, 0.3), drift(0.05, 0.3)
    rows[:, [avrswap.INDIVIDUAL_PITCH, avrswap.BLADES]] = 1, 3
    for i in range(3):
        rows[:, avrswap.ROOT_MOMENT + i] = 5.5e6 + 8e5 * np.cos(azimuth + i * 2 * np.pi / 3) + drift(5e5, 0.5)
        rows[:, avrswap.IN_PLANE_MOMENT + i] = 1.3e6 + 3.5e6 * np.sin(azimuth + i * 2 * np.pi / 3) + drift(2e5, 0.5)
    return rows


def play(host, rows):
    """Call a loaded library with each row. Returns the rows that it leaves, and its messages."""
    left, messages = np.empty_like(rows), []
    for row, out in zip(rows, left, strict=True):
        host.take(row)
        if fail := host.call():
            messages.append((fail, host.message))
        out[:] = host.swap[: avrswap.RECORDS]
    return left, messages


def follow(host, rows, blades=3):
    """The same, with so many blades at their last demands."""
    left, messages = np.empty_like(rows), []
    for i, row in enumerate(rows.copy()):
        if i:
            row[list(avrswap.PITCH[:blades])] = left[i - 1, PITCH_DEMANDS][:blades]
        left[i : i + 1], said = play(host, row[None])
        messages += said
    return left, messages


def replay(parameters, rows):
    with tempfile.TemporaryDirectory() as folder:
        parameters.save(file := Path(folder, "p.toml"))
        with Discon(library.cached(), file, Path(folder, "run")) as host:
            return play(host, rows)


def frame(kind, number, values):
    """A UDP frame, as docs/rigs.md describes it."""
    return struct.pack(f"<4sHHII{len(values)}d", b"RLOP", 1, kind, number, 0, *values)


def wind_history(times, speeds, shear=0.2, machine=MACHINE):
    """A wind without turbulence whose speed at the hub is linear between the given points."""
    profile = winds.make(1.0, 0, shear, 0.0, machine.hub_height, machine.radius, 0, 0)
    hub = np.interp(np.arange(0, times[-1] + winds.STEP, winds.STEP), times, speeds)
    return winds.Field((hub[:, None, None] * profile.speed).astype(np.float32), profile.direction)


def run_in(parameters, field, seconds, disturb=None, machine=MACHINE, dt=0.01, **options):
    """Run the library on the plant, from the steady point of the wind's start. `disturb` may change the plant first."""
    plant = assembly.make_plant(machine, builtin.steady_point(machine, float(field.speed[0, 0].mean()), parameters))
    if disturb:
        disturb(plant)
    plant_model = assembly.make_model(machine, 2 * math.pi * parameters["actuator.frequency_hz"], 0.7)
    with tempfile.TemporaryDirectory() as folder:
        parameters.save(file := Path(folder, "p.toml"))
        with Discon(library.cached(), file, Path(folder, "run")) as host:
            return builtin.drive(host, plant_model, plant, field, seconds, dt, **options)


def between(run, name, start, end=math.inf):
    return run.series[name][(run.series["Time"] >= start) & (run.series["Time"] < end)]


def harmonic(run, name, n, start, end=math.inf):
    """The amplitude of a series at n times the rotor speed, by least squares on the azimuth."""
    azimuth = np.radians(between(run, "Azimuth", start, end))
    waves = [f(k * azimuth) for k in (n, *(k for k in (1, 2, 3, 4) if k != n)) for f in (np.cos, np.sin)]
    time = between(run, "Time", start, end)
    fit = np.linalg.lstsq(np.c_[*waves, np.ones_like(time), time - time.mean()], between(run, name, start, end))[0]
    return math.hypot(*fit[:2])
