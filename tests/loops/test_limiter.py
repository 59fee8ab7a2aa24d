"""The limits, on the float32 demands that a host receives."""

import numpy as np
import pytest

from rotorloop.bindings.interface import avrswap
from tests.support import PITCH_DEMANDS, replay, trace


def violent(seed, dt, steps=6000):
    random = np.random.default_rng(seed)
    rows = trace(steps, dt, seed)
    swing = np.repeat(random.uniform(0.4, 1.8, 12), steps // 12)[:, None]
    rows[:, [avrswap.GENERATOR_SPEED, avrswap.ROTOR_SPEED]] *= swing
    rows[200:, avrswap.PITCH] *= swing[200:] ** 2  # the demands stay near the blades
    rows[:, avrswap.ROOT_MOMENT : avrswap.ROOT_MOMENT + 3] += random.normal(0, 8e6, (steps // 50, 3)).repeat(50, axis=0)
    rows[:, [avrswap.FORE_AFT_ACCELERATION, avrswap.SIDE_ACCELERATION]] *= 30
    return rows


@pytest.mark.parametrize("seed", range(12))
def test_no_demand_breaks_any_limit(tuned, seed):
    random = np.random.default_rng(seed)
    dt, rate, acceleration = [0.002, 0.01, 0.05][seed % 3], random.uniform(1, 12), 10 ** random.uniform(0.5, 2.5)
    low, high = random.uniform(-2, 5), random.uniform(15, 90)
    limits = {
        "max_rate_deg_s": rate,
        "max_acceleration_deg_s2": acceleration,
        "min_angle_deg": low,
        "max_angle_deg": high,
    }
    limited = tuned.replace(
        {f"actuator.{name}": value for name, value in limits.items()} | {"actuator.emulate": seed > 8}
    )
    left = replay(limited, violent(seed, dt))[0].astype(float)
    pitch, torque, dt = np.degrees(left[:, PITCH_DEMANDS]), left[:, avrswap.TORQUE_DEMAND], float(np.float32(dt))
    assert low <= pitch.min() < pitch.max() <= high
    assert 0.9 * rate < np.abs(np.diff(pitch, axis=0)).max() / dt <= rate
    assert np.abs(np.diff(pitch, 2, axis=0)).max() / dt**2 <= acceleration
    assert 0 <= torque.min() < torque.max() <= tuned["torque.max_torque"]
    assert np.abs(np.diff(torque)).max() / dt <= tuned["torque.max_rate"]


def test_individual_pitch_never_takes_from_collective_pitch(tuned):
    slow, rows = tuned.replace({"actuator.max_rate_deg_s": 3, "ipc.harmonics": [1, 2]}), violent(1, 0.01)
    on, off = (replay(p, rows)[0] for p in (slow, slow.replace({"ipc.harmonics": []})))
    assert np.array_equal(on[:, avrswap.COLLECTIVE_DEMAND], off[:, avrswap.COLLECTIVE_DEMAND])
    assert np.abs(on[:, PITCH_DEMANDS].mean(axis=1) - on[:, avrswap.COLLECTIVE_DEMAND]).max() < np.radians(0.5)


def test_a_rate_actuator_is_steered_to_the_same_angles(tuned):
    from rotorloop import Controller

    rows = trace(3000)
    # The measured pitch feeds the observers, so the angles to follow are those of this same run.
    controller, pitch, path, angles = Controller(tuned), rows[0, list(avrswap.PITCH)].astype(float), [], []
    for row in rows.copy():
        row[avrswap.TAKES_RATE], row[list(avrswap.PITCH)] = 1, pitch
        controller.exchange(row)
        assert np.abs(row[PITCH_DEMANDS]).max() <= np.radians(10)
        pitch = pitch + 0.01 * row[PITCH_DEMANDS]
        path.append(pitch)
        channels = controller.channels
        angles.append([channels[f"pitch_demand_{i}"] for i in (1, 2, 3)])
    delay = round(2 * 0.7 / (2 * np.pi) / 0.01)
    assert np.std(np.array(path)[delay:] - angles[:-delay]) < 0.05 * np.std(angles)
