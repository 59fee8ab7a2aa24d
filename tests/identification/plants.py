"""Logs of the built-in plant under test signals, and the damping that a tuning gives a turbine."""

import tempfile
from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np

from rotorloop import Turbine, simulate
from rotorloop.analysis import periodic
from rotorloop.bindings.formats import log_signals, series_file
from rotorloop.linear.system import close
from rotorloop.review.as_filed import AsFiled
from rotorloop.tuning import identified, modes
from rotorloop.turbine import linear, operation
from rotorloop.turbine.turbine import machine_of

COLUMNS = (
    "Time", "BldPitch1", "BldPitch2", "BldPitch3", "RootMyc1", "RootMyc2", "RootMyc3", "Azimuth", "RotSpeed",
    "GenSpeed", "GenTq", "YawBrTAxp", "YawBrTAyp",
)  # fmt: skip
OWN_COLUMNS = (
    "pitch_demand_1", "pitch_demand_2", "pitch_demand_3", "torque_demand", "mode", "excitation_pitch",
    "excitation_cos", "excitation_sin", "excitation_torque",
)  # fmt: skip


@cache
def softened(share=0.8):
    """The 5 MW turbine with this share of its tower's and its shaft's stiffness."""
    turbine = Turbine.nrel5mw()
    m = machine_of(turbine)
    columns = tuple(replace(column, stiffness=share * column.stiffness) for column in m.columns)
    train = replace(m.drive_train, stiffness=share * m.drive_train.stiffness)
    return replace(turbine, _machine=replace(m, columns=columns, drive_train=train))


def excited_run(parameters, seconds=1230, wind=16, seed=1, **options):
    parameters = parameters.replace({"excitation.enabled": True})
    return simulate(parameters, wind=wind, turbulence="B", seed=seed, seconds=seconds, **options)


def log_of(series, names=COLUMNS + OWN_COLUMNS, parameters=None):
    with tempfile.TemporaryDirectory() as folder:
        series_file.write_csv(path := Path(folder, "log.csv"), {name: series[name] for name in names})
        return log_signals.read(path, {}, parameters)


def _dominant(system, near):
    """Return the frequency in Hz and the damping of the least damped of the strong poles near each frequency."""
    found = {}
    for name, hertz in near.items():
        each = modes.modes(system, *identified.PATHS[name])
        each = [(abs(r), p) for p, r in each if 0.7 < p.imag / (2 * np.pi * hertz) < 1.3]
        strong = [p for size, p in each if size > 0.3 * max(size for size, _ in each)]
        pole = min(strong, key=lambda p: -p.real / abs(p))
        found[name] = (abs(pole) / (2 * np.pi), -pole.real / abs(pole))
    return found


def open_loop_modes(turbine, series):
    """Of the linear model, at a run's mean operating point."""
    machine, late = machine_of(turbine), series["Time"] > 30
    wind, rpm, pitch = (series[name][late].mean() for name in ("RtVAvgxh", "RotSpeed", "BldPitch1"))
    point = operation.Point(wind, rpm * np.pi / 30, np.radians(pitch))
    tower = machine.side.frequency / (2 * np.pi)
    return _dominant(linear.linearise(machine, point), {"fore_aft": tower, "side": tower, "drive_train": 1.7})


def closed_loop_dampings(turbine, parameters, wind=16):
    d = AsFiled(machine_of(turbine), parameters, 0.01)
    model, regime = d.settle(wind)
    plant = periodic.actuated(model.mean, d.actuators(model.point))
    closed, tower = (
        close(plant, list(d.laws_for(model, regime, plant).values())),
        d.machine.side.frequency / (2 * np.pi),
    )
    found = _dominant(closed, {"fore_aft": tower, "side": tower, "drive_train": 1.7})
    return {name: damping for name, (_, damping) in found.items()}
