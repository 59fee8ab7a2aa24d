from dataclasses import replace

import numpy as np
import pytest
from scipy import signal

from rotorloop import simulate
from rotorloop.blocks import modal
from rotorloop.blocks.declare import allocate
from rotorloop.tuning import tower_motion
from rotorloop.tuning.tuner import tune
from rotorloop.turbine import linear
from rotorloop.turbine.operation import Point
from tests.support import MACHINE, RATED_SPEED, between, run_in, wind_history

BAND = signal.butter(2, (0.25, 0.4), "band", fs=20, output="sos")
PLANT = linear.linearise(MACHINE, Point(16.0, RATED_SPEED, 0.21))


def test_the_modal_block_equals_scipys_simulation():
    random, s = np.random.default_rng(0), allocate(modal.Modal)
    pole, residues = -0.3 + 2j, random.standard_normal((2, modal.INPUTS))
    modal.set_mode(s, 0, pole, *residues, 0.05)
    inputs, outputs = np.cumsum(random.standard_normal((300, modal.INPUTS)), axis=0), []
    s["inputs"] = inputs[0]
    modal.settle(s)
    for s["inputs"] in inputs:
        outputs.append(modal.step(s))
    r = residues[0] + 1j * residues[1]
    system = ([[pole.real, -pole.imag], [pole.imag, pole.real]], [(r * pole).real, (r * pole).imag], [[1, 0]], [r.real])
    np.testing.assert_allclose(outputs, signal.lsim(system, inputs - inputs[0], 0.05 * np.arange(300))[1], atol=1e-9)


def test_the_reduced_filter_keeps_the_kalman_filters_response():
    sizes = np.array([2e5, 3e5, 3e5, 0.25, 0.003, 0.01, 0.01, 400])
    whole = tower_motion.kalman_filter(PLANT, 16.0, 1e3, np.array([3e3, 3e3, 3e3, 0.02]))
    poles, residues = tower_motion.reduced_modes(whole, sizes)
    frequency = np.linspace(1.2, 3, 50)
    s = 1j * frequency[:, None]
    reduced = 0.5 * (s / (s - poles) @ residues + s / (s - poles.conj()) @ residues.conj())
    expected = whole.response(frequency)[:, 0] * sizes
    assert np.abs(reduced - expected).max() < 0.05 * np.abs(expected).max()


def test_the_tower_is_observable_from_the_blades_only_through_their_loads():
    assert tower_motion.observability(PLANT, 2.0) > 1e6
    assert tower_motion.observability(replace(PLANT, c=PLANT.c * (np.arange(len(PLANT.c)) > 2)[:, None]), 2.0) == 0


def test_it_follows_the_tower_in_turbulence(tuned):
    run = simulate(tuned, wind=16, turbulence="B", seed=8)
    pair = np.array([between(run, "tower_velocity", 60), between(run, "QD_TFA1", 60)])
    assert np.std(pair[0] - pair[1]) < 0.033  # Lio et al.


@pytest.mark.parametrize(("wind", "seed"), [(8, 1), (12, 2), (16, 8), (20, 4), (24, 5)])
def test_it_correlates_with_the_tower_around_its_frequency_and_has_its_size(tuned, wind, seed):
    run = simulate(tuned, wind=wind, turbulence="B", seed=seed, dt=0.025)
    estimate, truth = signal.sosfiltfilt(BAND, [between(run, "tower_velocity", 60), between(run, "QD_TFA1", 60)])
    assert np.corrcoef(estimate, truth)[0, 1] > 0.75
    assert 0.8 < estimate.std() / truth.std() < 1.3


def test_the_damper_runs_on_it_in_place_of_the_accelerometer(turbine):
    blind = tune(turbine, {"fore_aft_damper.source": "blade_loads"})
    assert not any("Warning" in note for note in blind.notes)
    gust = wind_history([0, 40, 40.5], [16, 16, 19], shear=0)
    swings = [
        signal.sosfiltfilt(
            BAND, between(run_in(blind.replace({"fore_aft_damper.enabled": e}), gust, 70), "QD_TFA1", 46)
        ).std()
        for e in (True, False)
    ]
    assert swings[0] < 0.8 * swings[1]
