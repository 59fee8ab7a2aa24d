"""A wheel's own libraries, and a cache that cannot be written."""

import os
import subprocess
import sys
import zipfile

import pytest

from release import build
from rotorloop import cache, prebuilt, toolchain
from rotorloop.toolchain import TARGETS

WITHOUT_COMPILING = """
import sys, numba.core.event, rotorloop.toolchain
from rotorloop.bindings.cli.main import main
from rotorloop.bindings.hosts import pass_through
sys.version, numba.__version__, rotorloop.toolchain.find_spec = f"{sys.version} other", "9.9", lambda name: None
with numba.core.event.install_recorder("numba:compile") as compiled:
    assert main(["check", sys.argv[1]]) == main(["simulate", sys.argv[1], "--seconds", "5"]) == 0
    assert main(["build", "-o", "built.so"]) == 0
print(len(compiled.buffer), pass_through.recipe().built())
"""


def test_a_wheel_runs_with_no_compiler_and_no_cache_under_other_versions(tuned_file, library, tmp_path):
    """Its libraries are this machine's, since Zig would take a minute to make those of a release."""
    own = toolchain.own_target()
    wheel = build.wheel(tmp_path, {recipe.in_wheel(own): recipe.built() for recipe in build.recipes(own)})
    with zipfile.ZipFile(wheel) as archive:
        archive.extractall(site := tmp_path / "site")
    bare = os.environ | {"PATH": "", "ROTORLOOP_CACHE": str(tmp_path / "cache"), "PYTHONPATH": str(site)}
    said = subprocess.check_output([sys.executable, "-c", WITHOUT_COMPILING, tuned_file], cwd=site, env=bare, text=True)
    assert "power_mean" in said
    assert said.splitlines()[-1].startswith(f"0 {site}")
    assert (site / "built.so").read_bytes() == library.read_bytes()
    assert not any((tmp_path / "cache").glob("*"))


def test_a_wheels_library_serves_only_its_system_and_its_sources(tmp_path, monkeypatch):
    monkeypatch.setattr(prebuilt, "FOLDER", tmp_path)
    recipe, edited = (prebuilt.Recipe(prebuilt.name_of("x", ["c_shim"], extra), print) for extra in ("", "edited"))
    (brought := recipe.in_wheel(own := toolchain.own_target())).parent.mkdir()
    brought.touch()
    assert recipe.built() == recipe.built(own) == brought
    assert not edited.place().exists()
    assert not recipe.place(TARGETS["windows-x86"]).exists()
    monkeypatch.setattr(prebuilt.platform, "libc_ver", lambda: ("musl", "1.2"))
    assert not recipe.place().exists()


def test_the_libraries_get_their_systems_names(library, tmp_path, monkeypatch):
    asked = []
    monkeypatch.setattr(build.linking, "cached", lambda target: asked.append(target) or library)
    build.main(["libraries", "--out", str(tmp_path)])
    assert asked == list(TARGETS.values())
    written = {path.relative_to(tmp_path).as_posix() for path in tmp_path.rglob("*.*")}
    assert len(written) == 7
    assert {"rotorloop.h", "windows-x86/rotorloop.dll", "macos-x64/librotorloop.dylib"} < written


@pytest.fixture
def read_only(tmp_path, monkeypatch):
    """Permissions do not hold the superuser back, so the folder refuses as a read-only mount would."""

    def refuse(dir):
        raise OSError(30, "Read-only file system")

    monkeypatch.setattr(cache, "_named_folder", lambda: tmp_path)
    monkeypatch.setattr(cache.tempfile, "TemporaryFile", refuse)
    monkeypatch.setattr(cache, "cache_folder", cache.cache(cache.cache_folder.__wrapped__))
    return tmp_path


def test_a_read_only_cache_is_used_as_it_stands(read_only):
    (read_only / "old.so").write_text("old")
    (kept := read_only / "numba-key" / "blocks" / "kernel.nbi").parent.mkdir(parents=True)
    kept.write_text("index")
    before = sorted(read_only.rglob("*"))
    assert cache.once("old.so", pytest.fail) == read_only / "old.so"
    assert cache.once("new.so", lambda path: path.write_text("new")).read_text() == "new"
    assert (cache.subfolder(kept.parents[1].name) / "blocks" / "kernel.nbi").read_text() == "index"
    assert sorted(read_only.rglob("*")) == before
