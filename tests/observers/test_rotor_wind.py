import numpy as np
import pytest
from scipy.interpolate import RegularGridInterpolator

from rotorloop import simulate
from rotorloop.blocks.declare import allocate
from rotorloop.observers import rotor_wind
from rotorloop.parameters.values import settings_record
from tests.support import between, run_in, wind_history

DT, PITCH, LOAD = 0.02, 0.2, 4.2e6


class Equations:
    """The filter's model, in plain NumPy."""

    def __init__(self, tuned):
        self.p = {name.removeprefix("wind_estimator."): value for name, value in tuned.items()}
        axes = np.radians(self.p["pitch_deg"]), self.p["tip_speed_ratio"]
        self.table = RegularGridInterpolator(axes, np.reshape(self.p["torque_coefficient"], (len(axes[0]), -1)))
        self.settled = None

    def steady(self, speed, wind):
        return 0.5 * 1.225 * np.pi * 63**3 * wind**2 * float(self.table((PITCH, speed * 63 / wind)))

    def advance(self, x):
        """Return the next state, and its Jacobian and noise."""
        p, steady = self.p, self.steady(*x)
        self.settled += DT * x[1] / p["wake_length"] * (steady - self.settled)
        slopes = [(self.steady(*(x + step)) - steady) / 1e-7 for step in 1e-7 * np.eye(2)]
        jacobian = np.eye(2) + DT / p["inertia"] * np.array([[slopes[0], (1 + p["wake_gain"]) * slopes[1]], [0, 0]])
        torque = steady + p["wake_gain"] * (steady - self.settled)
        noise = np.diag([p["torque_noise"] / p["inertia"], p["wind_noise"] * x[1]]) ** 2 * DT
        return x + np.array([DT * (torque - LOAD) / p["inertia"], 0]), jacobian, noise


def started(tuned):
    p, s, equations = (
        settings_record(tuned)["wind_estimator"],
        allocate(rotor_wind.WindEstimatorState),
        Equations(tuned),
    )
    rotor_wind.start(p, s, 63.0, 1.267, PITCH, LOAD, DT)
    equations.settled = s["settled_torque"]
    return p, s, equations


def covariance(s):
    return np.array([[s["speed_variance"], s["covariance"]], [s["covariance"], s["wind_variance"]]])


def test_it_equals_the_textbook_filter(tuned):
    p, s, equations = started(tuned)
    x, cov = np.array([s["speed"], s["wind_estimate"]]), covariance(s)
    for speed in 1.267 + 0.03 * np.sin(0.01 * np.arange(600)):
        x, jacobian, noise = equations.advance(x)
        cov = jacobian @ cov @ jacobian.T + noise
        gain = cov[:, 0] / (cov[0, 0] + p["speed_noise"] ** 2 / DT)
        x, cov = x + gain * (speed - x[0]), cov - np.outer(gain, cov[0])
        rotor_wind.step(p, s, speed, PITCH, LOAD, DT)
    np.testing.assert_allclose([s["speed"], s["wind_estimate"]], x, rtol=1e-6)
    np.testing.assert_allclose(covariance(s), cov, rtol=1e-4)


def test_its_innovations_are_white_and_as_large_as_it_expects(tuned):
    p, s, equations = started(tuned.replace({"wind_estimator.wind_noise": 0.01}))
    random, x, scaled, errors = np.random.default_rng(0), np.array([s["speed"], s["wind_estimate"]]), [], []
    for _ in range(4000):
        x, _, noise = equations.advance(x)
        x += np.sqrt(noise) @ random.standard_normal(2)
        rotor_wind.step(p, s, x[0] + p["speed_noise"] / DT**0.5 * random.standard_normal(), PITCH, LOAD, DT)
        scaled.append(s["speed_innovation"] / s["innovation_variance"] ** 0.5)
        errors.append((s["wind_estimate"] - x[1]) / s["wind_variance"] ** 0.5)
    assert np.std(scaled) == pytest.approx(1, abs=0.05)
    assert abs(np.corrcoef(scaled[1:], scaled[:-1])[0, 1]) < 0.05
    assert np.std(errors) == pytest.approx(1, abs=0.3)


@pytest.mark.parametrize("upset", [[3.0], [0.0] * 3000], ids=["bad sample", "standstill"])
def test_it_recovers_by_itself(tuned, upset):
    p, s, _ = started(tuned)
    before = s["wind_estimate"]
    for speed in [*upset, *[1.267] * 1500]:
        rotor_wind.step(p, s, speed, PITCH, LOAD * (speed > 0), DT)
        assert np.linalg.eigvalsh(covariance(s)).min() > 0
    assert s["wind_estimate"] == pytest.approx(before, abs=0.15)


@pytest.mark.parametrize("wind", [8, 13, 20])
def test_it_follows_the_wind_over_the_rotor(tuned, wind):
    run = simulate(tuned, wind=wind, turbulence="B", seed=4, seconds=300)
    truth = between(run, "RtVAvgxh", 30)
    assert np.sqrt(np.mean((between(run, "wind_estimate", 30) - truth) ** 2)) < 0.3 * truth.std()


def test_tip_speed_ratio_tracking_needs_no_torque_gain(tuned):
    wrong = tuned.replace({"torque.gain": 1.64 * tuned["torque.gain"]})
    ratios = [
        run_in(wrong.replace({"torque.law": law}), wind_history([0, 40], [6, 8.5], 0), 150).figures["speed_end"]
        * np.pi
        / 30
        * 63
        / 8.5
        for law in ("tip_speed_ratio", "k_omega_squared")
    ]
    assert ratios[0] == pytest.approx(tuned["torque.tip_speed_ratio"], rel=0.01)
    assert ratios[1] < 0.9 * ratios[0]


@pytest.mark.parametrize(("wind", "share"), [(8, 0.97), (16, 0.9)])
def test_the_blades_own_winds_sharpen_it(tuned, wind, share):
    def error(parameters):
        run = simulate(parameters, wind=wind, turbulence="B", seed=5, seconds=300)
        return np.sqrt(np.mean((between(run, "wind_estimate", 30) - between(run, "RtVAvgxh", 30)) ** 2))

    assert error(tuned) < share * error(
        tuned.replace({"wind_estimator.blade_share": 0, "wind_estimator.uneven_gain": 0})
    )
