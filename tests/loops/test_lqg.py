import numpy as np
import pytest
from scipy.signal import lfilter

from rotorloop import simulate
from rotorloop.bindings.interface import avrswap
from rotorloop.tuning.tuner import tune
from tests.support import PITCH_DEMANDS, between, harmonic, replay, run_in, trace, wind_history


def test_it_is_recommended_unless_the_integrators_are_tuned_by_hand(turbine, tuned):
    assert tuned["lqg.enabled"]
    assert not tune(turbine, {"ipc.gain_1p": 1e-8})["lqg.enabled"]


def test_its_demand_is_smooth_enough_for_the_actuator(tuned):
    """A law that inverts the actuator meets the limit of acceleration, and then oscillates."""
    poles = 1j * np.array(tuned["lqg.frequency"]) - tuned["lqg.decay"]
    residues = np.array(tuned["lqg.real"]) + 1j * np.array(tuned["lqg.imag"])
    near, far = (abs((residues / (1j * frequency - poles)).sum()) for frequency in (2, 25))
    assert far < 0.1 * near


def test_the_integrators_take_over_without_a_bump(tuned):
    run = simulate(tuned.replace({"faults.enabled": True}), wind=18, seconds=130, faults=["nan,31,80,0"])
    rate = np.abs(np.diff(between(run, "pitch_demand_1", 70, 90)))
    assert rate[190:].max() < 1.5 * rate[:190].max()
    assert (
        np.hypot(run.series["lqg_cos"], run.series["lqg_sin"])[-1]
        < 0.3 * np.abs(between(run, "ipc_offset_1", 120)).max()
    )


def test_on_the_built_in_plant_it_beats_the_integrators(tuned):
    """With a wind estimate that does not hear the blades, so that peak shaving is alike under both."""
    tuned = tuned.replace({"wind_estimator.blade_share": 0, "wind_estimator.uneven_gain": 0})
    lqg, integrators = (
        np.mean([simulate(p, wind=w, turbulence="B", seed=21, seconds=400).figures["blade_del"] for w in (16, 20)])
        for p in (tuned, tuned.replace({"lqg.enabled": False}))
    )
    assert lqg < 0.985 * integrators


@pytest.mark.parametrize("n", [1, 2])
def test_it_takes_out_the_steady_harmonics(tuned, n):
    on, off = (run_in(tuned.replace({"ipc.harmonics": h}), wind_history([0], [16]), 120) for h in ([1, 2], []))
    assert np.abs(between(on, "ipc_offset_1", 80)).max() == 0
    assert harmonic(on, "RootMyc1", n, 80) < 0.3 * harmonic(off, "RootMyc1", n, 80)


def test_the_library_runs_the_modes_of_its_file(tuned):
    pole, residue, dt = complex(-0.5, 2.0), complex(1e-9, -2e-9), 0.01
    law = {"decay": [-pole.real], "frequency": [pole.imag], "real": [residue.real], "imag": [residue.imag]}
    settings = {f"lqg.{key}": value for key, value in (law | {"gain": 1, "lead_deg": 0}).items()}
    rows = trace(6000, dt)
    rows[:, avrswap.ROTOR_SPEED] *= 1.002  # above rated, so that the law stays faded in
    rows[:, avrswap.GENERATOR_SPEED] = np.maximum(rows[:, avrswap.GENERATOR_SPEED], 123)
    demands = replay(tuned.replace(settings | {"ipc.harmonics": [1, 2]}), rows)[0][:, PITCH_DEMANDS]

    turns = np.exp(1j * (rows[:, [avrswap.AZIMUTH]] + np.arange(3) * 2 * np.pi / 3))
    moment = 2 / 3 * (rows[:, avrswap.ROOT_MOMENT : avrswap.ROOT_MOMENT + 3] * turns.conj()).sum(1)
    moved = np.exp(pole * dt)
    expected = (lfilter([(moved - 1) / pole * residue], [1, -moved], moment)[:, None] * turns).real[3000:]
    offsets = (demands - demands.mean(1, keepdims=True))[3000:]
    assert np.sqrt(np.mean((offsets - expected) ** 2)) < 0.03 * expected.std()


def test_it_does_not_wind_up_under_a_lasting_limit(tuned):
    run = run_in(tuned.replace({"actuator.max_rate_deg_s": 1}), wind_history([0], [20], shear=0.4), 200)
    assert np.degrees(np.hypot(between(run, "lqg_cos", 100), between(run, "lqg_sin", 100))).max() < 1.2
    assert between(run, "lqg_share", 100).mean() > 0.5
