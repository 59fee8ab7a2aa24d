"""The built-in plant as the other end of a runner."""

import os
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from pathlib import Path
from typing import Any

import cffi

from rotorloop.bindings import library
from rotorloop.bindings.hosts.builtin import simulate
from rotorloop.bindings.hosts.run import Run
from rotorloop.bindings.rig.runner import FOLDER, require_linux
from rotorloop.files import InputError
from rotorloop.parameters.values import Parameters

EXPORTS = ("DISCON", "remote_connect", "remote_silence", "remote_close", "remote_steps", "remote_abort")

_ffi: Any = cffi.FFI()
_ffi.cdef("""
    typedef struct { int line; char cause[400]; } rl_error;
    int remote_connect(const char *host, int port, int lockstep, double loss, uint64_t seed, rl_error *error);
    void remote_silence(double from, double seconds);
    void remote_close(void);
    unsigned remote_steps(void);
    void remote_abort(void);
""")
_REMOTE_RECORDS = {"hydrostatic.pressure_record": 126, "hydrostatic.displacement_record": 127}  # as in remote.c


def remote_library() -> Path:
    require_linux()
    return library.linked_with(
        "remote", [FOLDER / name for name in ("rig.h", "datagram.c", "remote.c")], exports=EXPORTS
    )


def play(
    parameters: Parameters,
    host: str,
    port: int,
    *,
    rate: float,
    seconds: float,
    lockstep: bool = False,
    loss: float = 0.0,
    silence: tuple[float, float] = (0.0, 0.0),
    progress: Callable[[float], object] = lambda time: None,
    at_end: Callable[[], object] = lambda: None,
    **case: Any,
) -> Run:
    """Run the plant against the runner at `host` and `port`. `case` goes to `simulate`.

    `loss` is the share of frames to drop, each way, and `silence` the start and length of a spell without any
    measurements. `at_end` is called as soon as the last frame has gone.
    """
    parameters = parameters.replace(_REMOTE_RECORDS) if parameters["hydrostatic.enabled"] else parameters
    path = remote_library()
    remote, error = _ffi.dlopen(str(path)), _ffi.new("rl_error *")
    if not remote.remote_connect(os.fsencode(host), port, lockstep, loss, case.get("seed", 1) % 2**64, error):
        raise InputError(_ffi.string(error.cause).decode(errors="replace"))
    remote.remote_silence(*silence)

    def ends(time: float) -> None:
        if time > seconds - 0.75 / rate:
            at_end()

    with ThreadPoolExecutor(1) as pool:  # the plant's compiled loop would not notice an interrupt
        run = pool.submit(simulate, parameters, library=path, dt=1 / rate, seconds=seconds, progress=ends, **case)
        try:
            while wait([run], 0.25).not_done:
                progress(remote.remote_steps() / rate)
        finally:
            remote.remote_abort()
            wait([run])
            remote.remote_close()
    return run.result()
