import ast
import math
import re

import numpy as np
import pytest

from rotorloop import InputError, Turbine
from rotorloop.turbine import cp_table
from rotorloop.turbine.turbine import machine_of

MATRIX = """\
TSR,-2,0,5,10,20
3,0.09,0.11,0.17,0.21,0.10
5,0.33,0.35,0.34,0.23,-0.12
7,0.46,0.47,0.36,0.09,-0.67
9,0.43,0.45,0.35,-0.16,-1.4
"""
ROSCO = """\
# Pitch angle vector, 5 entries
-2 0 5 10 20
# TSR vector, 4 entries
3 5 7 9
# Wind speed vector
11.4

# Power coefficient

0.09 0.11 0.17 0.21 0.10
0.33 0.35 0.34 0.23 -0.12
0.46 0.47 0.36 0.09 -0.67
0.43 0.45 0.35 -0.16 -1.4

#  Thrust coefficient

0.23 0.24 0.26 0.26 0.12
0.53 0.51 0.42 0.27 -0.09
0.81 0.74 0.48 0.13 -0.62
0.97 0.87 0.49 -0.09 -1.1
"""
CELLS = [line.split(",") for line in MATRIX.splitlines()]
POWER = np.array([row[1:] for row in CELLS[1:]], float)


def joined(rows):
    return "".join(",".join(row) + "\n" for row in rows)


def read(tmp_path, content):
    (path := tmp_path / "table.txt").write_bytes(content if isinstance(content, bytes) else content.encode())
    return cp_table.read(path)


CLEAN = {
    "matrix": MATRIX,
    "rosco": ROSCO,
    "marked, with CRLF": "\ufeff" + MATRIX.replace("\n", "\r\n"),
    "UTF-16 with tabs": MATRIX.replace(",", "\t").encode("utf-16"),
    "rosco in UTF-16 capitals": ROSCO.upper().encode("utf-16"),
    "rosco through a spreadsheet": re.sub(r"(?<=\d) (?=[-\d])", ";", ROSCO).replace("\n", ";;\n"),
    "semicolons": "sep=;\n" + MATRIX.replace(",", ";"),
    "blanks": MATRIX.replace(",", "   "),
    "quoted": joined([f'"{cell}"' for cell in row] for row in CELLS),
    "title and note": f"Cp, revision 2\n\n{MATRIX}\nFrom the steady power curve\n",
    "empty corner": MATRIX.replace("TSR", ""),
    "no corner": MATRIX.replace("TSR,", ""),
    "a number in the corner": MATRIX.replace("TSR", "0"),
    "degree signs": MATRIX.replace("-2,0,5,10,20", "-2°,0°,5°,10°,20°").encode("cp1252"),
    "empty columns": joined(["", row[0], "", *row[1:], ""] for row in CELLS),
    "falling axes": joined([row[0], *row[:0:-1]] for row in [CELLS[0], *CELLS[:0:-1]]),
}


@pytest.mark.parametrize("name", CLEAN)
def test_a_table_reads_the_same_however_it_was_saved(tmp_path, name):
    table = read(tmp_path, CLEAN[name])
    assert table.ratio.tolist() == [3, 5, 7, 9]
    assert np.degrees(table.pitch) == pytest.approx([-2, 0, 5, 10, 20])
    assert np.array_equal(table.power, POWER)
    assert table.thrust[2, 1] == 0.74 if "rosco" in name else table.thrust is None


SPOILT = {
    "line 2: '0,09' has a decimal comma": MATRIX.replace(",", ";").replace(".", ","),
    "line 10: '0,09' has a decimal comma": ROSCO.replace(".", ","),
    "line 2: has 10 coefficients.*decimal commas": MATRIX.replace(".", ","),
    "line 4: a Cp of 47 .* percent": re.sub(r"0\.(\d\d)", r"\1", MATRIX),
    "line 4: '47%' is in percent": MATRIX.replace("0.47", "47%"),
    "line 12: a Cp of 0.67 is above Betz": ROSCO.replace("0.47", "0.67"),
    "line 15: Ct is 74 .* percent": ROSCO.replace("0.74", "74"),
    "line 4: the highest Cp is only 0.047": MATRIX.replace("0.", "0.0"),
    "line 1: .* not radians": MATRIX.replace("-2,0,5,10,20", "-0.035,0,0.087,0.175,0.349"),
    "line 1: the table seems to be transposed": joined(zip(*CELLS, strict=True)),
    "line 8: .* power coefficient is transposed": ROSCO.partition("0.09")[0] + "0.1 0.3 0.4 0.4\n" * 5,
    "line 3: has 4 coefficients, but there are 5": MATRIX.replace(",-0.12", ""),
    "line 3: a cell has no number": MATRIX.replace("0.34", ""),
    "line 5: 'NaN' is not a usable number": MATRIX.replace("-1.4", "NaN"),
    "line 3: 'nan' is not": MATRIX.replace("0.33,0.35,0.34,0.23,-0.12", ",".join(["nan"] * 5)),
    "line 1: 'inf' is not": MATRIX.replace("-2,", "inf,"),
    "line 13: '1e999' is not": ROSCO.replace("-1.4", "1e999"),
    "line 4: the tip-speed ratio 5 comes twice": MATRIX.replace("\n7,", "\n5,"),
    "line 1: the first row must hold the pitch angles": joined(CELLS[1:]),
    "line 2: the first column must hold the tip-speed ratios": joined(row[1:] for row in CELLS),
    "line 4: the table has 3 tip-speed ratios": joined(CELLS[:-1]),
    "line 15: .* thrust coefficient has 3 rows, not 4": ROSCO.partition("0.97")[0],
    "line 6: the file ends without a 'Power coefficient'": ROSCO.partition("# Power")[0],
    "line 1: is no Cp table": "Dear colleague,\nthe table follows.\n",
    "is empty": "\n",
    "save a spreadsheet as CSV": b"PK\x03\x04\x14\x00\x00\x00",
    "larger than the limit of 2 MiB": MATRIX * 30_000,
}


@pytest.mark.parametrize("cause", SPOILT)
def test_a_spoilt_table_is_refused_with_its_line_and_cause(tmp_path, cause):
    with pytest.raises(InputError, match=rf"table\.txt[,:] .*{cause}"):
        read(tmp_path, SPOILT[cause])


@pytest.mark.parametrize("text", [MATRIX, ROSCO], ids=["matrix", "rosco"])
def test_no_cut_or_lost_character_gives_a_traceback(tmp_path, text):
    for place in range(len(text)):
        for spoilt in (text[:place], text[:place] + text[place + 1 :]):
            try:
                table = read(tmp_path, spoilt)
            except InputError:
                continue
            assert table.power.shape == (len(table.ratio), len(table.pitch))


@pytest.fixture
def roscos_reader(decks):
    """Its module imports all of WISDEM, which the function does not need."""
    source = (decks.parents[1] / "rosco/toolbox/utilities.py").read_text(encoding="utf-8")
    function = next(node for node in ast.parse(source).body if getattr(node, "name", "") == "load_from_txt")
    names = {"np": np, "deg2rad": math.pi / 180}
    exec(ast.unparse(function), names)
    return names["load_from_txt"]


def test_roscos_tables_read_as_in_rosco(decks, roscos_reader):
    paths = list(decks.rglob("*Cp_Ct_Cq*.txt"))
    assert len(paths) >= 4
    for path in paths:
        table, (pitch, ratio, power, thrust, _) = cp_table.read(path), roscos_reader(path)
        assert table.pitch == pytest.approx(pitch)
        assert all(map(np.array_equal, (table.ratio, table.power, table.thrust), (ratio, power, thrust)))


def test_rosco_reads_our_table_and_finds_jonkmans_peak_in_it(tmp_path, roscos_reader):
    table = cp_table.of_machine(machine_of(Turbine.nrel5mw()))
    again = read(tmp_path, cp_table.render(table))
    pitch, ratio, power, thrust, torque = roscos_reader(tmp_path / "table.txt")
    assert np.allclose([power, thrust, torque * ratio[:, None]], [table.power, table.thrust, table.power], atol=1e-5)
    assert np.array_equal(again.power, power)
    row, column = np.unravel_index(power.argmax(), power.shape)
    assert power.max() == pytest.approx(0.482, abs=0.01)
    assert (ratio[row], math.degrees(pitch[column])) == pytest.approx((7.55, 0), abs=0.5)
    induction = 0.5 * (1 - math.sqrt(1 - thrust[row, column]))
    assert 0.8 < power.max() / (4 * induction * (1 - induction) ** 2) < 0.9  # an actuator disc, less drag and tip loss


def test_a_table_without_thrust_cannot_be_written_for_rosco(tmp_path):
    with pytest.raises(InputError, match="needs the thrust"):
        cp_table.render(read(tmp_path, MATRIX))
