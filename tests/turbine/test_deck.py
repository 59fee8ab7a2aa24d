import math

import numpy as np
import pytest

from rotorloop import InputError, Turbine
from rotorloop.turbine.deck import read_machine
from rotorloop.turbine.turbine import machine_of
from tests.support import reference_turbine
from tests.turbine import made_deck as made


def summary(machine):
    return [
        machine.fore_aft.frequency,
        machine.blade.flap.frequency,
        machine.inertia,
        machine.air_density,
        machine.blade.lift.sum(),
    ]


def test_a_uniform_turbine_has_the_closed_form_frequencies(tmp_path):
    machine = read_machine(made.write(tmp_path))
    flap = 3.516 * math.sqrt(made.FLAP_STIFFNESS / made.BLADE_MASS) / made.BLADE_LENGTH**2
    assert machine.blade.flap.frequency == pytest.approx(flap, rel=0.01)
    assert machine.blade.flap.stiffening == pytest.approx(1.19 + 1.57 * 1.5 / 50, rel=0.02)  # Southwell's coefficient
    weight = 9.81 * (1.2 * made.TOP_MASS / made.LENGTH + 0.375 * made.TOWER_MASS)
    stiffness = 3 * made.TOWER_STIFFNESS / made.LENGTH**3 - weight
    mass = made.TOP_MASS + 33 / 140 * made.TOWER_MASS * made.LENGTH
    assert machine.side.frequency == pytest.approx(math.sqrt(stiffness / mass), rel=0.002)
    assert machine.side.slope == pytest.approx(
        1.5 / made.LENGTH, rel=0.03
    )  # a tip load's; the tower's own mass lowers it


def test_a_monopile_is_a_cantilever_below_the_tower(tmp_path):
    machine = read_machine(made.write(tmp_path, pile_depth=30))
    rigidity = 2e11 * math.pi / 64 * (6**4 - 5.88**4)
    for foundation in machine.foundations:
        flexibility = np.array([[30**3 / 3, 30**2 / 2], [30**2 / 2, 30]]) / rigidity
        np.testing.assert_allclose(np.linalg.inv(foundation.stiffness), flexibility)
    assert machine.side.frequency < 0.85 * read_machine(made.write(tmp_path)).side.frequency


@pytest.mark.parametrize("version", [3.5, 4])
def test_every_version_reads_alike(tmp_path, version):
    assert summary(read_machine(made.write(tmp_path, version, 30))) == summary(
        read_machine(made.write(tmp_path, 5, 30))
    )


@pytest.mark.parametrize(
    "save",
    [
        lambda text: text.replace("\n", "\r\n").encode("utf-16"),
        lambda text: text.upper().encode("utf-8-sig"),
        lambda text: text.replace("a remark", "10° – Größe").replace(" ", "\t").encode("cp1252"),  # noqa: RUF001
    ],
)
def test_a_deck_as_people_save_it_reads_like_a_clean_one(tmp_path, save):
    main = made.write(tmp_path / "dossier é", pile_depth=30)
    clean = summary(read_machine(main))
    for path in main.parent.rglob("*.*"):
        path.write_bytes(save(path.read_text()))
    assert summary(read_machine(main)) == clean


@pytest.mark.parametrize(
    ("file", "old", "new", "cause"),
    [
        ("structure.dat", "51.5   TipRad", "51,5   TipRad", r"structure\.dat, line 7: TipRad has a decimal comma"),
        ("structure.dat", "90   GBRatio", "ninety GBRatio", r"structure\.dat, line \d+: GBRatio needs a number"),
        ("structure.dat", "GenIner", "Generator", r"structure\.dat: GenIner is missing"),
        ("structure.dat", "3   NumBl", "4   NumBl", r"structure\.dat, line 6: NumBl"),
        ("structure.dat", "tower.dat", "gone.dat", r"gone\.dat: cannot be read.*named in .*structure\.dat, line"),
        ("main.fst", "2   CompAero", "1   CompAero", r"main\.fst, line 4: .*AeroDyn 15"),
        ("tower.dat", "400000000000.0", "4e8", r"tower\.dat: .*buckles"),
        ("planform.dat", "11   NumBlNds", "12   NumBlNds", r"planform\.dat, line \d+: the file is cut off"),
        ("airfoils/plate.dat", "0 0.4 0.006", "0 0.4", r"plate\.dat, line 9: row 4"),
    ],
)
def test_a_deck_that_cannot_be_read_names_the_file_at_fault(tmp_path, file, old, new, cause):
    main = made.write(tmp_path)
    (tmp_path / file).write_text((tmp_path / file).read_text().replace(old, new))
    with pytest.raises(InputError, match=cause):
        Turbine.from_deck(main)


def test_any_file_cut_in_half_is_named(tmp_path):
    main = made.write(tmp_path, pile_depth=30)
    for path in tmp_path.rglob("*.*"):
        whole = path.read_text()
        path.write_text(whole[: len(whole) // 2])
        with pytest.raises(InputError, match=path.name):
            Turbine.from_deck(main)
        path.write_text(whole)


@pytest.mark.parametrize(("name", "hertz"), [("5mw", 0.324), ("15mw", 0.17)])  # Jonkman et al.; Gaertner et al.
def test_reference_towers_have_their_published_frequency(decks, name, hertz):
    assert machine_of(reference_turbine(name)).fore_aft.frequency / (2 * math.pi) == pytest.approx(hertz, rel=0.03)
