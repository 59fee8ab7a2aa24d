"""Any DISCON library, loaded into this process, with the buffers that a host gives it."""

import os
import re
from pathlib import Path
from types import TracebackType
from typing import Any, Self

import cffi
import numpy as np
from numpy.typing import NDArray

from rotorloop import file_kinds
from rotorloop.bindings.interface import avrswap
from rotorloop.files import InputError

SWAP_SIZE, MESSAGE_SIZE, NAMES_SIZE = 3300, 1025, 12601
LOG_ROOM, FIRST_LOG_RECORD = 300, 165
# Not the records that describe a host and its buffers.
_TURBINES_RECORDS = np.setdiff1d(
    np.arange(avrswap.RECORDS),
    np.r_[avrswap.MESSAGE_ROOM : avrswap.OUT_NAME_LENGTH + 1, avrswap.LOG_ROOM : avrswap.LOG_COUNT],
)

_ffi: Any = cffi.FFI()
_ffi.cdef("void DISCON(float *swap, int *fail, const char *in_file, char *out_name, char *message);")


def _why_not_loaded(library: Path, said: str) -> str:
    """The system's message names the file that it lacks, which need not be the one that was asked for."""
    cause = said.partition(".  Additionally")[0].partition("': ")[2].removeprefix(f"{library.resolve()}: ")
    with library.open("rb") as file:
        magic = file.read(4)
    if magic[:2] == b"MZ" and os.name != "nt":
        return "is a Windows library, and this system cannot load it; name the build for this one, which ends in .so"
    if lacking := re.match(r"(.+): cannot open shared object file", cause):
        return f"needs {lacking[1]}, which the system does not find. Install that, or add its folder to LD_LIBRARY_PATH"
    if cause.startswith("cannot open shared object file") or "ELF class" in cause:
        return "is built for another processor; name the build for this one"
    if "undefined symbol" in cause or "not found" in cause:
        return f"needs other versions of this system's libraries ({cause}); build it here"
    return f"is not a library that this system can load: {cause}"


def load(library: Path) -> Any:
    if not library.is_file():
        raise InputError(f"{library}: cannot be read: no such file")
    os.environ.setdefault("GFORTRAN_UNBUFFERED_PRECONNECTED", "y")  # or what it prints comes out at our exit
    try:
        loaded = _ffi.dlopen(str(library.resolve()))
    except OSError as error:
        with file_kinds.expecting(library, file_kinds.LIBRARY):
            raise InputError(f"{library}: {_why_not_loaded(library, str(error))}") from None
    if not hasattr(loaded, "DISCON"):
        raise InputError(f"{library}: is not a library that exports DISCON, which a controller's entry must be named")
    return loaded


class Discon:
    """Use it in a `with` block, whose end gives the last call and unloads the library. Sizes are those of OpenFAST."""

    def __init__(self, library: Path, parameter_file: Path, root_name: Path) -> None:
        self._library = load(library)
        self._entry = self._library.DISCON
        self.swap = np.zeros(SWAP_SIZE, np.float32)
        self.fail = np.zeros(1, np.intc)
        self.running = False
        in_file, root = os.fsencode(parameter_file), os.fsencode(root_name)
        self._buffers = [bytearray(in_file + b"\0"), bytearray(root.ljust(NAMES_SIZE, b"\0")), bytearray(MESSAGE_SIZE)]
        self._arguments = [
            _ffi.from_buffer("float[]", self.swap.data),
            _ffi.from_buffer("int[]", self.fail.data),
            *(_ffi.from_buffer(buffer) for buffer in self._buffers),
        ]
        self.swap[avrswap.MESSAGE_ROOM : avrswap.OUT_NAME_LENGTH + 1] = MESSAGE_SIZE, len(in_file) + 1, len(root) + 1
        self.swap[avrswap.LOG_ROOM : avrswap.LOG_NAMES_ROOM + 1] = LOG_ROOM, FIRST_LOG_RECORD, NAMES_SIZE
        self.swap[[avrswap.BLADES, avrswap.INDIVIDUAL_PITCH, avrswap.CONTACTOR, avrswap.ARRAY_SIZE]] = (
            3,
            1,
            1,
            SWAP_SIZE,
        )

    @property
    def addresses(self) -> tuple[int, ...]:
        """Of the function and its five arguments, for a compiled loop."""
        return tuple(int(_ffi.cast("uintptr_t", pointer)) for pointer in (self._entry, *self._arguments))

    @property
    def message(self) -> str:
        return self._buffers[2].partition(b"\0")[0].decode(errors="replace").strip()

    @property
    def channel_names(self) -> list[str]:
        """The log channels that the library offered at its first call."""
        count = int(np.clip(np.nan_to_num(self.swap[avrswap.LOG_COUNT]), 0, LOG_ROOM))
        labels = self._buffers[1].partition(b"\0")[0].decode(errors="replace").split(";")[:count]
        return [label.partition(":")[0].strip() for label in labels if ":" in label]

    def name_file(self, path: Path) -> None:
        """Name another input file from now on, as a host does for a checkpoint."""
        self._buffers[0] = bytearray(os.fsencode(path) + b"\0")
        self._arguments[2] = _ffi.from_buffer(self._buffers[0])
        self.swap[avrswap.IN_FILE_LENGTH] = len(self._buffers[0])

    def take(self, row: NDArray[np.float32]) -> None:
        """Copy what another host's first 128 records say of the turbine."""
        self.swap[_TURBINES_RECORDS] = row[_TURBINES_RECORDS]

    def call(self) -> int:
        """Call once and return aviFAIL."""
        self.fail[0] = 0
        self._entry(*self._arguments)
        self.running = self.fail[0] >= 0
        return int(self.fail[0])

    def finish(self) -> str:
        """Give the last call if the library is running, and return what it says then."""
        if not self.running:
            return ""
        self.swap[avrswap.STATUS] = -1
        said = self.message if self.call() else ""
        self.running = False
        return said

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: type | None, error: BaseException | None, trace: TracebackType | None) -> None:
        self.finish()
        _ffi.dlclose(self._library)
