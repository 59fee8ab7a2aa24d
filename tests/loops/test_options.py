"""Rotor balancing, wake mixing and the avoidance of a resonant speed."""

import numpy as np
import pytest

from rotorloop import simulate
from tests.support import between, harmonic, run_in, wind_history


@pytest.mark.parametrize("source", ["moments", "tower"])
def test_balancing_finds_a_pitch_offset(tuned, source):
    on = tuned.replace({"balancing.enabled": True, "balancing.source": source})
    trimmed, left = (simulate(p, wind=16, faults=["offset,2,0,0.015"], seconds=700, dt=0.02) for p in (on, tuned))
    trim = [trimmed.series[f"pitch_trim_{i}"][-1] for i in (1, 2, 3)]
    assert trim == pytest.approx([0.005, -0.01, 0.005], abs=0.0015)
    assert harmonic(trimmed, "TTDspSS", 1, 600) < 0.2 * harmonic(left, "TTDspSS", 1, 600)


def test_balancing_by_the_tower_stills_a_mass_imbalance(tuned):
    on = tuned.replace({"balancing.enabled": True, "balancing.source": "tower"})
    trimmed, left = (simulate(p, wind=16, faults=["mass,1,0,2000"], seconds=700, dt=0.02) for p in (on, tuned))
    assert harmonic(trimmed, "TTDspSS", 1, 600) < 0.2 * harmonic(left, "TTDspSS", 1, 600)


@pytest.mark.parametrize(("pattern", "turns"), [("pulse", 0), ("helix", 1), ("clockwise_helix", -1)])
def test_wake_mixing_swings_the_blades_at_its_frequency(tuned, pattern, turns):
    on = tuned.replace({"wake_mixing.enabled": True, "wake_mixing.pattern": pattern})

    def swing(parameters):
        run = run_in(parameters, wind_history([0], [7]), 400, dt=0.02)
        phase = 2 * np.pi * tuned["wake_mixing.frequency_hz"] * between(run, "Time", 200)
        phase += turns * np.radians(between(run, "Azimuth", 200))
        fit = np.linalg.lstsq(np.c_[np.cos(phase), np.sin(phase), phase * 0 + 1], between(run, "BldPitch1", 200))[0]
        return np.hypot(*fit[:2])

    assert swing(on) == pytest.approx(tuned["wake_mixing.amplitude_deg"], rel=0.1)
    assert swing(tuned) < 0.01


def test_the_rotor_hurries_through_the_avoided_band_both_ways(tuned):
    band = {"avoidance.low_speed_rpm": 7, "avoidance.high_speed_rpm": 8.2}

    def seconds_inside(enabled):
        wind = wind_history([0, 500, 1000], [5, 8.5, 5])
        speed = run_in(tuned.replace(band | {"avoidance.enabled": enabled}), wind, 1000, dt=0.02).series["RotSpeed"]
        assert speed.max() > 9
        assert speed[-1] < 6.5
        return 1000 * np.mean(np.abs(speed - 7.6) < 0.35)

    assert seconds_inside(True) < 0.3 * seconds_inside(False)
