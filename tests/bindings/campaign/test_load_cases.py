"""Design load cases: the plan against the standard's formulas, the statistics, and a small campaign on both hosts."""

import csv
import math
from collections import Counter
from dataclasses import replace
from html.parser import HTMLParser

import numpy as np
import pytest

from rotorloop import Parameters
from rotorloop.bindings.campaign import commands, design_summary, execute, peaks
from rotorloop.bindings.campaign.case import Job, Outcome
from rotorloop.bindings.campaign.grid import read
from rotorloop.bindings.campaign.keys import Keys
from rotorloop.bindings.formats import series_file
from rotorloop.bindings.hosts.run import Run
from rotorloop.bindings.rosco.discon_file import RoscoFile
from rotorloop.files import InputError
from rotorloop.simulation import gusts
from tests import rosco
from tests.support import DECKS, FLOATER, MACHINE, ROSCO_LIBRARY

OURS = "controllers.ours.file = 'ours.toml'\n"


def planned(grid, design, top=OURS):
    grid.write_text(f"{top}\n[design]\n{design}\n")
    return read(grid).cases


def of(cases, name):
    return [case.situation for case in cases if case.situation.load_case == name]


def test_the_full_set_has_the_standards_winds_and_counts(grid):
    cases = planned(grid, "class = 'IIA'")
    assert {case.situation.load_case for case in cases} == {
        "1.2",
        "1.3",
        "1.4",
        "1.5",
        "2.1",
        "2.2",
        "2.3",
        "2.4",
        "3.1",
        "3.2",
        "3.3",
        "4.1",
        "4.2",
        "5.1",
        "6.1",
        "6.2",
        "6.3",
        "6.4",
    }
    assert Counter(s.scenario.wind for s in of(cases, "1.2")) == dict.fromkeys(range(4, 25, 2), 6)
    assert {round(math.degrees(s.scenario.yaw_error)) for s in of(cases, "1.2") if s.scenario.wind == 10} == {-8, 0, 8}
    assert set(Counter((s.scenario.wind, s.variant) for s in of(cases, "2.1") + of(cases, "2.2")).values()) == {12}
    assert len({(s.scenario.seed) for s in of(cases, "1.2")}) == 66
    assert all(s.scenario.seconds - s.counted_from == 600 for name in ("1.2", "1.3", "6.1") for s in of(cases, name))

    def sigma(name, wind):
        return next(s.scenario.sigma for s in of(cases, name) if s.scenario.wind == wind)

    assert sigma("1.2", 14) == pytest.approx(0.16 * (0.75 * 14 + 5.6))
    assert sigma("1.3", 14) == pytest.approx(2 * 0.16 * (0.072 * (8.5 / 2 + 3) * (14 / 2 - 4) + 10))
    assert (sigma("6.1", 42.5), sigma("6.3", 34)) == pytest.approx((0.11 * 42.5, 0.11 * 34))
    assert len({s.scenario.yaw_error for s in of(cases, "6.2")}) == 24
    rayleigh = np.exp(-np.pi / 4 * (np.array([3, 25, 0.7 * 42.5]) / 8.5) ** 2)
    shares = [sum({s.scenario.wind: s.share for s in of(cases, name)}.values()) for name in ("1.2", "6.4")]
    assert shares == pytest.approx([rayleigh[0] - rayleigh[1], 1 - rayleigh[0] + rayleigh[1] - rayleigh[2]])


def test_the_gusts_have_the_standards_sizes(grid):
    cases, time = planned(grid, "class = 'IB'\nset = 'quick'"), np.arange(0, 200, 0.01)

    def largest(name, wind):
        gust = next(s.scenario.gust for s in of(cases, name) if s.scenario.wind == wind)
        return [np.abs(part).max() for part in gusts.history(gust, wind, 90, 63, time)]

    sigma, size, rated = 0.14 * (0.75 * 25 + 5.6), 126 / 42, of(cases, "1.4")[2].scenario.wind
    assert rated == pytest.approx(11.4, abs=0.2)
    assert largest("2.3", 25)[0] == pytest.approx(0.74 * 3.3 * sigma / (1 + 0.1 * size), rel=1e-4)
    assert largest("1.4", rated)[:2] == pytest.approx([15, math.radians(720 / rated)])
    assert largest("3.3", 25)[1] == pytest.approx(4 * math.atan(sigma / (25 * (1 + 0.1 * size))))
    assert largest("1.5", 25)[2] == pytest.approx(2 * (2.5 + 0.2 * 6.4 * sigma * size**0.25))


def test_a_floater_gets_its_seas(grid, decks, toy):
    top = (
        f"turbines.f = {{ deck = '{decks / FLOATER[0]}', rated_power = 15e6, rated_speed_rpm = 7.56 }}\n"
        f"controllers.toy = {{ library = '{toy}', file = 'grid.toml' }}"
    )
    seas = "sea.severe = { winds = [5, 25], height = [6, 10], period = [11, 14] }\n"
    seas += "sea.fifty_year = { height = 11, period = 15 }"
    cases = planned(grid, f"class = '1 b'\nload_cases = ['1.x', 6.1, 'DLC 6.3']\n{seas}", top)
    assert {s.scenario.sea for s in of(cases, "1.6") if s.scenario.wind == 20} == {
        (9, 13.25, math.radians(angle)) for angle in (0, -30, 30, 90)
    }
    assert [of(cases, name)[0].scenario.sea for name in ("1.2", "6.1")] == [(1.1, 8.52, 0), (11, 15, 0)]
    assert of(cases, "1.2")[0].scenario.shear == 0.14
    assert any("6.3" in note and "one_year" in note for note in read(grid).designs["f"].notes)


@pytest.mark.parametrize(
    ("top", "design", "said"),
    [
        ("", "set = 'quick'", "design.class is missing"),
        ("", "class = 'IV'", "line 4: class must be"),
        ("", "class = 'IB'\nset = 'fast'", "line 5: set must be quick or full"),
        ("", "class = 'IB'\nload_cases = [7.1]", "line 5: there is no load case 7.1"),
        ("", "class = 'IB'\nload_cases = []", "line 5: load_cases is empty"),
        ("", "class = 'IB'\nload_cases = 1.6", "line 5: 1.6 needs a deck"),
        ("", "class = 'IB'\nloadcase = 1", "line 5: unknown key 'loadcase'; did you mean load_cases?"),
        ("", "class = 'IB'\nsea.normal = { height = [1, 2], period = 8 }", "line 5: give one height and one period"),
        ("turbulence = 'A'", "class = 'IB'", "line 1: with [design], the turbulence follows"),
        ("winds = [2, 10]", "class = 'IB'", "line 1: winds needs a number from 3"),
        (f"seeds = {list(range(90))}", "class = 'IB'", "the limit is 10000"),
        ("turbines.t = { deck = 'nrel5mw', cut_out = 12 }", "class = 'IB'", "not well inside the operating range"),
    ],
    ids=range(12),
)
def test_bad_input_is_named_with_its_line(grid, top, design, said):
    with pytest.raises(InputError, match=r"grid\.toml") as error:
        planned(grid, design, f"{top}\n{OURS.strip()}")
    assert said in str(error.value)


def test_design_loads_take_each_cases_statistic_and_factor(grid):
    cases = planned(grid, "class = 'IB'\nload_cases = [1.3, 2.2]", f"winds = 20\nseeds = [1, 2]\n{OURS}")

    def thrusts(**chosen):
        found = []
        for case in cases:
            values = chosen.get(f"dlc{case.situation.load_case[::2]}", [0])
            place = sum(
                other.wind == case.wind and other.situation.variant == case.situation.variant for other, _ in found
            )
            found.append((case, float(values[place % len(values)] if case.wind == 20 else 0)))
        results = [design_summary.Result(c, c.situation, Outcome({"thrust": x, "speed_max": x})) for c, x in found]
        return design_summary.extremes(results)

    assert thrusts(dlc13=[100, 300])["thrust"] == {"value": 270, "factor": 1.35, "case": "DLC 1.3, 20 m/s, seed 2200"}
    both = thrusts(dlc13=[100, 300], dlc22=[400, 0, 200, 100])
    assert (both["thrust"]["value"], both["thrust"]["factor"], both["speed_max"]["value"]) == (330, 1.1, 400)


def test_the_lifetime_adds_damage_by_shares(grid):
    cases = planned(grid, "class = 'IB'\nload_cases = [1.2, 4.1]", f"winds = 14\nseeds = 1\n{OURS}")
    names = (*design_summary.FATIGUE, "power_mean", "pitch_travel", "bearing_wear")
    results = [
        design_summary.Result(
            c, c.situation, Outcome(dict.fromkeys(names, 1.0 if c.situation.load_case == "1.2" else 10.0))
        )
        for c in cases
    ]
    running = math.exp(-math.pi / 4 * 0.3**2) - math.exp(-math.pi / 4 * 2.5**2)
    stopping = 1100 * 90 / (8766 * 3600)
    life = design_summary.over_life(results)
    assert life["tower_fa_del"] == pytest.approx((running + stopping * 1e4) ** 0.25, rel=1e-5)
    assert life["annual_energy"] == pytest.approx((running + 10 * stopping) * 8.766, rel=1e-5)


def test_a_run_that_fails_counts_for_no_controller_and_is_said(grid):
    top = f"seeds = 1\n{OURS}controllers.other.file = 'ours.toml'"
    cases = planned(grid, "class = 'IB'\nload_cases = 1.3", top)
    outcomes = {case: Outcome({"thrust": case.wind, "speed_end": 12.1, "pitch_end": 10}) for case in cases}
    *_, second, highest = sorted({case.wind for case in cases})
    lost = next(case for case in cases if (case.controller, case.wind) == ("other", highest))
    outcomes[lost] = Outcome(error="Tower strike")
    found = design_summary.summarise(outcomes, read(grid).designs, 0, {})["design"]["nrel5mw"]
    ours, other = found["controllers"].values()
    assert ours["extremes"]["thrust"]["value"] == other["extremes"]["thrust"]["value"] == pytest.approx(1.35 * second)
    assert other["findings"] == [{"case": lost.title, "finding": "a blade strikes the tower"}]
    assert found["notes"][0].startswith("INCOMPLETE")
    assert lost.title in found["notes"][0]


@pytest.mark.parametrize("phase", [0, 0.013, 0.025])
def test_the_least_clearance_lies_between_the_samples(phase):
    assert peaks.least_distance(np.hypot(4, 80 * (np.arange(-1, 1, 0.05) + phase))) == pytest.approx(4)


def test_a_simulation_that_blows_up_gives_no_loads(grid):
    case, time = planned(grid, "class = 'IB'\nload_cases = 1.4")[0], np.arange(0, 90, 0.05)
    with pytest.raises(InputError, match="blew up at 63"):
        execute._figures(case, MACHINE, Run({}, {"Time": time, "RotSpeed": 12 - 30 * (time > 63.2)}, []))


def test_each_kind_of_library_is_told_to_stop_in_its_own_way(grid, decks, toy, tmp_path):
    rosco.with_modes(rosco.write_tuning(tmp_path / "base.in", 1), tmp_path / "rosco.in")
    (tmp_path / "toy.in").write_text("hold")
    (tmp_path / "timed.in").write_text("stop at @TIME@")
    top = (
        f"[controllers]\nr = {{ library = '{ROSCO_LIBRARY}', file = 'rosco.in' }}\n"
        f"timed = {{ library = '{toy}', file = 'toy.in', emergency_stop = 'timed.in' }}\n"
        f"deaf = {{ library = '{toy}', file = 'toy.in' }}"
    )
    cases = {case.controller: case for case in planned(grid, "class = 'IB'\nload_cases = 5.1", top)}
    (theirs, _), (timed, _), (deaf, scenario) = (
        commands.give(case, None, tmp_path / name) for name, case in cases.items()
    )
    file = RoscoFile(theirs)
    assert (file.mode("SD_EnableTime"), file.number("SD_Time"), *file.array("SD_MaxPitchRate")) == (
        1,
        70,
        0.1745,
        0.1745,
    )
    assert (timed.read_text(), (tmp_path / "timed.in").read_text()) == ("stop at 70.00", "stop at @TIME@")
    assert (deaf.name, [fault.split(",")[0] for fault in scenario.faults]) == ("toy.in", ["runaway"] * 3 + ["grid"])


class Page(HTMLParser):
    def __init__(self, text):
        super().__init__()
        self.tags, self.text = [], ""
        self.feed(text)

    def handle_starttag(self, tag, attributes):
        self.tags.append((tag, dict(attributes)))

    def handle_data(self, data):
        self.text += data


def test_a_campaign_finds_the_controller_that_does_not_stop_and_reports_it(grid, campaign, tuned):
    tuned.replace({"faults.enabled": False}).save(grid.with_name("blind.toml"))
    name = "<script>=x"
    grid.write_text(
        f"winds = 16\nseconds = 60\nstep = 0.025\ncontrollers.'{name}'.file = 'blind.toml'\n{OURS}"
        "[design]\nclass = 'IB'\nset = 'quick'\nload_cases = [1.2, 2.1]\nsettling = 10\n"
    )
    status, found, _ = campaign("--json", "--keep-series", "--workers", 1)
    blind, ours = found["design"]["nrel5mw"]["controllers"].values()
    assert (status, ours["findings"]) == (0, [])
    assert [entry["finding"][:18] for entry in blind["findings"]] == ["it has not stopped"] * 4
    assert ours["ratios"]["lifetime"]["blade_del"] == {"value": 1, "low": 1, "high": 1}

    out = grid.with_name("out")
    governing = ours["extremes"]["tower_fore_aft"]
    runs = [c for c in found["cases"] if c["controller"] == "ours" and c["title"] == governing["case"]]
    series = series_file.read(out / runs[0]["series"]).values
    assert governing["value"] == pytest.approx(1.35 * np.abs(series["TwrBsMyt"][series["Time"] >= 10]).max(), rel=1e-4)

    page = Page((out / "report.html").read_text())
    assert not any(tag == "script" for tag, _ in page.tags)
    assert all(words in page.text for words in (name, governing["case"], "Tip clearance", "bearing", "grid fault"))
    assert all((out / attributes["href"]).exists() for tag, attributes in page.tags if tag == "a")
    assert len(list(csv.reader((out / "extremes.csv").open()))) == 1 + 2 * 12
    status, text, _ = campaign()
    assert "0 ran, 12 reused" in text


@pytest.mark.openfast
def test_both_hosts_get_the_same_winds_heading_and_faults(grid, decks, tmp_path):
    """The hub's moments under collective pitch show each shear's and each turn's sign."""
    Parameters.load(ours := grid.with_name("ours.toml")).replace({"ipc.harmonics": []}).save(ours)
    top = f"step = 0.02\nturbines.t = '{decks / DECKS['5mw'][0]}'\n{OURS}"
    design = (
        "class = 'IB'\nset = 'quick'\nsettling = 5\nheading_deg = 120\nupflow_deg = 8\nload_cases = [1.4, 1.5, 2.3]"
    )
    hosts = [planned(grid, design, f"{host}\n{top}") for host in ("", "host = 'openfast'\nsubsteps = 2")]
    wanted = (
        "1.5, 25 m/s, stronger at the top",
        "25 m/s, stronger at the right",
        "13.5 m/s, turn left",
        "25 m/s, grid loss 2.5",
    )
    for number, words in enumerate(wanted):
        runs = []
        for cases in hosts:
            case = next(case for case in cases if words in case.title)
            scenario = replace(case.situation.scenario, seconds=26)
            if "grid" in words:
                scenario = replace(scenario, faults=(*scenario.faults, "runaway,2,20,-0.05"))
            case = replace(case, situation=replace(case.situation, scenario=scenario))
            (folder := tmp_path / f"{number}-{len(runs)}").mkdir()
            outcome = execute.execute(Job(case, Keys().of_case(case), None, series=folder / "s.csv"), folder)
            series = series_file.read(folder / "s.csv").values
            early, late = (series["Time"] > 10) & (series["Time"] < 15), series["Time"] > 19
            hub, base = (series[y] + 1j * series[z] for y, z in (("LSSTipMys", "LSSTipMzs"), ("TwrBsMyt", "TwrBsMxt")))
            runs.append((hub[late].mean() - hub[early].mean(), base[early].mean(), series["BldPitch2"][-1], outcome))
        (change, lean, pitch, plant), (real_change, real_lean, real_pitch, real) = runs
        if "grid" in words:
            assert pitch == pytest.approx(real_pitch, abs=2)
            assert [text.split()[2] for text in real.messages] == [text.split()[2] for text in plant.messages] != []
        else:
            assert abs(change - real_change) < 0.5 * abs(real_change)
        assert abs(np.angle(lean / real_lean, deg=True)) < 15
        for name in ("speed_max", "tip_clearance"):
            assert plant.figures[name] == pytest.approx(real.figures[name], rel=0.25), (words, name)
