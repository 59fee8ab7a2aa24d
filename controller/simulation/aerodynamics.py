"""Blade-element loads of the built-in plant, with lagging wake and lift, skewed inflow and the tower's shadow."""

import math

import numpy as np
from numpy.typing import NDArray

from rotorloop.blocks.declare import Array
from rotorloop.blocks.jit import kernel
from rotorloop.blocks.scalar import clamp, wrap
from rotorloop.simulation.model import POLAR_POINTS, Model, Plant
from rotorloop.simulation.wind import RINGS, SPOKES, STEP
from rotorloop.turbine.bem import ATTACK_LAG, LONGEST_ATTACK_LAG, WAKE_LAG
from rotorloop.turbine.blade import SECTIONS
from rotorloop.turbine.freedoms import AZIMUTH, EDGE, FLAP, X, Y

Grid = NDArray[np.float32]
SKEW = 15 * math.pi / 32  # Pitt and Peters


@kernel
def _frames(count: int, time: float) -> tuple[int, int, float]:
    now = min(int(time / STEP), count - 1)
    return now, min(now + 1, count - 1), min(time / STEP - now, 1.0)


@kernel
def _on_ring(grid: Grid, frames: tuple[int, int, float], ring: int, spoke: int, across: float) -> float:
    now, later, onward = frames
    neighbour = (spoke + 1) % SPOKES
    first = grid[now, ring, spoke] + across * (grid[now, ring, neighbour] - grid[now, ring, spoke])
    second = grid[later, ring, spoke] + across * (grid[later, ring, neighbour] - grid[later, ring, spoke])
    return float(first + onward * (second - first))


@kernel
def _inflow(m: Model, s: Plant) -> tuple[float, float, float]:
    """Return the wind's direction in the shaft's frame: along it, to the left, and up."""
    ahead, up = math.cos(s.yaw_error) * math.cos(m.upflow), math.sin(m.upflow)
    cosine, sine = math.cos(m.tilt), math.sin(m.tilt)
    return ahead * cosine - up * sine, math.sin(s.yaw_error) * math.cos(m.upflow), ahead * sine + up * cosine


@kernel
def history_at(series: Array, time: float) -> float:
    now, later, onward = _frames(len(series), time)
    return float(series[now] + onward * (series[later] - series[now]))


@kernel
def observe(m: Model, s: Plant, grid: Grid, direction: Array) -> None:
    """Set the wind's direction, and the speeds that an anemometer and a rotor-wide average would give."""
    s.yaw_error = history_at(direction, s.time) - s.heading
    frames, total = _frames(len(grid), s.time), 0.0
    for ring in range(RINGS):
        for spoke in range(0, SPOKES, 2):
            total += (ring + 0.5) * _on_ring(grid, frames, ring, spoke, 0.0)
    s.rotor_wind = total * 4 / (SPOKES * RINGS**2) * _inflow(m, s)[0]
    s.hub_wind = _on_ring(grid, frames, 0, SPOKES // 4, 0.0)


@kernel
def _induction(thrust: float, loss: float) -> float:
    """Invert momentum theory's thrust coefficient, with Buhl's parabola above an induction of 0.4."""
    if thrust <= 0.96 * loss:
        return 0.5 * (1 - math.sqrt(1 - max(thrust / loss, -3.0)))
    return min(
        (18 * loss - 20 - 3 * math.sqrt(thrust * (50 - 36 * loss) + 12 * loss * (3 * loss - 4))) / (36 * loss - 50), 1.0
    )


@kernel
def _shadow(m: Model, radius: float, sine: float, cosine: float, deflection: float) -> float:
    """Return the share of the wind that the tower's potential flow leaves."""
    if cosine >= 0 or m.shadow_radius == 0:
        return 1.0
    ahead = max(-m.overhang - radius * (m.cone + m.tilt * cosine) - deflection, 1.5 * m.shadow_radius) ** 2
    aside = (radius * sine) ** 2
    return 1 - m.shadow_radius**2 * (ahead - aside) / (ahead + aside) ** 2 * min(-3 * cosine, 1.0)


@kernel
def load_blade(m: Model, s: Plant, i: int, grid: Grid, dt: float, wake_dt: float) -> None:
    """Set blade i's section forces. Its lift advances by `dt`, and its far slower wake by `wake_dt`, which may be 0."""
    b, own, q, v = m.blade, s.blades[i], s.position, s.velocity
    azimuth = q[AZIMUTH] + i * 2 * math.pi / m.blades
    sine, cosine = math.sin(azimuth), math.cos(azimuth)
    turned_sine, turned_cosine = math.sin(own.pitch + b.mode_twist), math.cos(own.pitch + b.mode_twist)
    place = azimuth / (2 * math.pi) % 1.0 * SPOKES
    spoke, across, frames = int(place) % SPOKES, place - int(place), _frames(len(grid), s.time)

    (axial, left, up), cone_cosine = _inflow(m, s), math.cos(m.cone)
    headwind, outward = left * cosine + up * sine, up * cosine - left * sine
    skewing = 1 + 0.6 * own.induced[3 * SECTIONS // 5] / max(s.rotor_wind, 1.0)  # the wake's angle over the wind's
    skew = SKEW * outward * skewing / (1 + max(axial, 0.0))
    wake_share = min(wake_dt * max(s.rotor_wind, 2.0) / (WAKE_LAG * b.tip_radius), 1.0)
    # Momentum theory says nothing of a rotor that hardly turns. As in AeroDyn, it fades out at a tip-speed ratio of 1.
    spinning = clamp(abs(v[AZIMUTH]) * b.tip_radius / max(abs(s.hub_wind), 1.0) - 1, 0.0, 1.0)

    sideways = s.top[Y].velocity + s.top[Y].slope_rate * m.hub_z

    for k in range(SECTIONS):
        r, flap, edge = b.radius[k], b.shape[0, k], b.shape[1, k]
        ring_place = r / b.tip_radius * RINGS - 0.5
        ring = min(max(int(ring_place), 0), RINGS - 2)
        inner = _on_ring(grid, frames, ring, spoke, across)
        wind = inner + clamp(ring_place - ring, 0.0, 1.0) * (_on_ring(grid, frames, ring + 1, spoke, across) - inner)
        wind *= _shadow(m, r, sine, cosine, flap * q[FLAP + i])

        downwind = s.top[X].velocity + s.top[X].slope_rate * (m.hub_z + r * cosine) + s.yaw_rate * r * sine
        downwind += flap * v[FLAP + i] * turned_cosine - edge * v[EDGE + i] * turned_sine
        forward = r * (v[AZIMUTH] * cone_cosine - s.top[Y].slope_rate) - cosine * sideways
        forward += flap * v[FLAP + i] * turned_sine + edge * v[EDGE + i] * turned_cosine
        lean = m.cone + b.prebend_slope[k] + b.flap_slope[k] * q[FLAP + i] * turned_cosine
        free = wind * (axial * cone_cosine - outward * lean) - downwind
        through = free - own.induced[k] * (1 + skew * r / b.tip_radius)
        along = forward + wind * headwind + own.swirl[k]
        speed = math.sqrt(through * through + along * along) + 1e-9

        share = dt / (0.5 * dt + min(ATTACK_LAG * b.chord[k] / speed, LONGEST_ATTACK_LAG))
        attack = (
            (math.atan(through / along) if along > 0 else math.atan2(through, along))
            - b.twist[k]
            - own.pitch
            - own.pitch_offset
        )
        change = min(share, 1.0) * wrap(attack - own.attack[k])
        at = (wrap(own.attack[k] + 0.5 * change) + math.pi) * ((POLAR_POINTS - 1) / (2 * math.pi))
        own.attack[k] += change
        n = min(max(int(at), 0), POLAR_POINTS - 2)
        pressure = 0.5 * m.air_density * b.chord[k] * b.width[k] * speed
        lift = pressure * (b.polar[k, n, 0] + (at - n) * (b.polar[k, n + 1, 0] - b.polar[k, n, 0]))
        lift += pressure * b.flap_lift[k] * own.flap
        drag = pressure * (b.polar[k, n, 1] + (at - n) * (b.polar[k, n + 1, 1] - b.polar[k, n, 1]))
        own.normal_force[k] = lift * along + drag * through
        own.tangential_force[k] = lift * through - drag * along
        if wake_dt == 0:
            continue

        lift += pressure * (b.polar[k, n, 2] + (at - n) * (b.polar[k, n + 1, 2] - b.polar[k, n, 2]))
        exponent = 0.5 * m.blades * (b.tip_radius - r) * speed / (r * max(abs(through), 1e-3))
        loss = 1.0 if exponent > 7 else 2 / math.pi * math.acos(math.exp(-exponent))
        annulus, stream = m.air_density * math.pi * r * b.width[k] / m.blades, max(free, 1.0)
        own.induced[k] += wake_share * (
            spinning * stream * _induction(lift * along / (annulus * stream**2), loss) - own.induced[k]
        )
        own.swirl[k] += wake_share * (spinning * lift / (4 * annulus * loss) - own.swirl[k])
