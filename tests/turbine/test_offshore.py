import math

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.linalg import eigvalsh

from rotorloop import InputError
from rotorloop.simulation import waves
from rotorloop.turbine import natural
from rotorloop.turbine.deck import read_machine
from rotorloop.turbine.sea import Sea, wave_number
from tests.turbine import made_deck
from tests.turbine import made_offshore as made

SEMI = "IEA-15-240-RWT/IEA-15-240-RWT-UMaineSemi/IEA-15-240-RWT-UMaineSemi.fst"


def test_a_sea_has_its_height_and_period():
    random, frequency = np.random.default_rng(0), np.linspace(0, 3.2, 4000)
    for height, period in zip(random.uniform(0.5, 9, 10), random.uniform(7, 16, 10), strict=True):
        spectrum = Sea(height, period).spectrum(frequency)
        assert 4 * math.sqrt(np.trapezoid(spectrum, frequency)) == pytest.approx(height, rel=0.01)
        assert frequency[spectrum.argmax()] == pytest.approx(2 * math.pi / period, rel=0.01)


def test_wave_numbers_obey_the_dispersion_relation():
    frequency = np.geomspace(0.05, 3.2, 30)
    for depth in (5, 30, 1000):
        k = wave_number(frequency, depth)
        np.testing.assert_allclose(made.GRAVITY * k * np.tanh(k * depth), frequency**2, rtol=1e-9)


def test_waves_load_a_monopile_as_morison_says(tmp_path):
    machine, frequency = read_machine(made.monopile(tmp_path)), np.array([0.6])
    k = float(wave_number(frequency, made.DEPTH)[0])

    def load(z):  # on the shape of a beam whose top moves without turning
        x = 1 + z / made.DEPTH
        acceleration = frequency[0] ** 2 * math.cosh(k * (z + made.DEPTH)) / math.sinh(k * made.DEPTH)
        return 2 * made.DENSITY * math.pi / 4 * made.DIAMETER**2 * acceleration * (3 * x**2 - 2 * x**3)

    expected = quad(load, -made.DEPTH, 0)[0]
    for heading in (0, 30, 90, 200):
        found = machine.wave_loads.at(frequency, turn := math.radians(heading))[0, :, 0]
        np.testing.assert_allclose(
            found, 1j * expected * np.array([math.cos(turn), math.sin(turn)]), atol=0.01 * expected
        )
    assert machine.sea == Sea(3, 6, math.pi / 2)


def test_a_series_of_waves_has_its_height_and_direction(tmp_path):
    machine = read_machine(made.monopile(tmp_path))
    elevation, fore_aft, side = waves.make(machine, waves.parse("2,8,90", machine), 600, 1).T
    assert 4 * elevation.std() == pytest.approx(2, rel=0.02)
    assert fore_aft.std() < 1e-6 * side.std()


@pytest.mark.parametrize("text", ["2", "2,8,0,1", "a,b", "nan,8", "2,0", "-1,8", "2,8,inf"])
def test_bad_waves_are_refused(tmp_path, text):
    with pytest.raises(InputError, match="waves"):
        waves.parse(text, read_machine(made.monopile(tmp_path)))


def test_a_turbine_on_land_has_no_waves(tmp_path):
    with pytest.raises(InputError, match="substructure in water"):
        waves.parse("2,8", read_machine(made_deck.write(tmp_path)))


def test_a_spar_has_the_frequencies_of_a_rigid_body(tmp_path):
    machine, length = read_machine(made.spar(tmp_path)), made_deck.LENGTH
    tower, top = made_deck.TOWER_MASS * length, made_deck.TOP_MASS
    first = made.MASS * made.CENTRE + tower * length / 2 + top * length
    second = made.INERTIA + made.MASS * made.CENTRE**2 + tower * length**2 / 3 + top * length**2
    mass = made.ADDED + np.array([[made.MASS + tower + top, first], [first, second]])
    stiffness = np.array([[41180, -2.82e6], [-2.82e6, 311.1e6 + made.BUOYANCY - made.GRAVITY * first]])
    slow = [mode.frequency for mode in machine.supports[1][1:]]
    np.testing.assert_allclose(slow, np.sqrt(eigvalsh(stiffness, mass)), rtol=0.02)
    assert machine.pitching.frequency == pytest.approx(slow[1], rel=0.01)
    assert not machine.notes


def test_the_umaine_platform_has_its_published_frequencies(decks):
    """Allen et al., "Definition of the UMaine VolturnUS-S Reference Platform": tower, surge and pitch."""
    machine = read_machine(decks / SEMI)
    hertz = [mode.frequency / (2 * math.pi) for mode in machine.supports[0]]
    np.testing.assert_allclose(hertz, [0.496, 0.007, 0.036], rtol=0.06)
    tower, _, platform = natural.frequencies(machine)
    np.testing.assert_allclose([tower, platform], [0.461, 0.0347], rtol=0.035)  # of a free decay in OpenFAST 5.0.0


@pytest.mark.parametrize(
    ("file", "old", "new", "cause"),
    [
        ("hydro.dat", "1   PotMod", "2   PotMod", "PotMod is 2"),
        ("main.fst", "3   CompMooring", "4   CompMooring", "OrcaFlex"),
        ("hydro.dat", "Spar", "Other", "Other.1 is missing"),
        ("spar.hst", "5 5", "5 five", "spar.hst is not a table"),
        ("lines.dat", "4 Vessel", "4 Body1", "point 4 of lines.dat"),
        ("lines.dat", "384.243E6", "rope.txt", "table for its stiffness"),
    ],
)
def test_a_platform_that_cannot_be_modelled_gets_a_warning(tmp_path, file, old, new, cause):
    main = made.spar(tmp_path)
    (tmp_path / file).write_text((tmp_path / file).read_text().replace(old, new))
    machine = read_machine(main)
    assert machine.floating
    assert not machine.platform
    assert cause in machine.notes[0]


def test_a_platform_that_capsizes_is_refused(tmp_path):
    main, structure = made.spar(tmp_path), tmp_path / "structure.dat"
    structure.write_text(structure.read_text().replace(f"{made.CENTRE}   PtfmCMzt", "-20   PtfmCMzt"))
    with pytest.raises(InputError, match="capsizes"):
        read_machine(main)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_platform_saved_on_windows_reads_alike(tmp_path, encoding):
    clean = read_machine(main := made.spar(tmp_path))
    for name in ("hydro.dat", "lines.dat", "spar.1", "spar.3", "spar.hst"):
        (tmp_path / name).write_text((tmp_path / name).read_text().upper(), encoding, newline="\r\n")
    assert read_machine(main).supports == clean.supports


@pytest.mark.parametrize(
    ("file", "old", "new", "named"),
    [
        ("structure.dat", f"{made.MASS}   PtfmMass", "6e6   PtfmMass", "too little buoyancy"),
        ("main.fst", "320   WtrDpth", "2 MSL2SWL\n320   WtrDpth", "MSL2SWL"),
        ("spar.3", "\n", " x\n x", "waves' loads"),
    ],
)
def test_what_a_platform_has_beyond_the_model_is_named(tmp_path, file, old, new, named):
    main = made.spar(tmp_path)
    (tmp_path / file).write_text((tmp_path / file).read_text().replace(old, new))
    (note,) = read_machine(main).notes
    assert named in note


def test_a_hinge_in_the_substructure_is_named(tmp_path):
    main, pile = made.monopile(tmp_path), tmp_path / "pile.dat"
    pile.write_text(pile.read_text().replace("2 0 0 0\n", "2 0 0 0 4\n"))
    assert "welded" in read_machine(main).notes[0]
