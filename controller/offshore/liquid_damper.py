"""The dimensions of a bidirectional liquid column damper, by multistart optimisation (Tong, section 6.3).

Four columns stand at a rectangle's corners, joined by four pipes. The pitch plane is designed first, for the least peak
angle in a set of seas. The share of liquid for roll then fixes the volume of the other two pipes. The thesis takes the
highest of the seas' peaks, and this their mean, so that a design does not fit one single wave.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any

import numpy as np
from scipy.optimize import minimize
from scipy.stats import qmc

from rotorloop.blocks.declare import Array
from rotorloop.files import InputError
from rotorloop.offshore.barge import HULL, LEVEL, Barge, Tubes, respond
from rotorloop.turbine.sea import Sea

SEAS, SECONDS = 11, 200.0
CANDIDATES = 20  # for each start, of which the most promising are taken
PITCH_ROOM, ROLL_ROOM = 0.8, 0.2  # the shares of a column's height that each plane's motion may use
RATIOS, HEAD_LOSSES = (0.1, 10.0), (0.01, 10.0)
_SEARCH: Any = {"maxiter": 40, "ftol": 1e-4, "eps": 1e-4}


@dataclass(frozen=True)
class Brief:
    """The defaults are the thesis's, except for `side_waves`, which it does not state."""

    pitch_share: float = 0.06  # the liquid that moves in pitch, over the mass of turbine and barge
    roll_share: float = 0.04
    max_height: float = 7.0
    density: float = 917.0
    wave_height: float = 5.5
    periods: tuple[float, float] = (10.0, 15.0)
    side_waves: float = 0.15  # the wave moment in roll over that in pitch

    def waves(self, barge: Barge, seed: int) -> Array:
        seas = [Sea(self.wave_height, float(period)) for period in np.linspace(*self.periods, SEAS)]
        return np.array([barge.wave_moments(sea, SECONDS, seed * SEAS + i) for i, sea in enumerate(seas)])

    def cross_section(self, length: float, height: float, ratio: float) -> float:
        """Return the roll pipes' length times their area ratio (eq. 6.30)."""
        return (2 * height + ratio * length) * self.roll_share / self.pitch_share - 2 * height

    def pitch_tubes(self, barge: Barge, length: float, height: float, ratio: float, head_loss: float) -> Tubes:
        mass = self.pitch_share * barge.mass / (4 * height + 2 * ratio * length)
        return Tubes(
            length, height, ratio, head_loss, mass, 2 * mass * max(self.cross_section(length, height, ratio), 0)
        )


def sideways(barge: Barge) -> Barge:
    """Return the barge as it rolls, which the rotor neither loads nor damps."""
    return replace(barge, thrust=0.0, thrust_slope=0.0)


def reduction(barge: Barge, tubes: Tubes, waves: Array) -> tuple[float, float]:
    """Return the shares by which the damper cuts the hull angle's standard deviation and its peak."""
    bare, damped = (respond(barge, t, waves)[..., HULL] for t in (tubes._replace(mass=0.0, cross_mass=0.0), tubes))
    return 1 - damped.std(axis=1).mean() / bare.std(axis=1).mean(), 1 - np.abs(damped).max() / np.abs(bare).max()


def _multistart(
    barge: Barge, waves: Array, make: Callable[[Array], Tubes], bounds: Sequence[tuple[float, float]],
    room: Callable[[Tubes, float], list[float]], starts: int, tick: Callable[[], object],
) -> Tubes | None:  # fmt: skip
    """Search the logarithms. `room` takes a design and its liquid's peak, and must be positive throughout."""

    @lru_cache(maxsize=64)
    def trial(x: tuple[float, ...]) -> tuple[float, Array]:
        tubes = make(np.exp(x))
        peaks = np.nan_to_num(np.abs(respond(barge, tubes, waves)).max(axis=1), nan=1e3, posinf=1e3)
        return math.log(peaks[:, HULL].mean()), np.array(room(tubes, peaks[:, LEVEL].max()))

    cost: Any = lambda x: trial(tuple(x))[0]  # noqa: E731
    holds: Any = {"type": "ineq", "fun": lambda x: trial(tuple(x))[1] - 1e-3}
    limits, found = np.log(bounds), []
    tried = limits[:, 0] + qmc.Halton(len(bounds), scramble=False).random(CANDIDATES * starts) * np.ptp(limits, axis=1)
    for first in sorted(tried, key=lambda x: cost(x) - 0.2 * min(trial(tuple(x))[1].min(), 0))[:starts]:
        x = tuple(minimize(cost, first, method="SLSQP", bounds=limits.tolist(), constraints=holds, options=_SEARCH).x)
        if trial(x)[1].min() >= 0:
            found.append((trial(x)[0], x))
        tick()
    return make(np.exp(min(found)[1])) if found else None


def design(
    barge: Barge, brief: Brief, starts: int = 40, seed: int = 1, tick: Callable[[], object] = lambda: None
) -> tuple[Tubes, Tubes]:
    """Return the tubes of the pitch and the roll plane. `tick` is called after each of the 2 `starts` searches."""
    waves, shortest = brief.waves(barge, seed), barge.length / 40
    pitch = _multistart(
        barge, waves, lambda x: brief.pitch_tubes(barge, *x.tolist()),
        [(shortest, barge.length), (brief.max_height / 7, brief.max_height), RATIOS, HEAD_LOSSES],
        lambda t, level: [PITCH_ROOM - level / t.height, brief.cross_section(*t[:3]) / shortest - 2 * RATIOS[0]],
        starts, tick,
    )  # fmt: skip
    if pitch is None:
        raise InputError("no damper keeps its liquid in the columns in pitch; allow taller columns, or more starts")
    section, cross_mass = brief.cross_section(*pitch[:3]), 2 * pitch.mass * pitch.ratio * pitch.length
    roll = _multistart(
        sideways(barge), brief.side_waves * waves,
        lambda x: Tubes(float(x[0]), pitch.height, section / float(x[0]), float(x[1]), pitch.mass, cross_mass),
        [(shortest, min(barge.length, section / RATIOS[0])), HEAD_LOSSES],
        lambda t, level: [ROLL_ROOM - level / t.height],
        starts, tick,
    )  # fmt: skip
    if roll is None:
        raise InputError("no damper keeps its liquid in the columns in roll; allow taller columns, or more starts")
    return pitch, roll
