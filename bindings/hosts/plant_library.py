"""The closed loop as a library with a C entry. Unlike Numba's cache, that suits any Python and any processor."""

from collections.abc import Sequence
from functools import cache
from pathlib import Path
from typing import Any

import cffi
import numba
import numpy as np
from numba.core import cgutils
from numba.extending import intrinsic
from numpy.typing import NDArray

from rotorloop import prebuilt
from rotorloop.bindings.hosts import closed_loop
from rotorloop.bindings.hosts.closed_loop import Clock
from rotorloop.bindings.library import emission
from rotorloop.blocks.declare import Array, array, dtype_of, state
from rotorloop.blocks.jit import OPTIONS, sources_key
from rotorloop.simulation.aerodynamics import Grid
from rotorloop.simulation.model import Model, Plant
from rotorloop.toolchain import Target, link, resolve

ENTRY, _MODULE = "rl_plant_run", "bindings.hosts.plant_library"
_ARRAYS = (np.float32, np.float64, np.float64, np.float64, np.float32, np.intc, np.float64)  # as `_entry` takes them

_ffi: Any = cffi.FFI()
# Numba's own convention, which reports an exception without calling Python.
_ffi.cdef(f"int {ENTRY}(int64_t *result, void **exception{', void *' * (4 + len(_ARRAYS))});")


@state
class Call:
    """The arrays' shapes, and the other whole numbers."""

    grid: list[int] = array(3)
    direction: int
    flutter: int
    waves: list[int] = array(2)
    swap: int
    rows: list[int] = array(2)
    addresses: list[int] = array(6)
    last_step: int


def _as_array(context: Any, pointer: Any, shape: Any) -> Any:
    """As `numba.carray`, which needs Numba's runtime."""
    kind = numba.types.Array(pointer.dtype, shape.count, "C")

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        lengths = cgutils.unpack_tuple(builder, arguments[1])
        strides = [size := context.get_constant(numba.intp, pointer.dtype.bitwidth // 8)]
        for length in lengths[:0:-1]:
            strides.insert(0, builder.mul(strides[0], length))
        made = context.make_array(kind)(context, builder)
        context.populate_array(made, data=arguments[0], shape=lengths, strides=strides, itemsize=size, meminfo=None)
        return made._getvalue()

    return kind(pointer, shape), generate


_view: Any = intrinsic(_as_array)


def _entry(
    m: Model, s: Plant, clock: Clock, call: Call,
    grid: Any, direction: Any, flutter: Any, waves: Any, swap: Any, fail: Any, rows: Any,
) -> bool:  # fmt: skip
    at = call.addresses
    return closed_loop.run(
        m,
        s,
        clock,
        _view(grid, (call.grid[0], call.grid[1], call.grid[2])),
        _view(direction, (call.direction,)),
        _view(flutter, (call.flutter,)),
        _view(waves, (call.waves[0], call.waves[1])),
        (at[0], at[1], at[2], at[3], at[4], at[5]),
        _view(swap, (call.swap,)),
        _view(fail, (np.int64(1),)),
        _view(rows, (call.rows[0], call.rows[1])),
        call.last_step,
    )


def _translated() -> Any:
    records = [numba.from_dtype(dtype_of(kind)) for kind in (Model, Plant, Clock, Call)]
    pointers = [numba.types.CPointer(numba.from_dtype(np.dtype(kind))) for kind in _ARRAYS]
    signature = numba.int64(*records, *pointers)
    function = numba.njit(signature, **OPTIONS, no_cpython_wrapper=True, no_cfunc_wrapper=True)(_entry)
    (result,) = function.overloads.values()
    return emission.isolated(result.library.get_llvm_str(), result.fndesc.llvm_func_name, ENTRY)


def _make(path: Path, target: Target | None) -> None:
    code = emission.bitcode(f"plant-{sources_key(_MODULE)}", _translated)
    link(path, (), {"plant.o": emission.emitted(code, resolve(target))}, [ENTRY], (), target)


def recipe() -> prebuilt.Recipe:
    return prebuilt.Recipe(prebuilt.name_of("plant", [_MODULE]), _make)


@cache
def _library() -> Any:
    return _ffi.dlopen(str(recipe().built()))


def _memory_of(record: Any, kind: type) -> Any:
    assert record.dtype == dtype_of(kind)
    return _ffi.cast("void *", record.__array_interface__["data"][0])


def run(
    m: Any, s: Any, clock: Any, weather: tuple[Grid, Array, Array, Array], addresses: Sequence[int],
    swap: NDArray[np.float32], fail: NDArray[np.intc], rows: Array, last_step: int,
) -> bool:  # fmt: skip
    """As `closed_loop.run`, and without Python's lock. `weather` holds its grid, direction, flutter and waves."""
    grid, direction, flutter, waves = read = [np.ascontiguousarray(*x) for x in zip(weather, _ARRAYS, strict=False)]
    arrays = (*read, swap, fail, rows)
    assert all(given.dtype == kind for given, kind in zip(arrays, _ARRAYS, strict=True))
    shapes = (*grid.shape, *direction.shape, *flutter.shape, *waves.shape, *swap.shape, *rows.shape)
    call = np.array([*shapes, *addresses, last_step], np.uint64)
    assert call.nbytes == dtype_of(Call).itemsize
    records = _memory_of(m, Model), _memory_of(s, Plant), _memory_of(clock, Clock)
    result, exception = _ffi.new("int64_t *"), _ffi.new("void **")
    if getattr(_library(), ENTRY)(result, exception, *records, *map(_ffi.from_buffer, (call, *arrays))):
        raise RuntimeError("the built-in plant raised an exception")
    return bool(result[0])
