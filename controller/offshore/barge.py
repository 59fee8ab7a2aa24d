"""A turbine on a barge with a liquid column damper, in one plane (Tong, section 6.3).

The tower is an inverted pendulum on a spring. The damper is two U-tubes side by side, whose liquid rises by `level` in
the downwind columns and falls as much in the others. The equations are Lagrange's, for eqs 6.10 to 6.22.
"""

import math
from dataclasses import dataclass, field, fields
from typing import Any, NamedTuple

import numpy as np

from rotorloop.blocks.declare import Array
from rotorloop.blocks.jit import cached_kernel, kernel
from rotorloop.files import InputError
from rotorloop.turbine.sea import Sea
from rotorloop.turbine.tower import GRAVITY

STEP = 0.1  # of the wave moments; the equations advance by two at a time
TOWER, HULL, LEVEL = range(3)
Triple = tuple[float, float, float]


def _figure(default: float, doc: str, least: float = 1e-9) -> Any:
    return field(default=default, metadata={"doc": doc, "least": least})


@dataclass(frozen=True)
class Barge:
    """The defaults are the thesis's: the 5 MW on the ITI Energy barge at 24 m/s. Inertias are about the waterline."""

    length: float = _figure(40.0, "side of the square hull, m")
    draft: float = _figure(4.0, "its draft, m")
    hull_mass: float = _figure(5.452e6, "kg")
    hull_depth: float = _figure(0.28, "of the hull's centre of mass below the waterline, m", -100)
    hull_inertia: float = _figure(7.27e8, "kg m^2")
    added_inertia: float = _figure(1.58e9, "of the water, kg m^2", 0)
    hull_damping: float = _figure(7.985e7, "by radiation and drag, N m s/rad", 0)
    buoyancy: float = _figure(2.12e9, "hydrostatic restoring, N m/rad")
    mooring: float = _figure(2.62e7, "restoring by the lines, N m/rad", 0)
    tower_mass: float = _figure(697460.0, "with the rotor and nacelle, kg")
    tower_height: float = _figure(63.97, "of their centre of mass, m")
    tower_inertia: float = _figure(3.55e9, "kg m^2")
    tower_stiffness: float = _figure(1.47e10, "N m/rad")
    tower_damping: float = _figure(5e7, "N m s/rad", 0)
    hub_height: float = _figure(90.0, "m")
    thrust: float = _figure(3.77e5, "steady, N", 0)
    thrust_slope: float = _figure(85.22e3, "thrust for each m/s of wind, N s/m", 0)

    def __post_init__(self) -> None:
        for f in fields(self):
            if not f.metadata["least"] <= (value := getattr(self, f.name)) < 1e15:
                raise InputError(f"the barge's {f.name.replace('_', ' ')} cannot be {value:g}")
        lowest, highest = self.squared_frequencies
        if not lowest > 0:
            raise InputError("the barge capsizes, or its tower falls, under the turbine's weight")
        if not highest * (2 * STEP) ** 2 < 4:
            raise InputError(f"the tower's mode is at {math.sqrt(highest):.1f} rad/s; the model holds up to 10 rad/s")

    @property
    def mass(self) -> float:
        return self.hull_mass + self.tower_mass

    @property
    def stiffness(self) -> Array:
        """Of the tower's and the hull's angles, for small ones."""
        hull = self.buoyancy + self.mooring + self.hull_mass * GRAVITY * self.hull_depth
        own = np.diag([-self.tower_mass * GRAVITY * self.tower_height, hull])
        return np.asarray(own + self.tower_stiffness * np.array([[1, -1], [-1, 1]]))

    @property
    def squared_frequencies(self) -> Array:
        inertia = np.array([[self.tower_inertia], [self.hull_inertia + self.added_inertia]])
        return np.sort(np.linalg.eigvals(self.stiffness / inertia).real)

    def wave_moments(self, sea: Sea, seconds: float, seed: int) -> Array:
        """Return a moment every STEP, by the long-wave rule: the slope's buoyancy, less the added inertia's load."""
        count = 4096 * math.ceil((seconds + 1) / (4096 * STEP))
        frequency = 2 * math.pi * np.fft.rfftfreq(count, STEP)[1:]
        k = frequency**2 / GRAVITY
        x = 0.5 * k * self.length
        slope = k * np.exp(-k * self.draft) * 3 * (np.sin(x) - x * np.cos(x)) / x**3  # as the whole bottom feels it
        size = np.sqrt(2 * sea.spectrum(frequency) * frequency[0]) * slope
        size *= self.buoyancy - frequency**2 * self.added_inertia
        phases = np.random.default_rng(seed).uniform(0, 2 * math.pi, len(size))
        series = np.fft.irfft(np.r_[0, size * np.exp(1j * phases)], count) * (count / 2)
        return np.asarray(series[: 2 * round(seconds / (2 * STEP)) + 1])


class Tubes(NamedTuple):
    """`ratio` is the pipe's area over a column's. `mass` is that of a metre of liquid in one column."""

    length: float
    height: float
    ratio: float
    head_loss: float
    mass: float
    cross_mass: float = 0.0  # of the liquid in the other plane's pipes, which lie at both ends

    @property
    def frequency(self) -> float:
        """Equation 6.6, in rad/s."""
        return math.sqrt(2 * GRAVITY / (2 * self.height + self.length / self.ratio))


class _Body(NamedTuple):
    tower_inertia: float
    tower_stiffness: float
    tower_damping: float
    tower_weight: float
    hull_inertia: float
    hull_stiffness: float
    hull_damping: float
    hull_weight: float
    thrust_moment: float
    air_damping: float


@kernel
def _accelerations(b: _Body, t: Tubes, q: Triple, v: Triple, wave: float) -> Triple:
    sine, cosine, level, m = math.sin(q[HULL]), math.cos(q[HULL]), q[LEVEL], 2 * t.mass
    joint = b.tower_stiffness * (q[TOWER] - q[HULL]) + b.tower_damping * (v[TOWER] - v[HULL])
    on_tower = b.tower_weight * math.sin(q[TOWER]) + b.thrust_moment - b.air_damping * v[TOWER] - joint
    on_hull = joint + wave - b.hull_stiffness * q[HULL] - b.hull_damping * v[HULL] - b.hull_weight * sine
    on_hull += m * GRAVITY * (t.length * level * cosine + (t.height**2 + level**2) * sine)
    on_hull -= 4 * m * t.height * level * v[LEVEL] * v[HULL]
    # The liquid's own equation is for a unit mass, so that empty tubes are no special case.
    on_liquid = GRAVITY * (t.length * sine - 2 * level * cosine) + 2 * t.height * level * v[HULL] ** 2
    on_liquid -= 0.5 * t.head_loss * v[LEVEL] * abs(v[LEVEL]) / t.ratio**2
    liquid, coupling = 2 * t.height + t.length / t.ratio, -t.height * t.length
    hull = m * (t.height * (t.length**2 / 2 + 2 * t.height**2 / 3 + 2 * level**2) + t.ratio * t.length**3 / 12)
    hull += b.hull_inertia + t.cross_mass * t.length**2 / 4
    turning = (on_hull - m * coupling * on_liquid / liquid) / (hull - m * coupling**2 / liquid)
    return on_tower / b.tower_inertia, turning, (on_liquid - coupling * turning) / liquid


@kernel
def _moved(x: Triple, rate: Triple, h: float) -> Triple:
    return x[0] + h * rate[0], x[1] + h * rate[1], x[2] + h * rate[2]


@cached_kernel
def _run(b: _Body, t: Tubes, start: Triple, waves: Array, out: Array) -> None:
    """The classical Runge-Kutta method, for each row of `waves`."""
    h = 2 * STEP
    for run in range(len(waves)):
        q, v = start, (0.0, 0.0, 0.0)
        for i in range(out.shape[1]):
            one = _accelerations(b, t, q, v, waves[run, 2 * i])
            two = _accelerations(b, t, _moved(q, v, h / 2), _moved(v, one, h / 2), waves[run, 2 * i + 1])
            halfway = _moved(_moved(q, v, h / 2), one, h * h / 4)
            three = _accelerations(b, t, halfway, _moved(v, two, h / 2), waves[run, 2 * i + 1])
            across = _moved(_moved(q, v, h), two, h * h / 2)
            four = _accelerations(b, t, across, _moved(v, three, h), waves[run, 2 * i + 2])
            middle = _moved(two, three, 1.0)
            q = _moved(_moved(q, v, h), _moved(one, middle, 1.0), h * h / 6)
            v = _moved(v, _moved(_moved(one, four, 1.0), middle, 2.0), h / 6)
            out[run, i, TOWER], out[run, i, HULL], out[run, i, LEVEL] = q


def respond(barge: Barge, tubes: Tubes, waves: Array, start: Triple | None = None) -> Array:
    """Return the two angles and the level every second STEP, over run, time and those three. `waves` has a row a run.

    Without a `start`, a run starts at rest where the steady thrust holds it.
    """
    b, thrust_moment = barge, barge.thrust * barge.hub_height
    body = (
        b.tower_inertia, b.tower_stiffness, b.tower_damping, b.tower_mass * GRAVITY * b.tower_height,
        b.hull_inertia + b.added_inertia, b.buoyancy + b.mooring, b.hull_damping, b.hull_mass * GRAVITY * b.hull_depth,
        thrust_moment, b.thrust_slope * b.hub_height**2,
    )  # fmt: skip
    if start is None:
        free_surface = tubes.mass * GRAVITY * (tubes.length**2 + 2 * tubes.height**2)
        tower, hull = np.linalg.solve(b.stiffness - np.diag([0, free_surface]), [thrust_moment, 0]).tolist()
        start = tower, hull, 0.5 * tubes.length * hull
    out = np.empty((len(waves), (waves.shape[1] - 1) // 2, 3))
    _run(_Body(*map(float, body)), Tubes(*map(float, tubes)), start, np.ascontiguousarray(waves, float), out)
    return out
