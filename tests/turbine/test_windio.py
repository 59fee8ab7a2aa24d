import math
import re
import time
from importlib.util import find_spec
from pathlib import Path

import numpy as np
import pytest
import yaml

from rotorloop import InputError, Turbine
from rotorloop.tuning.tuner import tune
from rotorloop.turbine import deck, operation
from rotorloop.turbine.blade import ANGLES
from rotorloop.turbine.tower import GRAVITY
from rotorloop.turbine.windio import loading
from rotorloop.turbine.windio.reading import read_machine
from tests import support
from tests.turbine import made_windio as made

EXAMPLES = Path(find_spec("windIO").origin).parent / "examples"
BLADE, TOWER, PLATFORM = "components.blade", "components.tower", "components.floating_platform"
BEAM = f"{BLADE}.structure.elastic_properties"
BORE = made.DIAMETER - 2 * made.WALL
AREA, MOMENT = math.pi / 4 * (made.DIAMETER**2 - BORE**2), math.pi / 64 * (made.DIAMETER**4 - BORE**4)
TUBE_MASS, RIGIDITY = made.OUTFITTING * made.STEEL * AREA, made.YOUNG * MOMENT
TOP_MASS = made.NACELLE_MASS + made.HUB_MASS + 3 * made.BLADE_MASS * made.BLADE_LENGTH


@pytest.fixture
def read(tmp_path):
    return lambda turbine=None, changes=None: read_machine(made.write(tmp_path, turbine, changes))


def summary(machine):
    blade, nacelle = machine.blade, machine.nacelle
    modes = [mode.frequency for mode in (machine.fore_aft, machine.side, blade.flap, blade.edge)]
    return [*modes, machine.rotor_inertia, blade.lift[:, 370].sum(), blade.twist.sum(), machine.cone, nacelle.tilt]


def noted(machine, words):
    return any(words in note for note in machine.notes)


def lift_at_no_attack(machine):
    """Return it with each section's share of the blade's length."""
    return machine.blade.lift[:, len(ANGLES) // 2], (machine.blade.radius - made.HUB_RADIUS) / made.BLADE_LENGTH


def test_a_uniform_blade_has_the_closed_form_modes(read):
    blade = read().blade
    for mode, stiffness, mu in ((blade.flap, made.FLAP_STIFFNESS, 0.002), (blade.edge, made.EDGE_STIFFNESS, 0.001)):
        frequency = 3.51602 * math.sqrt(stiffness / made.BLADE_MASS) / made.BLADE_LENGTH**2
        assert (mode.frequency, mode.damping) == pytest.approx((frequency, 0.5 * mu * frequency), rel=1e-4)
    assert blade.flap.stiffening == pytest.approx(1.193 + 1.571 * made.HUB_RADIUS / made.BLADE_LENGTH, rel=2e-3)


def test_a_blade_bends_about_its_elastic_centre_and_flapwise_where_it_is_softer(read):
    offset, axial = 0.5, 1e9
    terms = {"K55": made.EDGE_STIFFNESS + axial * offset**2, "K35": axial * offset, "K44": made.FLAP_STIFFNESS}
    moved = read(changes={f"{BEAM}.stiffness_matrix.{name}": [value] * 2 for name, value in terms.items()})
    assert summary(moved) == pytest.approx(summary(read()))


def test_point_masses_count(read):
    machine = read(changes={f"{BEAM}.point_mass": {"grid": [0.5, 1.0], "mass": [300.0, 100.0]}})
    assert machine.blade.mass.sum() == pytest.approx(made.BLADE_MASS * made.BLADE_LENGTH + 400)


def test_a_uniform_tower_has_the_closed_form_frequency_from_its_walls_or_its_elastic_properties(read):
    level = {"components.drivetrain.outer_shape.distance_tt_hub": 0.0}
    stiffness = 3 * RIGIDITY / made.HEIGHT**3 - GRAVITY * (1.2 * TOP_MASS / made.HEIGHT + 0.375 * TUBE_MASS)
    frequency = math.sqrt(stiffness / (TOP_MASS + 33 / 140 * TUBE_MASS * made.HEIGHT))
    walls = read(changes=level)
    assert walls.side.frequency == pytest.approx(frequency, rel=1e-3)
    assert walls.nacelle.yaw_stiffness == pytest.approx(made.SHEAR * 2 * MOMENT / made.HEIGHT)
    properties = {
        "stiffness_matrix": {"grid": [0, 1], "K44": [RIGIDITY] * 2, "K55": [2 * RIGIDITY] * 2},
        "inertia_matrix": {"grid": [0, 1], "mass": [TUBE_MASS] * 2},
    }
    stated = read(changes=level | {f"{TOWER}.structure": {"elastic_properties": properties}})
    assert stated.side.frequency == pytest.approx(frequency, rel=1e-3)
    assert stated.fore_aft.frequency > 1.4 * frequency
    assert noted(read(changes={f"{TOWER}.structure.elastic_properties": properties}), "2.00 times the stiffness")


def test_a_monopile_has_the_closed_form_flexibility_above_the_sea_bed(read):
    machine, length = read(made.on_a_pile()), made.DEPTH + 10
    flexibility = np.array([[length**3 / 3, length**2 / 2], [length**2 / 2, length]]) / RIGIDITY
    flexibility[0, 0] += length / (0.5 * made.SHEAR * AREA)
    assert np.linalg.inv(machine.foundations[0].stiffness) == pytest.approx(flexibility, rel=1e-3)
    assert noted(machine, "clamped at the sea bed")
    with pytest.raises(InputError, match=r"environment\.water_depth is missing"):
        read(made.on_a_pile(), {"environment": None})


def test_a_spar_floats_at_its_draught_with_the_closed_form_righting_moment(read):
    machine, water, length = read(made.on_a_spar()), 1025.0, made.DRAUGHT + 10
    section, bore = (math.pi / 4 * (made.SPAR_DIAMETER - 2 * wall) ** 2 for wall in (0, made.WALL))
    displaced, steel = water * section * made.DRAUGHT, made.STEEL * (section - bore) * length
    ore = made.BALLAST_DENSITY * bore * made.BALLAST_HEIGHT
    filled = displaced - steel - ore - TOP_MASS - TUBE_MASS * (made.HEIGHT - 10)
    heights = np.array([length / 2, made.BALLAST_HEIGHT / 2, 0.1 * length + filled / (2 * water * bore)]) - made.DRAUGHT
    righting = water * section * (made.SPAR_DIAMETER**2 / 16 - made.DRAUGHT**2 / 2) - heights @ [steel, ore, filled]
    about_the_origin = np.array([10.0, 1.0])
    assert about_the_origin @ machine.foundations[0].stiffness @ about_the_origin == pytest.approx(
        GRAVITY * righting, rel=0.01
    )
    assert machine.foundations[0].mass[0, 0] == pytest.approx(steel + ore + filled + displaced, rel=0.002)
    assert machine.floating
    assert machine.platform


def test_polars_blend_by_thickness_and_configuration_at_the_nearest_reynolds_number(read):
    lift, span = lift_at_no_attack(read())
    assert lift == pytest.approx(0.4 * (0.5 + 0.5 * span))
    thin_early = {f"{BLADE}.outer_shape.rthick": {"grid": [0, 0.5, 1], "values": [0.4, 0.2, 0.2]}}
    assert lift_at_no_attack(read(changes=thin_early))[0] == pytest.approx(0.4 * np.minimum(0.5 + span, 1), abs=1e-3)
    polars = [
        {"configuration": "clean", "re_sets": [made.reynolds_set(1e5, 0.0), made.reynolds_set(6e6, 1.0)]},
        {"configuration": "rough", "re_sets": [made.reynolds_set(6e6, 0.6)]},
    ]
    mixed = {"name": "thin", "configuration": ["clean", "rough"], "weight": [0.75, 0.25]}
    machine = read(changes={"airfoils.1.polars": polars, f"{BLADE}.outer_shape.airfoils.1": mixed})
    assert lift_at_no_attack(machine)[0] == pytest.approx(0.4 * (0.5 + 0.4 * span))


@pytest.mark.parametrize(("orientation", "side"), [("Upwind", -1), ("downwind", 1)])
def test_cone_and_tilt_take_the_blades_away_from_the_tower(read, orientation, side):
    machine = read(changes={"assembly.rotor_orientation": orientation})
    assert np.degrees([machine.cone, machine.nacelle.tilt]) == pytest.approx([3 * side, -5 * side])
    assert machine.nacelle.overhang * math.cos(machine.nacelle.tilt) == pytest.approx(4 * side)
    assert machine.hub_height == pytest.approx(made.HEIGHT + 2)


def test_the_tuner_holds_what_the_file_states(read):
    tuned = tune(Turbine("made up", None, None, read()))
    expected = {
        "turbine.rated_power": 3e6,
        "turbine.rated_speed_rpm": 14,
        "turbine.gear_ratio": 90,
        "turbine.gearbox_efficiency": 0.97,
        "turbine.generator_efficiency": 0.96,
        "supervisor.cut_out_wind": 23,
        "actuator.max_rate_deg_s": 8,
        "actuator.frequency_hz": 1.5,
    }
    expected |= {"tuning.reference_wind": 42.5, "tuning.reference_turbulence": 0.16}
    assert {key: tuned[key] for key in expected} == pytest.approx(expected)
    assert not [note for note in tuned.notes if "UNSTABLE" in note]


def test_version_1_reads_like_version_2_and_like_its_conversion_by_windio(tmp_path, read):
    from windIO.converters.windIO2windIO import v1p0_to_v2p0

    second, first = read(), read(made.in_version_1())
    assert summary(first) == pytest.approx(summary(second))
    assert first.drive_train.generator_efficiency == pytest.approx(0.93)
    keys = ("turbine.rated_speed_rpm", "torque.min_speed_rpm", "actuator.min_angle_deg", "supervisor.cut_in_wind")
    assert [first.stated[key] for key in keys] == [14, 5, -1, 4]

    v1p0_to_v2p0(str(tmp_path / "turbine.yaml"), str(tmp_path / "converted.yaml")).convert()
    dropped = {"components.drivetrain.elastic_properties": made.body(made.NACELLE_MASS, 0.0)}
    converted = read(yaml.safe_load((tmp_path / "converted.yaml").read_text()), dropped)
    assert summary(converted) == pytest.approx(summary(first))
    assert converted.stated == first.stated


def test_the_iea_15_mw_is_that_of_its_deck(decks):
    ours = read_machine(EXAMPLES / "turbine/IEA-15-240-RWT.yaml")
    theirs = deck.read_machine(decks / support.DECKS["15mw"][0])

    def close(machine):
        best = operation.optimum(machine, 0.0)
        modes = machine.fore_aft.frequency, machine.side.frequency, machine.fore_aft.mass
        return [*modes, best.tip_speed_ratio, best.power_coefficient, machine.hub_height, machine.nacelle.yaw_stiffness]

    def rough(machine):
        waves = machine.wave_forces(np.array([0.8]), 0.0)[0, 0, 0]
        return [machine.blade.flap.frequency, machine.blade.edge.frequency, machine.inertia, waves]

    assert close(ours) == pytest.approx(close(theirs), rel=0.015)
    assert rough(ours) == pytest.approx(rough(theirs), rel=0.05)
    assert noted(ours, "sea bed is taken to be at -30 m")


def test_the_floating_iea_15_mw_pitches_like_its_deck(decks, read):
    floating, fixed = (
        yaml.load((EXAMPLES / f"turbine/IEA-15-240-RWT{name}.yaml").read_text(), yaml.CSafeLoader)
        for name in ("_VolturnUS-S", "")
    )
    ours = read(floating, {f"components.{part}": fixed["components"][part] for part in ("hub", "drivetrain")})
    theirs = deck.read_machine(decks / support.FLOATER[0])
    assert ours.pitching.frequency == pytest.approx(theirs.pitching.frequency, rel=0.1)
    assert ours.fore_aft.frequency == pytest.approx(theirs.fore_aft.frequency, rel=0.07)


def test_the_floating_iea_22_mw_is_read_with_its_doubtful_values_named():
    machine = read_machine(EXAMPLES / "turbine/IEA-22-280-RWT_Floater.yaml")
    assert noted(machine, "508 t, but of 1269 t")
    assert noted(machine, "stiffeners is read in radians")
    assert not noted(machine, "for its draught")


def test_a_plant_file_is_refused():
    plants = sorted((EXAMPLES / "plant").glob("*/*.yaml"))
    for path in {path.parent.name: path for path in plants}.values():
        with pytest.raises(InputError, match="is not a windIO turbine file"):
            read_machine(path)
    with pytest.raises(InputError, match="it is a windIO plant file"):
        read_machine(next(path for path in plants if path.parent.name == "wind_energy_system"))


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"assembly.marine_hydro": True}, "marine turbine"),
        ({"components.jacket": {"n_legs": 4}}, "components.jacket is not modelled"),
        ({"windIO_version": "3.0"}, "only versions 1 and 2"),
        ({"assembly.number_of_blades": 4}, "must be 2 or 3"),
        ({BEAM: None}, f"{BEAM} is missing"),
        ({TOWER: None}, f"{TOWER} is missing"),
        ({"components.hub.elastic_properties": None}, "Add also components.hub.elastic_properties.inertia"),
        ({"components.drivetrain.generator": None}, "generator.elastic_properties.inertia is missing"),
        ({"components.drivetrain.gearbox.elastic_properties": None}, "torsional_stiffness is missing"),
        ({"components.hub": [1, 2]}, "components.hub must be a set of keys"),
        ({"components.hub.diameter": "3,0"}, "diameter must be a finite number, not '3,0'"),
        ({f"{BLADE}.outer_shape.chord.values.1": math.nan}, "chord.values[1] must be a finite number"),
        ({f"{BLADE}.outer_shape.chord.values": [4, 3, 1]}, "has 3 values, but its grid has 2 points"),
        ({f"{BLADE}.outer_shape.chord.grid": [0, 0.5]}, "must run from 0 to 1"),
        ({f"{BLADE}.outer_shape.twist.grid.2": 0.1}, "grid[2] is less than the point before it"),
        ({f"{BLADE}.outer_shape.airfoils.0.name": "fat"}, "'fat', which is not among the airfoils"),
        ({f"{BLADE}.outer_shape.airfoils.0.weight": [0.5]}, "must add up to 1"),
        ({f"{BEAM}.stiffness_matrix.K55": [0, 0]}, "no positive bending stiffness"),
        ({"airfoils.0.polars.0.re_sets.0.cl.grid": np.radians(made.ATTACK).tolist()}, "seems to be in radians"),
        ({f"{TOWER}.structure.layers.0.thickness": made.line(30)}, "more than the tube's radius"),
        ({f"{TOWER}.structure.layers.0.thickness": made.line(1e-4)}, "buckles"),
        ({f"{TOWER}.reference_axis.z": made.line(0, 20)}, "too low for a radius"),
        ({"control.max_pitch_rate": -2}, "control.max_pitch_rate does not suit"),
    ],
)
def test_a_bad_turbine_is_refused_with_its_line_and_key(read, changes, cause):
    with pytest.raises(InputError, match=rf"turbine\.yaml, line \d+: .*{re.escape(cause)}"):
        read(changes=changes)


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"components.mooring": None}, "components.mooring is missing"),
        ({PLATFORM: None}, "is missing, but the turbine has a mooring"),
        ({f"{PLATFORM}.members.0.joint1": "fairlead"}, "not among the joints"),
        ({f"{PLATFORM}.members.0.outer_shape.shape": "polygonal"}, "only circular and rectangular"),
        ({f"{PLATFORM}.members.0.structure.ballast.1": None}, "too light for its draught"),
        ({f"{PLATFORM}.members.0.structure.ballast.0.grid": [0.9, 1.0]}, "capsizes"),
        ({f"{PLATFORM}.joints.1.location.0": 20.0}, "modelled only at x = y = 0"),
        ({f"{PLATFORM}.joints.0.relative": "deck"}, "goes round in a circle"),
        ({"components.mooring.line_types.0.type": "nylon"}, "needs mass_density and stiffness"),
    ],
)
def test_a_bad_floater_is_refused_and_never_taken_as_fixed(read, changes, cause):
    with pytest.raises(InputError, match=re.escape(cause)):
        read(made.on_a_spar(), changes)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "is empty"),
        ("# a comment\n---\n", "is empty"),
        ("just words", "holds no keys"),
        ("a: 1\nb: \x01", "not text"),
        ("a: 1\nb: [1, 2\nc: 3\n", "line 3: is not valid YAML"),
        ("a: 1\na: 2\n", "line 2: a is given twice"),
        ("a: 1\n---\nb: 2\n", "line 3: a second YAML document"),
        ("a: !!python/name:math.pi\n", "line 1: the tag"),
        ("a: &a [*a]\n", "line 1: the alias"),
        ("a: " + "[" * 60 + "]" * 60, "deeper than the limit"),
        ("components: !include gone.yaml\n", "line 1: !include fails"),
        ("!include turbine.yaml\n", "goes round in a circle"),
    ],
    ids=lambda value: value[:20],
)
def test_bad_yaml_is_refused(tmp_path, text, cause):
    (tmp_path / "turbine.yaml").write_text(text)
    with pytest.raises(InputError, match=rf"turbine\.yaml.*{re.escape(cause)}"):
        read_machine(tmp_path / "turbine.yaml")


def test_a_large_file_and_nested_aliases_cost_no_time(tmp_path):
    path, started = tmp_path / "turbine.yaml", time.process_time()
    rows = [f"l{i}: &l{i} [{', '.join([f'*l{i - 1}'] * 10)}]" for i in range(1, 30)]
    path.write_text("\n".join(["l0: &l0 [1]", *rows, "components: *l29"]))
    with pytest.raises(InputError, match="components must be a set of keys"):
        read_machine(path)
    with path.open("wb") as file:
        file.truncate(loading.LARGEST_FILE + 1)
    with pytest.raises(InputError, match="larger than the limit"):
        read_machine(path)
    assert time.process_time() - started < 1


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_a_file_from_windows_reads_like_a_clean_one(tmp_path, encoding):
    path = made.write(tmp_path)
    clean, text = summary(read_machine(path)), path.read_text().replace("210000000000.0", "2.1e11")
    path.write_bytes(f"# Ørsted, 5°\n{text}".replace("\n", "\r\n").encode(encoding))
    assert summary(read_machine(path)) == clean


def test_includes_and_merges_are_followed_and_an_error_names_the_included_file(tmp_path, read):
    clean, part = summary(read()), tmp_path / "parts/tower.yaml"
    path = made.write(tmp_path, changes={TOWER: "HERE"})
    path.write_text(path.read_text().replace("HERE", "!include parts/tower.yaml") + "outputs: !include gone.nc\n")
    part.parent.mkdir()
    tower = yaml.safe_dump(made.tube(0.0, made.HEIGHT), default_flow_style=True, width=1000)
    part.write_text(f"template: &template {tower}<<: *template\n")
    assert summary(read_machine(path)) == clean
    part.write_text(part.read_text() + "outer_shape: 5\n")
    with pytest.raises(InputError, match=r"tower\.yaml, line 3: components\.tower\.outer_shape must be a set of keys"):
        read_machine(path)
