import json
import math
from dataclasses import replace

import numpy as np
import pytest
from scipy import signal

from rotorloop.bindings.cli.main import main
from rotorloop.offshore import liquid_as_masses, liquid_damper
from rotorloop.offshore.barge import HULL, LEVEL, STEP, TOWER, Barge, respond
from rotorloop.offshore.liquid_damper import Brief
from rotorloop.turbine.deck_file import DeckFile
from rotorloop.turbine.sea import Sea
from rotorloop.turbine.tower import GRAVITY
from tests.offshore import thesis

BARGE, BRIEF = Barge(), Brief()
TUBES = BRIEF.pitch_tubes(BARGE, *thesis.PITCH_TUBES)
CALM = np.zeros((1, 1001))


def test_the_thesis_dimensions_follow_from_its_inputs():
    rigid = BARGE.stiffness.sum() / (BARGE.tower_inertia + BARGE.hull_inertia + BARGE.added_inertia)
    assert math.sqrt(rigid) == pytest.approx(0.542, 0.002)
    assert TUBES.frequency == pytest.approx(0.5166, 0.005)
    assert TUBES.mass / BRIEF.density == pytest.approx(6.85, 0.002)
    assert BRIEF.cross_section(*TUBES[:3]) == pytest.approx(18.43 * 0.3, 0.015)


def liquid_energy(t, angle, level):
    """Sum the energy of the liquid's particles, from their paths in space."""
    share, energy = (np.arange(200) + 0.5) / 200, 0.0
    turn, turning, rising = np.exp(-1j * angle)[:, None], *(derivative(x)[:, None] for x in (angle, level))
    pipe = (share - 0.5) * t.length + 0j, rising / t.ratio, t.ratio * t.length
    columns = [
        (side * t.length / 2 + 1j * share * (depth := t.height + side * level[:, None]), 1j * side * rising, depth)
        for side in (1, -1)
    ]
    for place, flow, volume in (pipe, *columns):
        speed = np.abs(flow - 1j * turning * place)
        energy += (2 * t.mass * volume * (0.5 * speed**2 + GRAVITY * (place * turn).imag)).mean(axis=1)
    return energy


def derivative(x):
    return (8 * (np.roll(x, -1) - np.roll(x, 1)) - np.roll(x, -2) + np.roll(x, 2)) / (24 * STEP)


def test_without_losses_a_large_motion_keeps_its_energy():
    b = replace(liquid_damper.sideways(BARGE), hull_damping=0.0, tower_damping=0.0)
    tubes = TUBES._replace(head_loss=0.0, cross_mass=0.0)
    tower, hull, level = respond(b, tubes, CALM, (0.1105, 0.1, 0.0))[0].T
    energy = 0.5 * (
        b.tower_inertia * derivative(tower) ** 2 + (b.hull_inertia + b.added_inertia) * derivative(hull) ** 2
    )
    energy += 0.5 * (b.tower_stiffness * (tower - hull) ** 2 + (b.buoyancy + b.mooring) * hull**2)
    energy += GRAVITY * (b.tower_mass * b.tower_height * np.cos(tower) - b.hull_mass * b.hull_depth * np.cos(hull))
    liquid = liquid_energy(tubes, hull, level)
    assert np.abs(level).max() > 4
    assert np.ptp((energy + liquid)[2:-2]) < 0.005 * np.ptp(liquid[2:-2])


def test_a_run_starts_in_balance_under_the_thrust():
    motion = respond(BARGE, TUBES, CALM)[0]
    assert motion[0, TOWER] > motion[0, HULL] > 0.015
    assert np.ptp(motion[:, HULL]) < 1e-3 * motion[0, HULL]


def test_the_wave_moment_agrees_with_haskinds_relation():
    """A body that radiates this much at its own frequency must feel this moment there."""
    sea, frequency = Sea(2.0, 11.6), 0.542
    series = BARGE.wave_moments(sea, 4095 * STEP * 4 - 1, 1)
    spectrum, at = np.abs(np.fft.rfft(series)) ** 2 * STEP / (math.pi * len(series)), np.fft.rfftfreq(len(series), STEP)
    near = np.abs(2 * math.pi * at / frequency - 1) < 0.05
    found = math.sqrt(spectrum[near].sum() / sea.spectrum(2 * math.pi * at[near]).sum())
    assert found == pytest.approx(math.sqrt(4 * 1025 * GRAVITY**3 * BARGE.hull_damping / frequency**3), 0.1)


def test_the_design_keeps_its_liquid_and_is_as_good_as_the_thesis():
    pitch, roll = liquid_damper.design(BARGE, BRIEF, starts=3)
    waves, held = BRIEF.waves(BARGE, 1), TUBES._replace(head_loss=4.3)  # or its liquid would spill in these waves
    ours, theirs = (np.abs(respond(BARGE, tubes, waves)).max(axis=1) for tubes in (pitch, held))
    assert ours[:, LEVEL].max() <= 0.8 * pitch.height
    assert theirs[:, LEVEL].max() <= 0.8 * held.height
    assert ours[:, HULL].mean() <= theirs[:, HULL].mean()
    assert 0.8 < pitch.frequency / 0.542 < 1.05
    assert pitch.mass * (4 * roll.height + 2 * roll.ratio * roll.length) == pytest.approx(0.04 * BARGE.mass)
    assert liquid_damper.reduction(BARGE, pitch, BRIEF.waves(BARGE, 2))[0] > 0.07


@pytest.mark.parametrize(("head_loss", "size", "error"), [(0, 0.05, 0.01), (2.24, 0.5, 0.15)])
def test_masses_on_springs_move_the_hull_as_the_liquid_does(head_loss, size, error):
    """Without an orifice the two are the same for small motions."""
    tubes = TUBES._replace(head_loss=head_loss)
    barge, waves = liquid_damper.sideways(BARGE), size * BARGE.wave_moments(Sea(3, 11.5), 600, 1)[None]
    across = tubes._replace(length=18.43, ratio=0.3, cross_mass=2 * tubes.mass * tubes.ratio * tubes.length)
    _, m, k, c = liquid_as_masses.moving_part(0, barge, tubes, waves)
    rest, z = liquid_as_masses.rigid_part(tubes, across, m), -tubes.height
    hull = barge.hull_inertia + barge.added_inertia + rest.pitch_inertia + rest.mass * rest.height**2 + m * z**2
    mass = np.array([[barge.tower_inertia, 0, 0], [0, hull, m * z], [0, m * z, m]])
    weights = GRAVITY * np.array([[0, 0, 0], [0, m * z + rest.mass * rest.height, m], [0, m, 0]])
    stiffness = np.pad(barge.stiffness, (0, 1)) + np.diag([0, 0, k]) - weights
    damping = barge.tower_damping * np.outer([1, -1, 0], [1, -1, 0]) + np.diag([0, barge.hull_damping, c])
    a = np.block([[0 * mass, np.eye(3)], [-np.linalg.solve(mass, stiffness), -np.linalg.solve(mass, damping)]])
    b = np.r_[0, 0, 0, np.linalg.solve(mass, [0, 1, 0])][:, None]
    linear = signal.lsim((a, b, np.eye(6)[1:2], [[0]]), waves[0], STEP * np.arange(waves.shape[1]))[1][2::2]
    liquid, bare = (respond(barge, t, waves)[0, :, HULL] for t in (tubes, tubes._replace(mass=0, cross_mass=0)))
    assert np.std(linear - liquid) < error * liquid.std() < 0.5 * np.std(bare - liquid)
    assert linear.std() == pytest.approx(liquid.std(), rel=0.05)


def test_the_command(capsys, tmp_path):
    flags = "--starts", "3", "--barge", "Thrust_Slope=0", "--wave-height", "3", "--json"
    assert main(["tlcd", *flags, "--openfast-version", "4", "-o", str(tmp_path / "liquid.dat")]) == 0
    found, file = json.loads(capsys.readouterr().out), DeckFile(tmp_path / "liquid.dat")
    assert found["pitch"]["deviation_cut_percent"] > 20
    assert file.has("StC_XY_M")
    masses = [file.number(f"StC_{axis}_M") for axis in "XY"]
    assert sum(masses) + found["rigid_part"]["mass_kg"] == pytest.approx(found["liquid_mass_kg"])
    assert math.sqrt(file.number("StC_Y_K") / masses[1]) == pytest.approx(found["roll"]["frequency_rad_s"])
    assert (file.number("StC_DOF_MODE"), -file.number("StC_P_Z")) == pytest.approx((1, found["column_height_m"]), 1e-5)
    for flags, cause in (
        ("--barge buoyancy=1e8", "capsizes"),
        ("--barge draft=4,5", "point"),
        ("--barge x=1", "draft"),
        ("--list -o x.dat", "nothing to write"),
    ):
        assert main(["tlcd", *flags.split()]) == 2
        assert cause in capsys.readouterr().err
