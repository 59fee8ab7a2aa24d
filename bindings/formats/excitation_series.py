"""The test signals of a parameter file, made again for a log that lacks them, as OpenFAST's output usually does."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from rotorloop.blocks.declare import Array, allocate
from rotorloop.blocks.jit import cached_kernel
from rotorloop.files import InputError
from rotorloop.identification.views import TESTS
from rotorloop.loops import excitation
from rotorloop.parameters.values import Parameters, settings_record

USUAL_STEPS = (0.001, 0.002, 0.0025, 0.004, 0.005, 0.00625, 0.008, 0.01, 0.0125, 0.02, 0.025, 0.04, 0.05)
TRIAL_TIME, LEAST_MATCH, LONGEST = 200.0, 0.35, 2e5


@cached_kernel
def _play(p: Any, s: Any, dt: float, time: Array, rows: Array) -> None:
    excitation.start(p, s, dt)
    steps = 0
    for i in range(len(time)):
        while steps * dt <= time[i] + 0.5 * dt:
            excitation.step(p, s, steps * dt, True, dt)
            steps += 1
        rows[0, i], rows[1, i] = s.excitation_pitch, s.excitation_cos
        rows[2, i], rows[3, i] = s.excitation_sin, s.excitation_torque


def series(parameters: Parameters, time: Array, dt: float) -> dict[str, Array]:
    """Return the signals at these times since the first call, for a controller that is called every `dt`."""
    order = np.argsort(time := np.nan_to_num(time))
    rows = np.zeros((len(TESTS), len(time)))
    _play(settings_record(parameters)["excitation"], allocate(excitation.ExcitationState), dt, time[order], rows)
    return dict(zip(TESTS.values(), rows[:, np.argsort(order)], strict=True))


def _match(made: Array, logged: Array) -> float:
    """The best correlation of their changes, at any delay up to half a second of a log at 50 Hz."""
    a, b = (np.nan_to_num(x[4:] - x[:-4]) for x in (made, logged))
    return max(float(a[: len(a) - lag] @ b[lag:]) for lag in range(25)) / max(float(np.sqrt((a @ a) * (b @ b))), 1e-300)


def matching(parameters: Parameters, time: Array, inputs: Mapping[str, Array]) -> dict[str, Array]:
    """Return the signals for the controller's step with which they match the logged inputs best."""
    if not parameters["excitation.enabled"]:
        raise InputError("has not enough excitation: excitation.enabled is false in the parameter file")
    start = max(parameters["excitation.start_time"], np.nanmin(time))
    early = (time >= start) & (time < start + TRIAL_TIME)
    if early.sum() > 100 and np.nanmax(time) < LONGEST:
        matches = {}
        for dt in USUAL_STEPS:
            made = series(parameters, time[early], dt)
            matches[dt] = [_match(made[TESTS[name]], inputs[name][early]) for name in TESTS if name in inputs]
        if max(matches[dt := max(matches, key=lambda step: sum(matches[step]))]) > LEAST_MATCH:
            return series(parameters, time, dt)
    raise InputError(
        "does not hold the parameter file's test signals. Its time must count from the controller's first call. "
        "Without --parameters, the methods that need no test signals still work"
    )
