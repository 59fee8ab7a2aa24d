"""What a move of a file could break in silence."""

import shutil
import subprocess
import sys
import tomllib
import zipfile
from pathlib import Path

import pytest

from rotorloop import sources
from rotorloop.bindings.library import HEADER
from rotorloop.bindings.library.headers import headers, with_structures

ROOT = Path(__file__).parents[1]
LINKS = ("bindings", "c_shim")
C_ORDER = (
    "discon > api turbines > services lockstep > black_box listener log > checkpoint frame > instance > parse "
    "> keys messenger > decimal files processor sockets worker > text"
)


def test_each_c_file_has_a_header_and_calls_only_down_the_order(tmp_path):
    levels = {name: level for level, names in enumerate(C_ORDER.split(">")) for name in names.split()}
    files = sorted((ROOT / "c_shim").glob("*.c"))
    assert {file.stem for file in files if file.with_suffix(".h").exists()} == levels.keys()
    for name, content in headers().items():
        (tmp_path / name).write_bytes(content)
    subprocess.run(["cc", "-c", "-I.", *files], cwd=tmp_path, check=True)
    listed = subprocess.check_output(["nm", "-Ag", *(f"{name}.o" for name in levels)], cwd=tmp_path, text=True)
    symbols = [(line.partition(".")[0], *line.split()[-2:]) for line in listed.splitlines()]
    homes = {symbol: file for file, kind, symbol in symbols if kind != "U"}
    calls = {(file, homes[symbol]) for file, kind, symbol in symbols if kind == "U" and symbol in homes}
    assert ("discon", "services") in calls
    assert [(caller, called) for caller, called in calls if levels[caller] >= levels[called]] == []


def test_the_c_header_is_that_of_the_signals():
    text = HEADER.read_text()
    assert with_structures(text.replace("double hub_wind;", "")) == text


@pytest.mark.parametrize("module", ["bindings.interface.exchange", "bindings.hosts.closed_loop", "bindings.library"])
def test_a_caches_key_covers_all_that_python_imports(module):
    script = (
        f"import sys, rotorloop.{module}; print(*(m.__file__ for n, m in sys.modules.items() if 'rotorloop.' in n))"
    )
    imported = {
        Path(name).resolve() for name in subprocess.check_output([sys.executable, "-c", script], text=True).split()
    }
    left_out = {path.name for path in imported - {path.resolve() for path in sources.behind([module])}}
    assert left_out <= {"__init__.py", "cache.py", "file_kinds.py", "files.py", "sources.py"}


def test_a_wheel_from_a_clone_without_links_holds_every_file_and_runs_elsewhere(tmp_path, tuned_file):
    folders = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["setuptools"]["package-dir"]
    expected, clone = set(), tmp_path / "clone"
    for package, folder in folders.items():
        shutil.copytree(ROOT / folder, clone / folder, ignore=shutil.ignore_patterns(*LINKS, "__pycache__"))
        held = (path.relative_to(clone / folder) for path in (clone / folder).rglob("*") if path.is_file())
        expected |= {f"{package.replace('.', '/')}/{path.as_posix()}" for path in held}
    for name in ("pyproject.toml", "README.md", "LICENSE"):
        shutil.copy(ROOT / name, clone)
    build = "from setuptools.build_meta import build_wheel; build_wheel('..')"
    subprocess.run([sys.executable, "-c", build], cwd=clone, check=True, capture_output=True)
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        assert {name for name in wheel.namelist() if name.startswith("rotorloop/")} == expected
        wheel.extractall(tmp_path / "site")
    run = "import rotorloop as r, sys; print(r.simulate.__code__.co_filename, len(r.Parameters.load(sys.argv[1])))"
    said = subprocess.check_output([sys.executable, "-c", run, tuned_file], cwd=tmp_path / "site", text=True)
    assert said.startswith(str(tmp_path / "site"))


def test_a_new_built_in_law_is_a_file_and_a_line(tmp_path):
    for folder, place in (("controller", ""), ("bindings", "bindings"), ("c_shim", "c_shim")):
        shutil.copytree(ROOT / folder, tmp_path / "rotorloop" / place, ignore=shutil.ignore_patterns(*LINKS))
    shutil.copy(ROOT / "examples/side_pitch.py", tmp_path / "rotorloop/laws")
    listed = tmp_path / "rotorloop/laws/__init__.py"
    listed.write_text(listed.read_text().replace(",\n)", ',\n    "side_pitch",\n)'))
    script = """if True:
        import rotorloop
        from rotorloop.bindings.interface.channels import CHANNELS
        from rotorloop.blocks.declare import allocate
        from rotorloop.parameters.values import settings_record
        from rotorloop.records import State
        from rotorloop.stages import lawmaking

        tuned = rotorloop.tune(rotorloop.Turbine.nrel5mw(), {"schedule.pitch_deg": [7, 20]}, trial=False)
        p, s = settings_record(tuned), allocate(State)
        s["conditions"]["dt"] = s["conditions"]["cyclic_weight"] = s["validity"]["checked"]["side_acceleration"] = 0.1
        lawmaking._start_ours(p, s)
        lawmaking._step_ours(p, s)
        reported = any("side_pitch: 0." in note for note in tuned.notes)
        print(CHANNELS[-1].name, reported, s["additions"]["tilt_pitch"] != 0)
    """
    said = subprocess.check_output([sys.executable, "-c", script], cwd=tmp_path, text=True)
    assert said.split() == ["side_pitch", "True", "True"]
