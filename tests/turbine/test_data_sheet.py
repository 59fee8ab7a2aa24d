import math
import re
import shutil
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from rotorloop import InputError, Turbine, simulate
from rotorloop.parameters.values import check_each
from rotorloop.review.as_filed import AsFiled
from rotorloop.tuning import modes
from rotorloop.tuning.tuner import tune
from rotorloop.turbine import cp_table, operation
from rotorloop.turbine.operation import Point
from rotorloop.turbine.sheet import structure
from rotorloop.turbine.sheet.keys import KEYS
from rotorloop.turbine.sheet.parsing import read_sheet
from rotorloop.turbine.sheet.reading import read_machine
from rotorloop.turbine.turbine import machine_of
from tests.support import MACHINE, RATED_SPEED, reference_turbine

ROOT = Path(__file__).parents[2]
EXAMPLE, EXAMPLE_TABLE = ROOT / "examples/data_sheet.toml", ROOT / "examples/data_sheet_cp.txt"
TEXT, TABLE = EXAMPLE.read_text(), cp_table.read(EXAMPLE_TABLE)
FEW_ENTRIES = {"schedule.pitch_deg": [4, 13, 21]}  # for speed
IEA_15MW = """
rated_power_w = 15e6
rated_speed_rpm = 7.56
rotor_radius_m = 120.97
hub_height_m = 150
rotor_inertia_kg_m2 = 353e6
generator_inertia_kg_m2 = 1.84e6
gear_ratio = 1
generator_efficiency = 0.9576
tower_frequency_hz = 0.174
top_mass_kg = 948e3
drive_train_frequency_hz = 1.71
"""


def write(folder, text=TEXT, table=None):
    """With a `table`, the example's gives way to a CSV matrix."""
    shutil.copy(EXAMPLE_TABLE, folder)
    if table:
        matrix = np.block([[0, np.degrees(table.pitch)], [table.ratio[:, None], table.power]])
        np.savetxt(folder / EXAMPLE_TABLE.name, matrix, "%.4f", ",")
    (path := folder / "sheet.toml").write_bytes(text if isinstance(text, bytes) else text.encode())
    return path


def changed(key, value):
    return re.sub(rf"(?m)^{key} = .*", f"{key} = {value}", TEXT)


def tuned_from(machine):
    return tune(Turbine("sheet", None, None, machine), FEW_ENTRIES)


def on(machine, parameters):
    """The file's loops around another machine, at both ends of the torque loop's range and its entries above rated."""
    d = AsFiled(machine, parameters, 0.05)
    for speed in (d["torque.min_speed"], d.rated_speed):
        d.add_station(Point(speed * machine.radius / d["torque.tip_speed_ratio"], speed, 0.0), None)
    for entry, pitch in enumerate(d.table("schedule.pitch")):
        wind = operation.wind_for_torque(machine, d.rated_speed, pitch, d.rated_torque * d.gearing)[0]
        d.add_station(Point(wind, d.rated_speed, pitch), entry)
    return d


def least_margin(d):
    return min(min(d.margins(station).values()) for station in d.stations)


@pytest.fixture(scope="module")
def stand_in():
    return read_machine(EXAMPLE)


@pytest.fixture(scope="module")
def from_sheet(stand_in):
    return tuned_from(stand_in)


@pytest.fixture(scope="module")
def bare(tmp_path_factory):
    """Only what is required, and a table without Ct whose negative Cp is written as 0."""
    floored = replace(TABLE, power=np.maximum(TABLE.power, 0))
    return read_machine(write(tmp_path_factory.mktemp("bare"), TEXT.partition("# The rest")[0], floored))


def test_the_examples_table_is_the_built_in_turbines():
    assert np.allclose(TABLE.power, cp_table.of_machine(MACHINE, TABLE.ratio, TABLE.pitch).power, atol=2e-3)


def test_the_stand_in_has_the_sheets_numbers(stand_in):
    assert (stand_in.radius, stand_in.hub_height, stand_in.top_mass(0).mass) == pytest.approx((63, 90, 350e3))
    assert stand_in.inertia == pytest.approx(38.7e6 + 534 * 97**2)
    assert (stand_in.fore_aft.frequency, stand_in.side.frequency) == pytest.approx([2 * math.pi * 0.316] * 2)
    assert stand_in.fore_aft.mass == pytest.approx(MACHINE.fore_aft.mass, rel=0.15)


def test_the_stand_in_runs_as_the_real_rotor_does_between_the_tables_cells(stand_in, bare):
    winds, torque, real = np.array([12.3, 14.7, 19.1, 24.4]), 5e6 / 0.944 / RATED_SPEED, operation.optimum(MACHINE, 0)
    pitch = operation.pitch_for_torque(MACHINE, winds, RATED_SPEED, torque, 0)
    for machine in (stand_in, bare):
        assert operation.pitch_for_torque(machine, winds, RATED_SPEED, torque, 0) == pytest.approx(pitch, abs=0.005)
        best = operation.optimum(machine, 0)
        reached = cp_table.coefficients(MACHINE, best.tip_speed_ratio, best.pitch)[0]
        assert reached > 0.997 * real.power_coefficient
        assert best.torque_gain == pytest.approx(real.torque_gain, rel=0.06)


def test_what_a_sheet_states_is_held_and_what_it_cannot_know_is_off(from_sheet):
    held = ("turbine.rated_power", "turbine.rated_speed_rpm", "actuator.max_rate_deg_s")
    assert [from_sheet[key] for key in held] == pytest.approx([5e6, 12.1, 8])
    assert not from_sheet["ipc.harmonics"]
    assert not any(from_sheet[f"{name}.enabled"] for name in ("lqg", "blade_wind", "tower_observer", "predictive_stop"))
    assert all(from_sheet[f"{name}.enabled"] for name in ("drive_train_damper", "fore_aft_damper", "faults"))
    assert from_sheet["speed_filter.notches_hz"][1] == pytest.approx(1.73, rel=0.02)
    said = " ".join(from_sheet.notes)
    assert all(words in said for words in ("misses Cp by 0.00", "fixed support", "Individual pitch"))


def test_the_loops_keep_their_margins_on_the_real_turbine(from_sheet):
    assert least_margin(on(MACHINE, from_sheet)) > 0.45


def test_a_bare_sheet_shaves_nothing_and_leaves_the_unknown_drive_train_stable(bare):
    parameters = tuned_from(bare)
    assert (parameters["tuning.thrust_limit"], parameters["drive_train_damper.enabled"]) == (1, False)
    assert all(words in " ".join(bare.notes) for words in ("has no Ct", "no drive_train_frequency_hz"))
    assert least_margin(on(MACHINE, parameters)) > 0.45


@pytest.fixture(scope="module")
def own(turbine):
    return tune(turbine, FEW_ENTRIES | {"ipc.harmonics": []})


@pytest.mark.parametrize("wind", [8, 16])
def test_on_the_real_turbine_it_does_as_well_as_that_turbines_own_tuning(from_sheet, own, wind):
    run, reference = (
        simulate(p, turbine=Turbine.nrel5mw(), wind=wind, turbulence="A", seconds=200) for p in (from_sheet, own)
    )
    assert run.messages == []
    assert run.figures["power_mean"] == pytest.approx(reference.figures["power_mean"], rel=0.01)
    assert run.figures["speed_std"] < 1.2 * reference.figures["speed_std"]


def test_a_direct_drive_on_a_monopile_from_another_programs_table(decks, tmp_path):
    table = decks / "IEA-15-240-RWT/IEA-15-240-RWT/Cp_Ct_Cq.IEA15MW.txt"
    machine = read_machine(write(tmp_path, f"cp_table = '{table}'{IEA_15MW}"))
    parameters = tuned_from(machine)
    assert abs(modes.drive_train(on(machine, parameters))[0]) == pytest.approx(2 * math.pi * 1.71, rel=0.02)
    assert least_margin(on(machine_of(reference_turbine("15mw")), parameters)) > 0.42


def test_two_blades_and_a_thrust_that_cannot_be_true(tmp_path):
    coarse = cp_table.of_machine(replace(MACHINE, blades=2), np.arange(3.0, 14), np.radians(np.arange(-2, 31, 4)))
    path = write(tmp_path, changed("blades", 2))
    (tmp_path / EXAMPLE_TABLE.name).write_text(cp_table.render(replace(coarse, thrust=0.5 * coarse.thrust)))
    machine = read_machine(path)
    assert (machine.blades, machine.rotor_inertia) == pytest.approx((2, 38.7e6))
    assert check_each(machine.stated)["tuning.thrust_limit"] == 1
    assert "has a Ct that no rotor" in " ".join(machine.notes)


def test_a_side_frequency_of_its_own(tmp_path):
    machine = structure.frame(read_sheet(write(tmp_path, TEXT + "tower_side_frequency_hz = 0.3")))
    assert np.array([machine.fore_aft.frequency, machine.side.frequency]) / math.tau == pytest.approx([0.316, 0.3])


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_sheet_from_windows_reads_like_a_clean_one(tmp_path, encoding):
    text = re.sub(r"(?m)^\w+", lambda key: key[0].upper(), TEXT).replace("\n", "\r\n")
    assert read_sheet(write(tmp_path, text.encode(encoding))) == read_sheet(write(tmp_path))


@pytest.mark.parametrize(
    ("key", "value", "cause"),
    [
        ("rated_power_w", "5000", "watts, not kW"),
        ("rated_power_w", "5 MW", "the number alone"),
        ("rated_speed_rpm", "12,1", "decimal point"),
        ("rated_speed_rpm", "1173.7", "the rotor's speed"),
        ("rated_speed_rpm", "1.267", "in rpm"),
        ("rotor_radius_m", "126", "diameter"),
        ("rotor_radius_m", "nan", "not nan"),
        ("rotor_radius_m", "'63'", "needs a number"),
        ("blades", "2.5", "2 or 3"),
        ("gear_ratio", "true", "needs a number"),
        ("generator_efficiency", "94.4", "not a percentage"),
        ("rotor_inertia_kg_m2", "38.7e3", "spin this rotor up"),
        ("generator_inertia_kg_m2", "5.03e6", "own shaft"),
        ("top_mass_kg", "350", "in kg"),
        ("drive_train_frequency_hz", "0.62", "generator free"),
        ("blade_flap_frequency_hz", "41", "times rated speed"),
        ("cut_out_wind_m_s", "10", "above the rated wind"),
        ("cut_in_wind_m_s", "13", "below the rated wind"),
        ("min_pitch_deg", "-15", "Cp peaks at"),
        ("cp_table", "'missing.csv'", "missing.csv: cannot be read"),
        ("min_pitch_deg", "20", "Cp stays below"),
        ("cp_table", "3", "name in quotes"),
        ("cp_table", r'"C:\Users\cp.csv"', "single quotes"),
    ],
)
def test_a_bad_value_is_refused_with_its_line_and_cause(tmp_path, key, value, cause):
    lines = TEXT.split("\n")
    index = next(i for i, line in enumerate(lines) if line.startswith(key))
    lines[index] = f"{key} = {value}"
    with pytest.raises(InputError, match=rf"sheet\.toml, line {index + 1}: .*{cause}"):
        read_machine(write(tmp_path, "\n".join(lines)))


BAD_SHEETS = {
    "line 4: unknown key 'rated_power_kw'; did you mean rated_power_w": TEXT.replace("power_w", "power_kw"),
    "did you mean top_mass_kg": TEXT.replace("top_mass_kg", "top_mass"),
    "lacks gear_ratio": TEXT.replace("gear_ratio", "# gear_ratio"),
    "blades comes twice": TEXT + "Blades = 3",
    "line 1: a data sheet has no sections": "[turbine]\nrated_power = 5e6",
    "larger than the limit": TEXT + "#" * 2**20,
}


@pytest.mark.parametrize("cause", BAD_SHEETS)
def test_a_bad_sheet_is_refused(tmp_path, cause):
    with pytest.raises(InputError, match=rf"sheet\.toml.*{cause}"):
        read_machine(write(tmp_path, BAD_SHEETS[cause]))


BAD_TABLES = {
    "must show the pitch that gives rated power": replace(TABLE, pitch=TABLE.pitch[:8], power=TABLE.power[:, :8]),
    "must reach past the peak": replace(TABLE, ratio=TABLE.ratio[:9], power=TABLE.power[:9]),
    "must rise towards feather": replace(TABLE, pitch=-TABLE.pitch),
    "cannot be fitted": replace(TABLE, power=TABLE.power + np.random.default_rng(1).normal(0, 0.025, (18, 19))),
}


@pytest.mark.parametrize("cause", BAD_TABLES)
def test_a_table_that_is_no_use_for_this_turbine_is_refused(tmp_path, cause):
    with pytest.raises(InputError, match=rf"sheet\.toml, line 2: cp_table: data_sheet_cp\.txt .*{cause}"):
        read_machine(write(tmp_path, table=BAD_TABLES[cause]))


def test_the_manual_explains_every_key():
    assert set(KEYS) <= set(re.findall(r"`(\w+)`", (ROOT / "docs/data-sheet.md").read_text()))
