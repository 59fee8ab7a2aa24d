import dataclasses
import shutil

import pytest

from rotorloop import Parameters
from rotorloop.bindings.campaign import store
from rotorloop.bindings.campaign.case import Outcome
from rotorloop.bindings.campaign.grid import read
from rotorloop.bindings.campaign.keys import Keys
from rotorloop.simulation.lifetime import NEEDED

GOOD = 'winds = [16, 12]\nseeds = [1, 2]\n[controllers."größer"]\nfile = "ours.toml"\n'


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_it_reads_the_same_however_it_was_saved(grid, encoding):
    grid.write_bytes(GOOD.encode())
    plain = read(grid)
    assert [(case.controller, case.wind, case.seed) for case in plain.cases] == [
        ("größer", wind, seed) for wind in (12, 16) for seed in (1, 2)
    ]
    grid.write_bytes(GOOD.replace("\n", "\r\n").encode(encoding))
    assert read(grid) == plain


@pytest.mark.parametrize(
    ("old", "new", "said"),
    [
        ("seeds", "seed", "line 2: unknown key 'seed'; did you mean seeds?"),
        ("winds = [16, 12]", "", "grid.toml: winds is missing"),
        ("[16, 12]", "[]", "line 1: winds is empty"),
        ("[16, 12]", "[16, 16.0]", "line 1: winds has a value twice"),
        ("[16, 12]", "[16, nan]", "line 1: winds needs a number from 1 to 60, not nan"),
        ("[1, 2]", "[1.5]", "line 2: seeds needs a whole number"),
        ("[1, 2]", "true", "line 2: seeds needs a whole number"),
        ("[1, 2]", str(list(range(5001))), "10002 cases, and the limit is 10000"),
        ("[1, 2]", "1,5", "line 2: is not TOML"),
        ("seeds = [1, 2]", 'turbulence = "D"', "line 2: turbulence must be"),
        ("seeds = [1, 2]", 'host = "bladed"', "line 2: host must be builtin or openfast"),
        ("seeds = [1, 2]", 'host = "openfast"\nopenfast = "absent"', "line 3: absent: no such program"),
        ("seeds = [1, 2]", 'host = "openfast"\nopenfast = "true"\nturbsim = "true"', "OpenFAST needs a deck"),
        ("seeds = [1, 2]", "site = 3", "line 2: site must be a table"),
        ("seeds = [1, 2]", "[site]\nmean_wind = 0", "line 3: mean_wind needs a number"),
        ("seeds = [1, 2]", '[turbines]\nbig = "ours.toml"', "line 3: "),
        ("größer", "a\\nb", "printable characters"),
        ("file =", "library =", "line 3: controllers.größer.file is missing"),
        ("ours.toml", "absent.toml", "absent.toml: cannot be read"),
        ("ours.toml", "grid.toml", "is a campaign file, not a parameter file"),
        ("ours.toml", "C:\\my.toml", "line 4: is not TOML: Unescaped '\\' in a string; write a path with /"),
        ('"ours.toml"', '{ nrel5 = "ours.toml" }', "line 4: unknown key 'nrel5'; did you mean nrel5mw?"),
    ],
    ids=lambda value: value[:20],
)
def test_bad_input_gets_one_message_and_makes_no_folder(grid, campaign, old, new, said):
    grid.write_bytes(GOOD.replace(old, new).encode())
    status, out, err = campaign()
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert err.startswith(f"rotorloop: {grid}")
    assert said in err
    assert not grid.with_name("out").exists()


@pytest.mark.parametrize(
    ("change", "said"),
    [({"turbine.rotor_radius": 80}, "each turbine its own"), ({"actuator.damping": 1}, "[actuator]")],
)
def test_a_file_tuned_for_something_else_is_refused(grid, campaign, tuned, change, said):
    grid.write_bytes(GOOD.encode())
    tuned.replace(change).save(grid.with_name("ours.toml"))
    status, _, err = campaign()
    assert status == 2
    assert said in err


def test_each_turbine_gets_its_own_file(grid, toy):
    for name in "ab":
        grid.with_name(f"{name}.in").write_text("hold")
    grid.write_text(
        "winds = 16\nturbines = { a = 'nrel5mw', b = 'nrel5mw' }\n"
        f"controllers.toy = {{ library = '{toy}', file = {{ b = 'b.in', a = 'a.in' }} }}"
    )
    assert [(case.turbine, case.file.name) for case in read(grid).cases] == [("a", "a.in"), ("b", "b.in")]


def test_a_folder_of_other_files_is_left_alone(grid, campaign):
    grid.write_bytes(GOOD.encode())
    (kept := grid.with_name("out") / "work").mkdir(parents=True)
    assert "not the folder of a campaign" in campaign()[2]
    assert kept.exists()


def test_a_damaged_result_counts_as_absent(tmp_path):
    outcome = Outcome(dict.fromkeys(NEEDED, 1.0), ["a warning"])
    with store.claim(tmp_path) as stored:
        stored.save("key", outcome)
        assert stored.load("key") == outcome
        for damage in ("", '{"figures": {"blade', "[]", "{}"):
            (tmp_path / "cases" / "key.json").write_text(damage)
            assert stored.load("key") is None


def test_a_key_follows_values_but_not_comments_or_names(grid):
    grid.write_bytes(GOOD.encode())
    case, file = read(grid).cases[0], grid.with_name("ours.toml")
    key = Keys().of_case(case)
    changes = {"seconds": 9.0, "turbulence": "A", "shear": 0.1, "step": 0.02, "actuator": (2.0, 0.7)}
    others = [
        dataclasses.replace(case, conditions=dataclasses.replace(case.conditions, **{k: v})) for k, v in changes.items()
    ]
    others += [dataclasses.replace(case, wind=13.0), dataclasses.replace(case, seed=7)]
    assert len({key, *map(Keys().of_case, others)}) == 1 + len(others)
    file.write_text("# a remark\n" + file.read_text(), encoding="utf-16")
    assert Keys().of_case(dataclasses.replace(case, controller="renamed")) == key
    Parameters.load(file).replace({"torque.gain": 2}).save(file)
    assert Keys().of_case(case) != key


def test_a_key_follows_every_file_behind_a_deck_or_a_foreign_input(grid, decks, toy):
    folder = grid.parent
    shutil.copytree(decks / "NREL-5MW", folder / "deck")
    shutil.copy(toy, folder)
    (folder / "table.txt").write_text("1")
    (folder / "toy.in").write_text(f'"{folder / "table.txt"}" ! a table\n')
    grid.write_text(
        'winds = 16\nturbines.a = "deck/NREL-5MW.fst"\ncontrollers.b = { library = "toy.so", file = "toy.in" }'
    )
    case = read(grid).cases[0]
    keys = [Keys().of_case(case)]
    for name in ("deck/Airfoils/DU25_A17.dat", "toy.so", "toy.in", "table.txt"):
        (folder / name).write_bytes((folder / name).read_bytes() + b"\n")
        keys.append(Keys().of_case(case))
    assert len(set(keys)) == 5
