import numpy as np
import pytest

from rotorloop import simulate
from rotorloop.bindings.hosts import recording
from rotorloop.bindings.interface import avrswap
from rotorloop.blocks.declare import allocate
from rotorloop.observers import blade_model, blade_wind
from rotorloop.observers.blade_wind import BIAS, FIRST_FLAP, STATES, WEIGHT_BIAS
from rotorloop.parameters.values import settings_record
from rotorloop.signals import Measurements
from tests.support import between, trace

H, SPEED, PITCH, TIP = 0.1, 1.267, 0.2, 63.0


def evaluated(model, memory, arguments, azimuth, dt=0.0):
    """Return a copy of a blade's memory, with the model evaluated."""
    blade = allocate(blade_model.Blade)
    for name in ("lagging_pitch", "induced", "swirl"):
        blade[name] = memory[name]
    blade_model.evaluate(
        model, blade, np.array(arguments), np.exp(1j * azimuth), PITCH, SPEED, TIP, dt, np.zeros((2, 6))
    )
    return blade


def linearised(model, memory, x, i, azimuth):
    """Return blade i's two moments and flap acceleration, their Jacobian by the whole state, and its next memory."""
    own = [0, 1, 2, 3, FIRST_FLAP + 2 * i, FIRST_FLAP + 2 * i + 1]
    blade, jacobian = evaluated(model, memory, x[own], azimuth, H), np.zeros((3, STATES))
    jacobian[:, own] = blade["jacobian"]
    jacobian[1, [BIAS, WEIGHT_BIAS]] = 1, np.sin(azimuth)
    return blade["loads"] + [0, x[BIAS] + x[WEIGHT_BIAS] * np.sin(azimuth), 0], jacobian, blade


def moved(p, x, i, acceleration, row):
    """Return the next state by the trapezoidal rule, its transition matrix, and the process noise."""
    flap = FIRST_FLAP + 2 * i
    a, rates = np.zeros((STATES, STATES)), np.zeros(STATES)
    a[flap, flap + 1], a[flap + 1], rates[flap : flap + 2] = 1, row, (x[flap + 1], acceleration)
    implicit = np.linalg.inv(np.eye(STATES) - 0.5 * H * a)
    x = x + H * implicit @ rates
    walk = [p["mean_noise"] * x[0], *[p["shear_noise"] * x[0]] * 2, p["yaw_noise"], *[0.3 * p["in_plane_noise"]] * 2]
    noise = np.r_[np.square(walk) * H / 3, np.zeros(6)]
    noise[flap + 1] = (0.01 * x[0]) ** 2 * H
    return x, np.eye(STATES) + H * implicit @ a, np.diag(noise)


class Bench:
    """The kernel, served one blade at a time, and settled on a recorded stretch."""

    def __init__(self, tuned):
        record = settings_record(tuned.replace({"blade_model.roll": 0}))
        self.p, self.model = record["blade_wind"], record["blade_model"]
        self.s, self.m, self.calls = allocate(blade_wind.BladeWindState), allocate(Measurements), 0
        blade_wind.start(self.p, self.model, self.s, H / 3)
        self.m["rotor_speed"], self.m["pitch"] = SPEED, PITCH
        for _ in range(300):
            self.serve(*self.plausible())

    @property
    def next(self):
        """The blade that is served next, and its azimuth."""
        return self.calls % 3, self.calls * SPEED * H / 3 + self.calls % 3 * 2 * np.pi / 3

    def plausible(self):
        azimuth = self.next[1]
        return 5.5e6 + 9e5 * np.cos(azimuth) + 2e5 * np.sin(2.3 * azimuth), 1.3e6 + 3.6e6 * np.sin(azimuth + 0.1)

    def serve(self, out_of_plane, in_plane):
        self.m["azimuth"] = self.calls * SPEED * H / 3
        self.m["root_moment"], self.m["in_plane_moment"] = out_of_plane, in_plane
        blade_wind.step(self.p, self.model, self.s, self.m, 63, 16.0, TIP, H / 3)
        self.calls += 1


def test_the_models_jacobian_is_its_slope(tuned):
    bench, arguments = Bench(tuned), np.array([16, 1.0, -0.5, 0.2, 2.5, 0.4])
    exact = evaluated(bench.model, bench.s["blades"][0], arguments, 0.8)
    for j, step in enumerate(1e-5 * np.eye(6)):
        slope = (evaluated(bench.model, bench.s["blades"][0], arguments + step, 0.8)["loads"] - exact["loads"]) / 1e-5
        assert (np.abs(slope - exact["jacobian"][:, j]) < 0.06 * np.abs(exact["jacobian"]).max(axis=1)).all()


def test_it_equals_the_textbook_filter(tuned):
    bench = Bench(tuned)
    p, s = bench.p, bench.s
    x, cov = s["x"].copy(), s["covariance"].copy()
    for _ in range(90):
        (i, azimuth), measured = bench.next, bench.plausible()
        loads, jacobian, _ = linearised(bench.model, s["blades"][i], x, i, azimuth)
        c, noise = jacobian[:2], np.diag([p["moment_noise"], p["in_plane_noise"]]) ** 2 / H
        gain = cov @ c.T @ np.linalg.inv(c @ cov @ c.T + noise)
        correction, cov = gain @ (measured - loads[:2]), cov - gain @ c @ cov
        x, transition, process = moved(p, x + correction, i, loads[2] + jacobian[2] @ correction, jacobian[2])
        cov = transition @ cov @ transition.T + process
        bench.serve(*measured)
    scale = np.sqrt(np.diag(cov))
    np.testing.assert_allclose(s["x"] / scale, x / scale, atol=1e-6)
    np.testing.assert_allclose(s["covariance"] / np.outer(scale, scale), cov / np.outer(scale, scale), atol=1e-6)
    assert np.array_equal(s["covariance"], s["covariance"].T)
    assert np.linalg.eigvalsh(s["covariance"] / np.outer(scale, scale)).min() > 0


def test_its_innovations_are_as_large_as_it_expects(tuned):
    bench = Bench(tuned.replace({"blade_wind.mean_noise": 0.02, "blade_wind.shear_noise": 0.03}))
    p, s, random = bench.p, bench.s, np.random.default_rng(1)
    x, memories, scaled = s["x"].copy(), list(s["blades"].copy()), []
    for _ in range(1500):
        i, azimuth = bench.next
        loads, jacobian, memories[i] = linearised(bench.model, memories[i], x, i, azimuth)
        bench.serve(*loads[:2] + random.normal(0, [p["moment_noise"], p["in_plane_noise"]]) / H**0.5)
        scaled.append((s["moment_innovation"][i], s["edge_innovation"][i]))
        x, _, process = moved(p, x, i, loads[2], jacobian[2])
        x += np.sqrt(process) @ random.standard_normal(STATES)
    assert np.std(scaled, axis=0) == pytest.approx([1, 1], abs=0.1)
    assert np.abs(np.mean(scaled, axis=0)).max() < 0.1


@pytest.mark.parametrize(
    ("wind", "yaw", "shear", "turbulence"),
    [(8, -20, 0.3, "B"), (12, 20, 0.05, "B"), (20, 20, 0.2, None), (16, -20, 0.1, "B")],
)
def test_it_tells_misalignment_from_shear(tuned, wind, yaw, shear, turbulence):
    run = simulate(
        tuned,
        wind=wind,
        yaw_error_deg=yaw,
        shear=shear,
        turbulence=turbulence,
        seed=6,
        seconds=600 if turbulence else 150,
    )
    axial = between(run, "RtVAvgxh", 60).mean()
    assert np.degrees(between(run, "yaw_misalignment", 60).mean()) == pytest.approx(yaw, abs=3)
    assert between(run, "vertical_shear", 60).mean() * 90 / axial == pytest.approx(shear, abs=0.06)
    assert between(run, "mean_blade_wind", 60).mean() == pytest.approx(axial, rel=0.03)


@pytest.mark.parametrize("upset", ["spike", "standstill", "lost"])
def test_it_recovers_by_itself(unwatched, tmp_path, upset):
    def winds(rows):
        rows.tofile(tmp_path / "trace")
        return recording.replay(tmp_path / "trace", unwatched).series["mean_blade_wind"][-300:]

    rows = trace(9000)
    clean = winds(rows)
    if upset == "spike":
        rows[1000:1020, avrswap.ROOT_MOMENT] = 9e7
    elif upset == "standstill":
        rows[1000:3000, [avrswap.ROTOR_SPEED, avrswap.GENERATOR_SPEED]] = 0
    else:
        rows[1000:3000, avrswap.ROOT_MOMENT : avrswap.ROOT_MOMENT + 3] = np.nan
    np.testing.assert_allclose(winds(rows).mean(), clean.mean(), atol=0.3)
