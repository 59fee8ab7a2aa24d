import math

import numpy as np
import pytest

from rotorloop import InputError
from rotorloop.turbine import hull, hydrodyn, potential_flow, substructure
from rotorloop.turbine.deck import read_machine
from rotorloop.turbine.deck_file import DeckFile
from rotorloop.turbine.hull import Coefficients, Joint, Member
from rotorloop.turbine.rigid_body import FREQUENCIES, HEADINGS
from tests.turbine import made_offshore as made
from tests.turbine.made_deck import settings
from tests.turbine.made_offshore import DENSITY, GRAVITY

DIAMETER = math.sqrt(4 * made.AREA / math.pi)
WEIGHT = DENSITY * GRAVITY


def member(start, end, sides, **more):
    return Member((Joint(start), Joint(end)), np.array([sides, sides], float), **more)


def strip_file(version, fill="", growth="", potential=False):
    """The made spar as one member, in the columns of HydroDyn 3.5, 4.0 or 4.1."""
    suffix, table = "Cyl" * (version == "4.1"), "{} {}\nheading\n(-)\n{}".format
    between = {"3.5": "0.5 3", "4.0": "0.5 3 1", "4.1": "1 0 0.5 3 1"}[version]
    own = "1 " + " ".join(f"{x} {x} {x} {x}" for x in (0.6, 1, 1, 0, 0, 1, 1)[: 6 if version == "3.5" else 7])
    return (
        table(1, "NAxCoef", "1 0 0 1\n") + table(2, "NJoints", f"1 0 0 {-made.DRAFT} 1 0\n2 0 0 10 1 0 ! the top\n")
        + table(1, f"NPropSets{suffix}", f"1 {DIAMETER} 0.05\n") + table(0, f"NCoefDpth{suffix}", "")
        + table(1, f"NCoefMembers{suffix}", own + "\n") + table(1, "NMembers", f"1 1 2 1 1 {between} {potential}\n")
        + table(int(bool(fill)), "NFillGroups", fill) + table(2 * bool(growth), "NMGDepths", growth)
    )  # fmt: skip


def with_strips(folder, text):
    main, hydro = made.spar(folder), folder / "hydro.dat"
    hydro.write_text(hydro.read_text().replace("1   PotMod", "0   PotMod") + text)
    return main


@pytest.mark.parametrize("version", ["3.5", "4.0", "4.1"])
def test_a_spar_of_strips_is_the_spar_of_closed_forms(tmp_path, version):
    expected, found = read_machine(made.spar(tmp_path)), read_machine(with_strips(tmp_path, strip_file(version)))
    assert found.platform
    assert not found.notes
    np.testing.assert_allclose(*([mode.frequency for mode in m.supports[0]] for m in (found, expected)), rtol=0.003)
    waves = [m.wave_loads.at(np.array([0.6, 1.0]), math.radians(30)) for m in (found, expected)]
    np.testing.assert_allclose(*waves, rtol=0.02)


def test_ballast_in_a_filled_member_rights_a_platform_that_would_capsize(tmp_path):
    inner, height = math.pi / 4 * (DIAMETER - 0.1) ** 2, 2 * (made.DRAFT + made.CENTRE)
    expected = read_machine(with_strips(tmp_path, strip_file("4.1"))).pitching.frequency

    def read(fill):
        main, structure = with_strips(tmp_path, strip_file("4.1", fill)), tmp_path / "structure.dat"
        own = made.INERTIA - made.MASS * (height**2 / 12 + (DIAMETER - 0.1) ** 2 / 16)
        text = structure.read_text().replace(f"{made.MASS}   PtfmMass", "1   PtfmMass")
        structure.write_text(text.replace(f"{made.INERTIA}   Ptfm", f"{own}   Ptfm"))
        return read_machine(main)

    filled = read(f"1 1 {height - made.DRAFT} {made.MASS / (inner * height)}\n")
    assert filled.pitching.frequency == pytest.approx(expected, rel=0.002)
    with pytest.raises(InputError, match="capsizes"):
        read("")


def test_growth_adds_its_mass_and_its_volume(tmp_path):
    def body(growth):
        (tmp_path / "h.dat").write_text("--\n--\n0 PotMod\n" + strip_file("4.1", growth=growth))
        return hull.in_water(hydrodyn.read_members(DeckFile(tmp_path / "h.dat"), DENSITY), DENSITY, 320)

    bare, grown, ring = body(""), body("0 0.1 1300\n-200 0.1 1300\n"), math.pi * 0.1 * (DIAMETER + 0.1)
    assert grown.mass[2, 2] - bare.mass[2, 2] == pytest.approx(1300 * ring * 100, rel=1e-6)
    assert grown.lift - bare.lift == pytest.approx((DENSITY - 1300) * GRAVITY * ring * 100, rel=1e-3)


def test_members_at_any_angle_have_the_hydrostatics_of_their_waterplane():
    random = np.random.default_rng(0)
    for lean, x in zip(random.uniform(0, 1, 5), random.uniform(-30, 30, 5), strict=True):
        along, at = np.array([math.sin(lean), 0, math.cos(lean)]), np.array([x, 0, 0])
        body = hull.in_water([member(tuple(at - 20 * along), tuple(at + 15 * along), [4, 4])], DENSITY, 200)
        waterplane = 4 * math.pi / math.cos(lean)
        assert body.lift == pytest.approx(WEIGHT * 4 * math.pi * 20, rel=2e-3)
        np.testing.assert_allclose(body.stiffness[2, [2, 4]] / WEIGHT, [waterplane, -waterplane * x], rtol=5e-3)

    barge = hull.in_water([member((0, 0, -4), (0, 0, 6), [40, 30], is_round=False)], DENSITY, 200)
    metacentric = np.array([40 * 30**3, 30 * 40**3]) / 12 - 40 * 30 * 4 * 2
    np.testing.assert_allclose(np.diag(barge.stiffness)[3:5] / WEIGHT, metacentric, rtol=2e-3)
    log = hull.in_water([member((-25, 0, 0), (25, 0, 0), [6, 6])], DENSITY, 200)
    assert log.lift == pytest.approx(WEIGHT * 50 * 9 * math.pi / 2, rel=1e-6)
    assert log.stiffness[2, 2] == pytest.approx(WEIGHT * 50 * 6, rel=0.03)


def test_a_long_wave_lifts_a_column_as_a_rise_of_the_water_does():
    column = member((10, 0, -20), (10, 0, 5), [8, 8], coefficients=Coefficients())
    body = hull.in_water([column], DENSITY, 200)
    np.testing.assert_allclose(np.abs(body.waves[:, 0, 2]), body.stiffness[2, 2], rtol=0.01)


def test_the_ends_of_a_member_carry_water_and_cover_each_other():
    foot, knee, top = (Joint((0, 0, z), added=1.0) for z in (-30, -10, 5))
    parts = [Member(ends, np.full((2, 2), 6.0)) for ends in ((foot, knee), (knee, top))]
    assert hull.in_water(parts, DENSITY, 200).mass[2, 2] == pytest.approx(DENSITY * 2 / 3 * math.pi * 27)


@pytest.mark.parametrize("model", [2, 3])
def test_two_bodies_add_up_about_the_origin(tmp_path, model):
    made.spar(tmp_path)
    one = potential_flow.read_bodies(DeckFile(tmp_path / "hydro.dat"), DENSITY, 320, [])
    several = {"PotFile": '"spar" "spar"', "WAMITULEN": "1 1", "PtfmRefxt": "30, -30", "PtfmRefztRot": "0 90"}
    several |= dict.fromkeys(("PtfmRefyt", "PtfmRefzt", "PtfmVol0"), "0 0")
    (tmp_path / "two.dat").write_text("--\n--\n" + settings(PotMod=1, NBody=2, NBodyMod=model, **several))
    two = potential_flow.read_bodies(DeckFile(tmp_path / "two.dat"), DENSITY, 320, [])
    np.testing.assert_allclose(two.added_mass[0, 4, [0, 4]], 2 * one.added_mass[0, 4, [0, 4]])
    assert two.added_mass[0, 5, 5] == pytest.approx(2 * 30**2 * one.added_mass[0, 1, 1])
    if model == 2:  # the wave reaches one body sooner
        ahead, phase = int(np.argmin(np.abs(HEADINGS))), 30 * FREQUENCIES[23] ** 2 / GRAVITY
        assert two.waves[ahead, 23, 0] == pytest.approx(2 * math.cos(phase) * one.waves[ahead, 23, 0], rel=1e-3)


def test_each_mode_gets_the_added_mass_and_damping_of_its_frequency(tmp_path):
    main, file = made.spar(tmp_path), tmp_path / "spar.1"
    before, rows = read_machine(main), [line.split() for line in file.read_text().splitlines()]
    period = 2 * math.pi / before.pitching.frequency
    slow = [f"{2 * period} {i} {j} {value} 0\n" for _, i, j, value in rows]
    fast = [
        f"{t} {i} {j} {2 * float(value)} {0.1 * float(value)}\n" for t in (1.5 * period, 1) for _, i, j, value in rows
    ]
    file.write_text("".join(slow + fast))
    after = read_machine(main)
    assert after.supports[0][1].frequency == pytest.approx(before.supports[0][1].frequency, rel=1e-6)
    assert after.pitching.frequency < 0.97 * before.pitching.frequency
    assert after.pitching.damping > before.pitching.damping * 0.9 + 0.005


def test_a_frame_of_any_members_weighs_what_they_do(tmp_path):
    def table(name, *rows):
        return f"{len(rows)} {name}\nheading\n(-)\n" + "".join(f"{row}\n" for row in rows)

    (tmp_path / "frame.dat").write_text(
        "--\n--\n3 FEMMod\n" + table("NJoints", *(f"{i} 0 0 {-10 * i}" for i in range(1, 6)))
        + table("NMembers", "1 1 2 1 1 1r 30", "2 2 3 1 1 2", "3 3 4 1 1 3", "4 4 5 1 1 4")
        + table("NPropSets") + table("NPropSets", "1 2e11 8e10 8000 2 1 0.1")
        + table("NXPropSets", "1 2e11 8e10 1000 0.5 0.2 0.2 1 1 2") + table("NCablePropSets", "1 1e9 30 0")
        + table("NRigidPropSets", "1 70") + table("NCmass", "1 900 0 0 0 0 0 0 0 0 4")
    )  # fmt: skip
    masses, heights = np.array([8000 * (2 - 1.8 * 0.8) * 10, 300, 700, 5000, 900]), np.array([-15, -25, -35, -45, -6])
    body = substructure.read_rigid(DeckFile(tmp_path / "frame.dat"))
    assert body.lift == pytest.approx(-GRAVITY * masses.sum())
    assert body.stiffness[4, 4] == pytest.approx(-GRAVITY * masses @ heights)


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("1 1 2 1 1 1 0", "1 1 7 1 1 1 0", "two joints"),
        ("1 1 2 1 1 1 0", "1 1 2 1 4 1 0", "cross-section is missing"),
        ("0.5 3 1 False", "0.5 2 1 False", "MCoefMod = 2"),
        ("0.5 3 1 False", "0.5 3 1 maybe", "PropPot"),
        ("10 1 0 !", "10 5 0 !", "JointAxID 5"),
    ],
)
def test_a_bad_member_is_refused_with_its_line(tmp_path, old, new, cause):
    with pytest.raises(InputError, match=rf"hydro.dat, line \d+: .*{cause}"):
        read_machine(with_strips(tmp_path, strip_file("4.1").replace(old, new)))
