"""The closed loop with individual pitch as the controller runs it: modulated by the azimuth, and so periodic.

The law is that of `loops/ipc.py`, on blade moments M_i = mean + cos * cos(psi_i) + sin * sin(psi_i):

    dU_n/dt = g_n (2/3) sum_i M_i exp(-j n psi_i),    pitch_i = sum_n Re(U_n exp(j n psi_i))

As in Kanev et al., section 4.2, the azimuth advances at the mean speed. The period is one blade passage.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from rotorloop.analysis import floquet
from rotorloop.analysis.edge import NEUTRAL, REACH, first_change
from rotorloop.analysis.model import PASSAGE, Model
from rotorloop.blocks.declare import Array
from rotorloop.linear.system import Response, System, close, selector, series
from rotorloop.turbine.machine import BLADES
from rotorloop.turbine.ports import MOMENT, PITCH
from rotorloop.turbine.rotating import AZIMUTHS

STEPS = 8  # in a passage
TOLERANCE = 0.01  # on a gain factor
_TRIALS = np.geomspace(1, REACH, 9)[1:]


@dataclass(frozen=True)
class Floquet:
    period: float
    multipliers: Response  # largest first
    unstable_gains: dict[str, float | None]  # for each harmonic alone, such as "2p", and for "all" together

    @property
    def growth(self) -> float:
        return floquet.growth(self.multipliers, self.period)

    @property
    def stable(self) -> bool:
        return self.growth < NEUTRAL


def individual_pitch(gains: Mapping[int, complex], washout_time: float, azimuth: float) -> System:
    """Return the law at one azimuth. Its states are the washout's, then each U_n's real and imaginary part."""
    angles = azimuth + AZIMUTHS
    to_blades = np.c_[np.ones(BLADES), np.cos(angles), np.sin(angles)]
    size = 1 + 2 * len(gains)
    a, b, c = np.zeros((size, size)), np.zeros((size, BLADES)), np.zeros((BLADES, size))
    a[0, 0], b[0, 0] = -1 / washout_time, 1 / washout_time
    for first, (n, gain) in zip(range(1, size, 2), gains.items(), strict=True):
        wave, own = np.exp(1j * n * angles), np.s_[first : first + 2]
        rate = gain * 2 / BLADES * wave.conj() @ to_blades
        b[own] = rate.real, rate.imag
        a[own, 0] = -b[own, 0]  # only 3p sees the mean moment, and sees it less its steady part
        c[:, own] = np.linalg.solve(to_blades, np.c_[wave.real, -wave.imag])
    used = BLADES if min(gains) < BLADES else 1
    return System(a, b[:, :used], c[:used], np.zeros((used, used)), MOMENT[:used], PITCH[:used])


def actuated(plant: System, actuators: System) -> System:
    """Put in front of the plant the actuators of those inputs that it has."""
    kept = tuple(name for name in actuators.outputs if name in plant.inputs)
    pick = selector(kept, actuators.outputs)
    used = System(actuators.a, actuators.b @ pick.T, pick @ actuators.c, pick @ actuators.d @ pick.T, kept, kept)
    return series(used, plant)


def analyse(
    model: Model, actuators: System, others: Sequence[System], gains: Mapping[int, complex], washout_time: float
) -> Floquet:
    """Close individual pitch, with these `gains` for its harmonics, and the `others` around the model."""

    def closed(azimuth: float) -> Array:
        modulated = [individual_pitch(gains, washout_time, azimuth)] if gains else []
        return close(actuated(model.at(azimuth), actuators), [*others, *modulated]).a

    matrices = np.array([closed(azimuth) for azimuth in PASSAGE * floquet.nodes(STEPS)])
    period, size = PASSAGE / model.point.speed, matrices.shape[1]

    def is_stable(rows: slice, factor: float) -> bool:
        scaled = matrices.copy()
        scaled[:, rows] *= factor  # an integrator's row holds nothing but its gain
        return floquet.growth(floquet.multipliers(scaled, period), period) < NEUTRAL

    first = size - 2 * len(gains)
    groups = {f"{n}p": slice(first + 2 * i, first + 2 * i + 2) for i, n in enumerate(gains)}
    if len(gains) > 1:
        groups["all"] = slice(first, size)
    values = floquet.multipliers(matrices, period)
    stable = floquet.growth(values, period) < NEUTRAL
    trials = _TRIALS if stable else 1 / _TRIALS
    limits = {name: first_change(partial(is_stable, rows), stable, trials, TOLERANCE) for name, rows in groups.items()}
    return Floquet(period, values, limits)
