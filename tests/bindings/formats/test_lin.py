import math

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from rotorloop import InputError, Turbine
from rotorloop.analysis import periodic
from rotorloop.bindings.formats import lin_file, lin_models
from rotorloop.linear.system import gain_at, parallel, transfer
from rotorloop.turbine.linear import linearise
from rotorloop.turbine.ports import PITCH
from rotorloop.turbine.turbine import machine_of
from tests.bindings import made_lin

SEMI = "IEA-15-240-RWT/IEA-15-240-RWT-UMaineSemi"


def model_in(*sources):
    (samples,) = lin_models.read_samples(lin_models.paths_in(sources))
    return lin_models.model_of(samples)


def test_floquet_multipliers_match_an_integration_in_the_blades_frame(tmp_path):
    gains, washout, lag, speed = {1: 8e-9 + 4e-9j, 2: 2e-9 + 7e-9j, 3: -1e-9 + 3e-9j}, 0.8, 0.1, made_lin.SPEED
    kept = [0, *range(2, 10)]

    def rates(time, flat):
        x, pitch, steady, real, imag = np.split(flat.reshape(19, 19), [9, 12, 13, 16])
        a, b, c, _ = made_lin.matrices(speed * time)
        waves = np.exp(1j * np.outer([1, 2, 3], speed * time + 2 * math.pi * np.arange(3) / 3))
        moments = 1e3 * c[:3, kept] @ x
        change = np.array([*gains.values()])[:, None] * 2 / 3 * (waves.conj() @ (moments - 1e7 * steady))
        lagging = ((waves.T @ (real + 1j * imag)).real - pitch) / lag
        plant = a[np.ix_(kept, kept)] @ x + b[kept, :3] @ pitch
        return np.vstack([plant, lagging, (moments.mean(0) / 1e7 - steady) / washout, change.real, change.imag]).ravel()

    turn = solve_ivp(rates, (0, 2 * math.pi / speed), np.eye(19).ravel(), rtol=1e-6, atol=1e-8).y[:, -1]
    expected = np.sort(np.abs(np.linalg.eigvals(turn.reshape(19, 19))))[::-1]

    actuators = parallel([transfer([1], [lag, 1], name, name) for name in PITCH])
    actuators.a[1, 2], actuators.a[2, 1] = -speed, speed
    model = model_in(made_lin.write(tmp_path))
    found = periodic.analyse(model, actuators, [], gains, washout)
    assert np.abs(found.multipliers[:9]) ** 3 == pytest.approx(expected[:9], abs=1e-3)
    assert {"rotor speed", "1st flapwise bending-mode, cyclic"} < set(model.parts)
    assert "HD states" not in model.parts


def test_servodyns_torque_law_is_opened(tmp_path):
    closed = model_in(made_lin.write(tmp_path, servo_slope=7e4)).mean
    assert gain_at(closed, 0.5, "torque", "generator_speed") == pytest.approx(-(97**2) / 4.4e7 / (0.5j + 0.25))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_windows_files_read_like_clean_ones(tmp_path, encoding):
    (path := tmp_path / "a.lin").write_bytes(made_lin.text(0.3).replace("\n", "\r\n").encode(encoding))
    lin = lin_file.read(path)
    assert lin.a == pytest.approx(made_lin.matrices(0.3)[0])
    assert [output.description for output in lin.outputs] == made_lin.OUTPUTS


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("Linearized model", "Something", "line 1: is not an OpenFAST linearisation"),
        ("1.2671 rad", "0.0 rad", "line 4: .* needs a turning rotor"),
        ("states: 11", "states: 5000", "line 7: .* limit of 400"),
        ("states: 11", "states: 12", "line 25: expected row 12 of the 12"),
        ("-4.20000000E+00", "NaN", "line 50: expected a finite number, not 'NaN'"),
        ("-4.20000000E+00", "*********", "line 50: .*OutFmt"),
        ("-4.20000000E+00", "", "line 50: .* has 10 values, but needs 11"),
        ("B: 11 x 4", "B: 11 x 5", "line 56: matrix B should be 11 x 4"),
        ("of blade 3", "of blade 4", "line 16: .* not on three blades"),
        ("(rpm)", "(Hz)", "line 40: the unit 'hz'"),
        ("pitch command", "other", "line 29: no input is a pitch command"),
    ],
)
def test_a_bad_file_is_refused_with_its_line(tmp_path, old, new, message):
    (path := tmp_path / "bad.lin").write_text(made_lin.text(0).replace(old, new))
    with pytest.raises(InputError, match=f"bad.lin, {message}"):
        model_in(path)


def test_a_cut_or_huge_file_is_refused(tmp_path):
    whole, path = made_lin.text(0), tmp_path / "cut.lin"
    for length in [*range(0, len(whole) - 2, 97), len(whole) - 6]:
        path.write_text(whole[:length])
        with pytest.raises(InputError, match=r"cut.lin, line \d+: "):
            lin_file.read(path)
    with path.open("wb") as file:
        file.truncate(lin_file.LARGEST_FILE + 1)
    with pytest.raises(InputError, match="limit of 32 MiB"):
        lin_file.read(path)


def test_a_folder_is_sorted_by_wind_and_unlike_files_are_refused(tmp_path):
    for name, wind in (("a.1.lin", 18), ("b.1.lin", 14), ("b.1.ED.lin", 3)):
        (tmp_path / name).write_text(made_lin.text(0, wind))
    groups = lin_models.read_samples(lin_models.paths_in([tmp_path, tmp_path / "a.1.lin"]))
    assert [[sample.point.wind for sample in group] for group in groups] == [[14], [18]]
    (tmp_path / "c.lin").write_text(made_lin.text(1, 18).replace("1.2671 rad", "1.0 rad"))
    with pytest.raises(InputError, match=r"c.lin: has the wind of .*a.1.lin, but another rotor speed"):
        model_in(tmp_path / "a.1.lin", tmp_path / "c.lin")


def test_openfasts_own_files_agree_with_the_built_in_model_of_their_deck(decks):
    """The files have rigid blades and a floating platform, so only what depends on neither is compared."""
    model = model_in(*(decks / SEMI / "linearizations").glob("lin_11.*.lin"))
    own = linearise(machine_of(Turbine.from_deck(next((decks / SEMI).glob("*Semi.fst")))), model.point)
    assert (model.point.wind, len(model.terms)) == (16, 3)
    for signals in (("torque", "generator_speed"), ("pitch_cos", "moment_cos"), ("pitch_sin", "moment_sin")):
        theirs, ours = (gain_at(system, 0.6, *signals) for system in (model.mean, own))
        assert abs(theirs) == pytest.approx(abs(ours), rel=0.15)
        assert abs(np.angle(theirs / ours)) < 0.4
