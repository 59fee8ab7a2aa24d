import json
import math

import numpy as np
import pytest
from scipy.linalg import logm, solve_continuous_lyapunov

from rotorloop import InputError, simulate
from rotorloop.bindings.cli.main import main
from rotorloop.bindings.formats import damper_file
from rotorloop.offshore.mass_damper import Group, Norm, Problem, design
from rotorloop.offshore.scole import Beam, beam_of
from rotorloop.simulation.mass_dampers import Damper
from rotorloop.turbine.tower import Foundation, TopMass
from tests.offshore import thesis
from tests.support import MACHINE


def uniform(top, foundation=None, mass=1.0, stiffness=1.0):
    return Beam(np.array([0.0, 1.0]), np.full(2, mass), np.full(2, stiffness), top, foundation)


def test_a_bare_cantilever_has_eulers_frequencies():
    assert uniform(TopMass(0, 0, 0)).frequencies[:3] == pytest.approx(np.square([1.875104, 4.694091, 7.854757]), 1e-5)


def test_a_stiff_mast_rocks_on_its_foundation():
    beam = uniform(TopMass(2, 0, 0), Foundation(np.diag([1e6, 7.0]), np.zeros((2, 2))), stiffness=1e4)
    assert beam.frequencies[0] == pytest.approx(math.sqrt(7 / (2 + 1 / 3)), 3e-4)


def test_a_turbines_beam_needs_little_scaling_and_has_its_modal_mass():
    beam = beam_of(MACHINE, 1)
    assert 0.93 < beam.stiffening < 1.0  # gravity softens it
    assert beam.shapes(beam.length)[0] ** -2 == pytest.approx(MACHINE.side.mass, 0.01)


def test_the_limited_norm_equals_the_gramians():
    beam, group = thesis.FORE_AFT, Group(107.6, 2e4, 1.7, 0.1, 0.1, 2)
    at, n = beam.shapes(beam.length), len(beam.frequencies)
    link = np.c_[np.tile(at, (2, 1)), -np.eye(2)]
    mass = np.r_[np.ones(n), group.masses][:, None]
    stiffness = np.diag(np.r_[beam.frequencies**2, 0, 0]) + group.stiffness * link.T @ link
    a = np.block([[0 * stiffness, np.eye(n + 2)], [-stiffness / mass, -group.damping * link.T @ link / mass]])
    b = np.r_[np.zeros((n + 2, 2)), np.c_[at, beam.shapes(beam.length, 1)], np.zeros((2, 2))]
    c, unit = np.r_[at, np.zeros(n + 4)], np.eye(len(a))

    def below(frequency):
        s = 0.5j / math.pi * logm((a + 1j * frequency * unit) @ np.linalg.inv(a - 1j * frequency * unit))
        return (c @ solve_continuous_lyapunov(a + 0j, -(s @ b @ b.T + b @ b.T @ s.conj().T)) @ c).real

    exact = math.sqrt(below(1.2 * beam.frequencies[0]) - below(0.8 * beam.frequencies[0]))
    assert Problem(beam).norm([group], Norm.H2) == pytest.approx(exact, 1e-3)


@pytest.mark.parametrize(("beam", "spring", "dashpot"), [(thesis.FORE_AFT, 61515, 7519), (thesis.SIDE, 60565, 7406)])
def test_the_thesis_damper(beam, spring, dashpot):
    (group,) = design(Problem(beam), thesis.DAMPER_MASS)
    assert (group.stiffness, group.damping) == pytest.approx((spring, dashpot), 0.01)


def test_one_mode_gives_den_hartogs_peak():
    problem = Problem(uniform(TopMass(1, 0, 1e-6), mass=1e-4), band=0.3, torque=False)
    (group,) = design(problem, 0.03, norm=Norm.H_INFINITY)
    assert group.frequency == pytest.approx(math.sqrt(3) / 1.03, 1e-3)
    assert 3 * problem.norm([group], Norm.H_INFINITY) == pytest.approx(math.sqrt(1 + 2 / 0.03), 5e-3)


@pytest.mark.parametrize(
    ("norm", "count", "best", "robust"),
    [(Norm.H2, 1, 8.844, 39.93), (Norm.H2, 11, 8.262, 33.20), (Norm.H_INFINITY, 1, 35.67, 326.4)],
)
def test_several_modes_reach_the_thesis_tables(norm, count, best, robust):
    problem, mass = Problem(thesis.SMALL_BEAM, 2, 0.3, torque=False), thesis.SMALL_DAMPER_MASS
    groups = design(problem, mass, count, norm)
    assert sum(group.masses.sum() for group in groups) == pytest.approx(mass)
    assert problem.norm(groups, norm) == pytest.approx(best, 0.02)
    assert problem.mistuned_norm(design(problem, mass, count, norm, robust=True), norm) == pytest.approx(robust, 0.025)


def test_a_limit_trades_robustness_for_effect():
    problem = Problem(thesis.SMALL_BEAM, 2, 0.3, torque=False)
    groups = design(problem, thesis.SMALL_DAMPER_MASS, robust=True, limit=9.2)
    assert problem.norm(groups, Norm.H2) == pytest.approx(9.2, 1e-4)
    assert problem.mistuned_norm(groups, Norm.H2) == pytest.approx(41.74, 0.025)


def test_the_commands_damper_cuts_side_fatigue_on_the_plant(tuned, tmp_path, capsys):
    file = tmp_path / "d.dat"
    assert main(["damper", "nrel5mw", "--plane", "both", "-o", str(file), "--json"]) == 0
    (side,) = json.loads(capsys.readouterr().out)["side"]["groups"]
    expected = Damper(1, side["masses_kg"][0], side["stiffness_n_m"], side["damping_n_s_m"])
    assert damper_file.read(file)[1] == pytest.approx(expected)
    passive = tuned.replace({"side_damper.enabled": False})
    bare, damped = (simulate(passive, turbulence="B", seconds=200, dampers=d).figures for d in ([], [file]))
    assert damped["tower_ss_del"] < 0.6 * bare["tower_ss_del"]
    assert damped["tower_fa_del"] < bare["tower_fa_del"]


def test_each_mode_gets_a_real_share_and_a_file_for_each_mass(tmp_path, capsys):
    assert main(["damper", "nrel5mw", "--modes", "2", "--count", "2", "-o", str(tmp_path / "d.dat"), "--json"]) == 0
    found = json.loads(capsys.readouterr().out)
    assert min(min(group["masses_kg"]) for group in found["side"]["groups"]) > 1000
    assert [len(found[f"{place}_files"]) for place in ("nacelle", "tower")] == [2, 2]
    with pytest.raises(InputError, match="not along the tower"):
        damper_file.read(tmp_path / "d-3.dat")


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--mass 5e5", "percent"),
        ("--count 0", "--count"),
        ("--plane both --count 2", "one mass"),
        ("--max-loss 5", "needs"),
    ],
)
def test_bad_requests_write_nothing(flags, cause, tmp_path, capsys):
    assert main(["damper", "nrel5mw", *flags.split(), "-o", str(tmp_path / "d.dat")]) == 2
    assert cause in capsys.readouterr().err
    assert not list(tmp_path.iterdir())


def test_a_file_reads_as_windows_saves_it_and_names_a_bad_line(tmp_path):
    damper, file = Damper(0, 1e4, 4e4, 3e3), tmp_path / "d.dat"
    text = damper_file.render([damper], 0, "title")
    file.write_bytes(text.upper().replace("\n", "\r\n").encode("utf-16"))
    assert damper_file.read(file) == [damper]
    file.write_text(text.replace(" 40000 ", " -4 "))
    with pytest.raises(InputError, match=r"d\.dat, line \d+: StC_X_K"):
        damper_file.read(file)
