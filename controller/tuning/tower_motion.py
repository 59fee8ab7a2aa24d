"""The tower observer: a stationary Kalman filter on the linear model, balanced down to a few modes.

Lio, Jones and Rossiter take the wind on each blade as the unknown input. To the root moment, such a wind and the
tower's motion are all but the same, so what limits the estimate is how well the moment gives the thrust. Hence two
additions: a wind that varies along the span, and the generator's speed, which tells that wind from a uniform one.
"""

import numpy as np
from scipy.linalg import solve_continuous_are

from rotorloop.blocks.declare import Array
from rotorloop.blocks.modal import MODES
from rotorloop.linear.reduction import balanced
from rotorloop.linear.system import System, diagonal, selector
from rotorloop.tuning.design import Design
from rotorloop.turbine import bem, linear, ports
from rotorloop.turbine.operation import Point

MEASURED = (*ports.MOMENT, "generator_speed")
KNOWN = (*ports.PITCH, "torque")
READ = (*MEASURED, *ports.APPLIED)  # the filter's inputs, as outputs of the plant
WINDS = {"wind": 0.02, "wind_cos": 0.03, "wind_sin": 0.03, "wind_gradient": 0.035}  # noise density over the mean wind
WIND_DECAY = 0.3  # 1/s
ORDER = 12
LIGHT_WIND, STRONG_WINDS = 0.7, (1.15, 1.65)  # of the filters, over rated wind


def observability(plant: System, frequency: float, measured: tuple[str, ...] = ports.MOMENT) -> float:
    """Return how clearly the fore-aft mode shows in the measurements: 0 where it is unobservable (Lio's lemma 4.3).

    The observability matrix of so many states has no usable rank, so this is Hautus's test on that one mode: the size
    of the measurements, in SI, for a unit displacement in it.
    """
    poles, shapes = np.linalg.eig(plant.a)
    position = np.abs(plant.c[plant.outputs.index("fore_aft_position")] @ shapes)
    mode = np.argmax(position / (np.abs(poles - 1j * frequency) + 1e-9))
    return float(np.linalg.norm(selector(measured, plant.outputs) @ plant.c @ shapes[:, mode]) / position[mode])


def kalman_filter(plant: System, wind: float, force_noise: float, noise: Array) -> System:
    """Return the filter from READ to the velocity. `noise` is the density on each of MEASURED."""
    winds, known = (selector(plant.inputs, names) for names in (tuple(WINDS), KNOWN))
    forces, read = plant.b @ selector(plant.inputs, ("fore_aft_force", "side_force")), selector(MEASURED, plant.outputs)
    a = diagonal([plant.a, -WIND_DECAY * np.eye(len(WINDS))])
    a[: len(plant.a), len(plant.a) :] = plant.b @ winds
    c = read @ np.hstack([plant.c, plant.d @ winds]) / noise[:, None]
    process = diagonal([force_noise**2 * forces @ forces.T, np.diag(wind * np.array(list(WINDS.values()))) ** 2])
    gain = solve_continuous_are(a.T, c.T, process + 1e-14 * np.eye(len(a)), np.eye(len(c))) @ c.T
    driven = np.vstack([plant.b @ known, np.zeros((len(WINDS), len(KNOWN)))]) - gain / noise @ read @ plant.d @ known
    velocity = np.r_[plant.c[plant.outputs.index("fore_aft_position")] @ plant.a, np.zeros(len(WINDS))]
    return System(
        a - gain @ c, np.hstack([gain / noise, driven]), velocity[None], np.zeros((1, len(READ))), READ, ("velocity",)
    )


def reduced_modes(system: System, sizes: Array) -> tuple[Array, Array]:
    """Return poles p and residues r, for inputs in units of `sizes`, with system = Re sum r s / (s - p) in the band."""
    for order in range(ORDER, 1, -1):
        a, b, c = balanced(system.a, system.b * sizes, system.c, order)
        poles, shapes = np.linalg.eig(a)
        if (kept := poles.imag >= 0).sum() <= MODES and poles.real.max() < -1e-4:
            break
    residues = (c @ shapes).T * np.linalg.solve(shapes, b) / poles[:, None]
    return poles[kept], (residues * np.where(poles.imag > 0, 2, 1)[:, None])[kept]


def model(d: Design, wind: float) -> System:
    """The observer as it is in the file, at this mean wind, from READ to its estimate of `fore_aft_acceleration`."""
    poles = -d.table("tower_observer.decay") + 1j * d.along("tower_observer.frequency", "tower_observer.decay")
    residues = (d.table("tower_observer.real") + 1j * d.table("tower_observer.imag")).reshape(len(poles), -1) / d.table(
        "tower_observer.inputs"
    )
    filters = np.arange(len(poles)) // MODES
    winds = d.table("tower_observer.wind")[: filters[-1] + 1]
    residues *= np.maximum(1 - np.abs(np.interp(wind, winds, np.arange(len(winds))) - filters), 0)[:, None]
    used = residues.any(axis=1) | (np.arange(len(poles)) == 0)
    poles, residues = poles[used], residues[used]
    # s^2 / (s - p) needs one more pole to be proper; this one is far beyond the loop.
    fast = 200.0
    a = diagonal([*(np.array([[p.real, -p.imag], [p.imag, p.real]]) for p in poles), np.array([[-fast]])])
    b = np.vstack(
        [
            *(np.array([(r * p).real, (r * p).imag]) for r, p in zip(residues, poles, strict=True)),
            fast * residues.real.sum(0),
        ]
    )
    a[-1, :-1:2] = fast
    return System(a, b, a[-1:], b[-1:], READ, ("fore_aft_acceleration",))


def _points(d: Design) -> list[Point]:
    light, above = LIGHT_WIND * d.rated_wind, [station.point for station in d.above_rated]
    nearest = {min(above, key=lambda point: abs(point.wind - share * d.rated_wind)) for share in STRONG_WINDS}
    return [Point(light, float(d.speed_at(light)), d.optimum.pitch), *sorted(nearest, key=lambda point: point.wind)]


def tune(d: Design) -> None:
    point, mode = d.above_rated[len(d.above_rated) // 3].point, d.machine.fore_aft
    plant, flow = linear.linearise(d.machine, point), bem.solve(d.machine, point.wind, point.speed, point.pitch)
    moment, speed = float(flow.root_moment), point.speed * d["turbine.gear_ratio"]
    shown = observability(plant, mode.frequency) / moment
    if d["tower_observer.enabled"]:
        d.remarks.append(f"One metre of the tower's fore-aft mode shows as {shown:.0%} of the blades' root moment.")
    if shown < 1e-3:
        d.switch_off("tower_observer.enabled")

    noise = np.array([5e-4 * moment] * 3 + [1.5e-4 * speed])
    sizes = np.array(
        [0.03 * moment, 0.05 * moment, 0.05 * moment, 2e-3 * speed, 0.003, 0.01, 0.01, 0.01 * d.rated_torque]
    )
    points = _points(d)
    poles, residues = np.full((len(points), MODES), -1 + 0j), np.zeros((len(points), MODES, len(READ)), complex)
    for i, at in enumerate(points):
        whole = kalman_filter(linear.linearise(d.machine, at), at.wind, 2.2e-3 * float(flow.thrust), noise)
        own_poles, own_residues = reduced_modes(whole, sizes)
        poles[i, : len(own_poles)], residues[i, : len(own_poles)] = own_poles, own_residues
    d.put("tower_observer.wind", [at.wind for at in points])
    d.put("tower_observer.decay", -poles.real)
    d.put("tower_observer.frequency", poles.imag)
    d.put("tower_observer.inputs", sizes)
    d.put("tower_observer.real", residues.real)
    d.put("tower_observer.imag", residues.imag)
