"""From `pip install` of the wheel to the demo's table, with no compiler and an empty cache.

The dependencies are those of this Python, and are not counted.
"""

import os
import shutil
import subprocess
import sys
import sysconfig
import time
from pathlib import Path

from release import build
from rotorloop import toolchain

LIMIT = 30


def timed(command, **options):
    """Return what it prints, and its seconds by the clock and on the processors."""
    start, before = time.perf_counter(), os.times()
    said = subprocess.check_output(command, text=True, **options)
    return said, time.perf_counter() - start, sum(os.times()[2:4]) - sum(before[2:4])


def test_from_the_wheel_to_the_demos_table(tmp_path):
    wheel, venv = build.wheel(tmp_path, build.compiled([toolchain.own_target()])), tmp_path / "venv"
    subprocess.run([sys.executable, "-m", "venv", venv], check=True)
    site = next(venv.glob("lib/python*/site-packages"))
    for package in Path(sysconfig.get_path("purelib")).iterdir():
        if not package.name.startswith(("rotorloop", "__editable__", "ziglang")) and not (site / package.name).exists():
            (site / package.name).symlink_to(package)
    bare = {"PATH": str(venv / "bin"), "HOME": str(tmp_path)}
    assert not any(shutil.which(name, path=bare["PATH"]) for name in ("cc", "gcc", "clang", "zig"))

    _, *install = timed(["pip", "install", "-q", "--no-deps", "--no-index", wheel], env=bare, cwd=tmp_path)
    table, *demo = timed(["rotorloop", "demo"], env=bare, cwd=tmp_path)
    print(f"\n{table}\npip install: {install[0]:.1f} s, {install[1]:.1f} s of it on the processors")
    print(
        f"demo: {demo[0]:.1f} s, {demo[1]:.1f} s on the processors; the wheel has {wheel.stat().st_size / 1e6:.1f} MB"
    )
    assert "blade_del" in table
    assert not any(tmp_path.glob(".cache/rotorloop/*"))
    assert install[0] + demo[0] < LIMIT
