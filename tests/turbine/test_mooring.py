import math

import numpy as np
import pytest
from scipy.optimize import minimize

from rotorloop import InputError
from rotorloop.turbine import mooring_files
from rotorloop.turbine.deck_file import DeckFile
from rotorloop.turbine.mooring import Held, Line, Mooring, Point
from rotorloop.turbine.mooring_files import FEA, MAP, MOORDYN

TURNS = np.radians([0, 120, 240])
TYPES = "--- LINE TYPES of chain ---\n{}Name Diam MassDen EA\n(-) (m) (kg/m) (N)\nmain 0.09 77.7066 384.243E6\n"
HEADINGS = "a heading\n(a unit)\n"


def points(*rings):
    rows = [(kind, r * math.cos(turn), r * math.sin(turn), z) for kind, r, z in rings for turn in TURNS]
    return "".join(f"{i} {' '.join(map(str, row))} 0 0 0 0 0\n" for i, row in enumerate(rows, 1))


ENDS = (("Fixed", 853.87, -320), ("Vessel", 5.2, -70))
WHOLE_LINES = "".join(f"{i} main {i} {i + 3} 902.2 20 -\n" for i in (1, 2, 3))
# The mooring of the OC3 spar, in each format.
OC3 = {
    "MoorDyn 2": (
        MOORDYN,
        TYPES.format("") + f"--- POINTS ---\n{HEADINGS}{points(*ENDS)}--- LINES ---\n{HEADINGS}"
        + WHOLE_LINES,
    ),
    "MoorDyn 1": (
        MOORDYN,
        TYPES.format("1 NTypes\n") + f"--- CONNECTION PROPERTIES ---\n6 NConnects\n{HEADINGS}{points(*ENDS)}"
        + f"--- LINE PROPERTIES ---\n3 NLines\n{HEADINGS}"
        + "".join(f"{i} main 902.2 20 {i} {i + 3} -\n" for i in (1, 2, 3)),
    ),
    "in segments, from poor guesses": (
        MOORDYN,
        TYPES.format("") + f"--- POINTS ---\n{HEADINGS}{points(*ENDS, ('Free', 700, -250), ('Connect', 100, -10))}"
        + f"--- LINES ---\n{HEADINGS}"
        + "".join(
            f"{i} main {i} {i + 6} 60 9 -\n{i} main {i + 9} {i + 6} 500 9 -\n{i} main {i + 9} {i + 3} 342.2 9 -\n"
            for i in (1, 2, 3)
        ),
    ),
    "on a body": (
        MOORDYN,
        TYPES.format("") + f"--- BODIES ---\n{HEADINGS}1 coupled 0 0 -50 0 0 0\n"
        + f"--- POINTS ---\n{HEADINGS}{points(ENDS[0], ('Body1', 5.2, -20))}--- LINES ---\n{HEADINGS}"
        + WHOLE_LINES,
    ),
    "MAP++": (
        MAP,
        TYPES.format("").replace("TYPES", "DICTIONARY")
        + f"--- NODE PROPERTIES ---\n{HEADINGS}1 fix 853.87 0 depth 0 0 # # #\n2 Vessel 5.2 0 -70 0 0 # # #\n"
        + "3 Connect #400 #0 #-200 0 0 0 0 0\n"
        + f"--- LINE PROPERTIES ---\n{HEADINGS}1 main 500 1 3 tension_fair\n2 main 402.2 3 2\n"
        + "--- SOLVER OPTIONS---\nOption\n(-)\nrepeat 240 120\n",
    ),
    "FEAMooring": (
        FEA,
        "title\ntitle\n3 NumLines\n" + "".join(
            "384.243E6 LEAStiff\n77.7066 LMassDen\n6.521 LDMassDen\n0 CI\n46 CD\n"
            "902.2 LStrLen 1 LUnstrLen\n1e4 BottmStiff\n853.87 LRadAnch\n"
            f"{turn} LAngAnch\n320 LDpthAnch\n5.2 LRadFair\n{turn} LAngFair\n70 LDrftFair\n"
            for turn in (0, 120, 240)
        ),
    ),
}  # fmt: skip


def read(folder, kind, text, **how):
    (folder / "lines.dat").write_text(text, **how)
    return mooring_files.read(DeckFile(folder / "lines.dat"), kind, 1025.0, 320.0).on_platform()


@pytest.mark.parametrize("name", OC3)
def test_the_oc3_mooring_has_its_published_stiffness_and_pull(tmp_path, name):
    """Jonkman, "Definition of the Floating System for Phase IV of OC3"."""
    found = read(tmp_path, *OC3[name])
    published = [41180, 11940, 311.1e6, -2.82e6, 11.56e6]
    np.testing.assert_allclose(found.stiffness[[0, 2, 4, 0, 5], [0, 2, 4, 4, 5]], published, rtol=0.025)
    assert found.lift == pytest.approx(-1.607e6, rel=0.005)
    saved_on_windows = read(tmp_path, OC3[name][0], OC3[name][1].upper(), encoding="utf-16", newline="\r\n")
    np.testing.assert_array_equal(saved_on_windows.stiffness, found.stiffness)


def test_tension_legs_hold_like_pendulums_and_springs():
    arm, length, rigidity, stretch = 27.0, 150.0, 1.5e9, 0.4
    corners = [(arm, 0), (0, arm), (-arm, 0), (0, -arm)]
    ends = [(Held.BY_ANCHOR, -length - stretch), (Held.BY_PLATFORM, 0.0)]
    legs = Mooring(
        [Point(held, np.array([*corner, z])) for corner in corners for held, z in ends],
        [Line((2 * i, 2 * i + 1), length, 0.0, rigidity) for i in range(4)],
        -length - stretch,
    )
    tension, spring = rigidity * stretch / length, rigidity / length
    expected = [4 * tension / (length + stretch), 4 * spring, 2 * spring * arm**2]
    np.testing.assert_allclose(np.diag(legs.on_platform().stiffness)[::2], expected, rtol=1e-3)


@pytest.mark.parametrize(
    ("weight", "heights", "distance"),
    [(500, (0, 60), 170), (500, (10, 30), 185), (500, (150, 120), 150), (-80, (0, 50), 180)],
)
def test_a_line_pulls_as_a_chain_of_masses_at_rest(weight, heights, distance):
    count, length, rigidity = 40, 200.0, 2e6
    ends, piece = np.array([[0, heights[0]], [distance, heights[1]]], float), length / count

    def energy(inner, ends):
        nodes = np.r_[ends[:1], inner.reshape(-1, 2), ends[1:]]
        spans, sunk = np.diff(nodes, axis=0), np.minimum(nodes[:, 1], 0)
        lengths = np.hypot(*spans.T)
        tensions = rigidity * np.maximum(lengths / piece - 1, 0)
        slopes = -np.diff((tensions / lengths)[:, None] * spans, axis=0, prepend=0, append=0)
        masses = weight * piece * np.r_[0.5, np.ones(count - 1), 0.5]
        slopes[:, 1] += masses + 1e5 * sunk
        return 0.5 * piece / rigidity * tensions @ tensions + masses @ nodes[:, 1] + 5e4 * sunk @ sunk, slopes

    def inner_energy(inner):
        value, slopes = energy(inner, ends)
        return value, slopes[1:-1].ravel()

    start = np.linspace(*ends, count + 1)[1:-1].ravel()
    rest = minimize(inner_energy, start, jac=True, method="L-BFGS-B", options={"maxiter": 9000, "ftol": 1e-15}).x
    found = Line((0, 1), length, weight, rigidity).pulls(np.insert(ends, 1, 0, axis=1), 0.0)
    np.testing.assert_allclose(found[[3, 5]], -energy(rest, ends)[1][-1], rtol=0.03)


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("LINE TYPES", "", "needs a table of line types"),
        ("2 main 2 5", "2 main 2 9", r"line 18: a line needs a type and two different points"),
        ("3 main 3 6 902.2", "3 main 3 6 -1", "line 19: a line's length must be positive"),
        ("3 main 3 6 902.2", "3 main 3 6 902,2", "line 19: this row has decimal commas"),
        ("384.243E6", "stiff", "line 4: this row needs a number"),
        ("Vessel", "Fixed", "no point of the mooring is on the platform"),
    ],
)
def test_a_bad_mooring_is_refused_with_its_line(tmp_path, old, new, cause):
    with pytest.raises(InputError, match=cause):
        read(tmp_path, MOORDYN, OC3["MoorDyn 2"][1].replace(old, new))
