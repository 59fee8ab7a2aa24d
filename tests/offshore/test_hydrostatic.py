from dataclasses import replace

import numpy as np
import pytest
from scipy.special import ive

from rotorloop import simulate
from rotorloop.linear.system import series, transfer
from rotorloop.offshore.loop_shaping import SLACK, THESIS_BANDWIDTH, delayed, pressure_law, robustify
from rotorloop.tuning.hydrostatic import margin
from rotorloop.tuning.tuner import tune
from tests.offshore.thesis import CIRCUIT
from tests.support import between

CASE = {"wind": 13, "turbulence": "B", "seconds": 140}


@pytest.fixture(scope="module")
def hydrostatic(turbine):
    return tune(turbine, {"hydrostatic.enabled": True, "ipc.harmonics": []})


def pressure_error(run):
    error = between(run, "line_pressure", 10) - between(run, "pressure_setpoint", 10)
    return np.sqrt(np.mean(error**2)) / between(run, "pressure_setpoint", 10).mean()


def test_the_line_matches_the_exact_viscous_solution():
    c = replace(CIRCUIT, line_length=100.0, leakage=1e-16)
    first = np.pi / c.line_length * np.sqrt(c.bulk_modulus / c.density)
    s, line = 1j * np.r_[2, 10, 25, 55], c.model(modes=40)
    near = 1j * first * np.linspace(0.98, 1.02, 401)

    def exact(s):
        x = 0.5 * c.line_diameter * np.sqrt(s / c.viscosity)
        travel = np.pi / first * s * np.sqrt(ive(0, x) / ive(2, x))
        return c.pump_displacement * travel / (c.capacity * s * np.sinh(travel))

    assert line.response(s.imag)[:, 1, 0] == pytest.approx(exact(s), 0.03)
    assert np.abs(line.response(near.imag)[:, 1, 0]).max() == pytest.approx(np.abs(exact(near)).max(), 0.03)


def test_the_robust_law_reaches_its_level():
    assert robustify(transfer([1], [1, 0], "u", "y"))[1] == pytest.approx(SLACK * np.sqrt(2))
    plant = transfer([-1, 4], [1, -0.5, 2, 0], "u", "y")
    law, level = robustify(plant)
    g, k = (system.response(np.geomspace(1e-3, 1e3, 2000))[:, 0, 0] for system in (plant, law))
    peak = (np.hypot(1, abs(g)) * np.hypot(1, abs(k)) / abs(1 - g * k)).max()
    assert level / SLACK < peak < level


def test_the_pressure_loop_has_its_shape_and_a_long_line_needs_a_slower_one():
    law = pressure_law(CIRCUIT, THESIS_BANDWIDTH, 0.02)
    loop = series(law.system(), delayed(CIRCUIT.model(), "displacement_demand", 0.02))
    gain = -loop.response(np.array([0.1, 1.0]))[:, 0, 0] * [0.1j, 1j] / THESIS_BANDWIDTH
    assert gain[0] == pytest.approx(gain[1], 0.1)
    assert 1 / law.level < gain[0].real < 1
    long = replace(CIRCUIT, line_length=100.0)
    fast, slow = (margin(long, pressure_law(long, bandwidth, 0.02), 0.02) for bandwidth in (THESIS_BANDWIDTH, 1.0))
    assert fast < 0.5 < min(slow, margin(CIRCUIT, law, 0.02))


@pytest.mark.parametrize(("dt", "bound"), [(0.01, 0.01), (0.05, 0.02)])
def test_the_pressure_follows_its_setpoint_only_with_the_loop(hydrostatic, dt, bound):
    off = {f"hydrostatic.{key}": 0 for key in ("integral_gain", "direct_gain")}
    off |= {f"hydrostatic.residue_{part}": [0] for part in ("real", "imag")}
    closed, opened = (simulate(p, dt=dt, **CASE) for p in (hydrostatic, hydrostatic.replace(off)))
    assert pressure_error(closed) < min(bound, 0.5 * pressure_error(opened))
    assert closed.messages == []


def test_the_losses_leave_rated_power(hydrostatic):
    run = simulate(hydrostatic, wind=18, seconds=60)
    assert run.figures["power_mean"] == pytest.approx(5000, 0.003)
    assert between(run, "line_pressure", 30).mean() == pytest.approx(31e6, 0.005)


def test_a_lost_gauge_is_replaced_by_the_torque_and_a_lost_grid_stops_the_rotor(hydrostatic):
    assert pressure_error(simulate(hydrostatic, faults=["nan,126,20"], **CASE)) < 0.01
    run = simulate(hydrostatic.replace({"faults.enabled": True}), wind=16, seconds=100, faults=["grid,0,30"])
    assert any("grid fault" in text for text in run.messages)
    assert run.figures["speed_end"] < 2
    assert between(run, "line_pressure", 35).max() == 0
