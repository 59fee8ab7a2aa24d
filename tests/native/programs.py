"""Building and running the C programs of this folder, for the tests and for their long versions in benchmarks/."""

import ctypes
import json
import math
import shutil
import subprocess
from pathlib import Path

import numpy as np

from rotorloop import simulate
from rotorloop.bindings import library
from rotorloop.bindings.rig import runner
from rotorloop.cache import once
from rotorloop.sources import fingerprint
from rotorloop.toolchain import link

FOLDER = Path(__file__).parent
SANITIZED = ("-O1", "-g", "-fsanitize=address,undefined,float-cast-overflow", "-fno-sanitize-recover=all")
EVERYTHING = {"faults.enabled": True, "events.enabled": True, "esc.enabled": True}


def build(name, *more, **options):
    return library.linked_with(name, [FOLDER / "made_up.h", FOLDER / f"{name}.c", *more], **options)


def bare(name, exports=None, target=None):
    """Build without the controller."""
    own = {file: (FOLDER / file).read_bytes() for file in ("made_up.h", f"{name}.c")}
    key = fingerprint(["toolchain"], repr((own, target)))
    return once(f"{name}-{key}.exe", lambda path: link(path, (), own, exports, (), target))


def output(*words, cwd=None):
    done = subprocess.run([str(word) for word in words], capture_output=True, text=True, cwd=cwd, timeout=3000)
    assert done.returncode == 0, done.stderr[-3000:]
    return done.stdout


def sanitized(program):
    """Older sanitizers fail at random under the address randomisation of newer kernels."""
    steady = ["setarch", "-R"] if shutil.which("setarch") else []
    return [
        *(steady if steady and not subprocess.run([*steady, "true"], capture_output=True).returncode else []),
        program,
    ]


def fuzz(file, seed, rounds):
    """Return how many mutants each parser accepted."""
    program = build("fuzz", *(runner.FOLDER / name for name in ("rig.h", "sequence.c", "modbus.c")), flags=SANITIZED)
    return json.loads(output(*sanitized(program), file, seed, rounds))


def hours(file, count):
    return np.loadtxt(output(build("month"), file, count).splitlines())


def after_garbage(parameters, steps, seed, **case):
    """Return how many steps gave an unsound demand, and the closed loop that follows them without a reset."""
    path = bare("hostile", exports=["DISCON", "plan", "wrong_demands"])
    wrapper, ours = ctypes.CDLL(path), ctypes.CDLL(library.cached())
    limits = [
        math.radians(parameters[f"actuator.{key}"]) for key in ("min_angle_deg", "max_angle_deg", "max_rate_deg_s")
    ]
    limits += [parameters["torque.max_torque"], math.radians(parameters["yaw.rate_deg_s"]) * (1 + 1e-7)]
    wrapper.plan(ours.DISCON, ctypes.c_long(steps), ctypes.c_uint64(seed), *map(ctypes.c_double, limits))
    run = simulate(parameters, library=path, **case)
    return wrapper.wrong_demands(), run
