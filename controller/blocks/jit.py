"""Compiling kernels. Without Numba's runtime an allocation fails at compile time; `fastmath` would drop NaN checks."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from llvmlite import ir
from numba.core import cgutils
from numba.extending import intrinsic

from rotorloop.blocks.declare import dtype_of
from rotorloop.cache import subfolder
from rotorloop.sources import fingerprint

Function = TypeVar("Function", bound=Callable[..., Any])
OPTIONS = {"_nrt": False, "error_model": "numpy"}


def kernel(function: Function) -> Function:
    """Compile a function of records and scalars."""
    return cast(Function, numba.njit(**OPTIONS, no_cfunc_wrapper=True, forceinline=True)(function))


def checked_kernel(function: Function) -> Function:
    """The same, but an index beyond an array's end raises, and so does not reach the host's memory."""
    return cast(Function, numba.njit(**OPTIONS, no_cfunc_wrapper=True, forceinline=True, boundscheck=True)(function))


def record_at(kind: type) -> Callable[[Any, int], Any]:
    """Return a function, for kernels, that gives the record of this `kind` at a byte offset into another."""
    inner = numba.from_dtype(dtype_of(kind))

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        first_byte = builder.bitcast(arguments[0], ir.IntType(8).as_pointer())
        return builder.bitcast(builder.gep(first_byte, [arguments[1]]), context.get_value_type(inner))

    return cast(Callable[[Any, int], Any], intrinsic(lambda context, outer, offset: (inner(outer, offset), generate)))


def _call_address(context: Any, address: Any, records: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        pointer = ir.IntType(8).as_pointer()
        results = [builder.bitcast(cgutils.alloca_once(builder, pointer), pointer) for _ in ("value", "exception")]
        given = [builder.bitcast(builder.extract_value(arguments[1], i), pointer) for i in range(records.count)]
        kind = ir.FunctionType(ir.IntType(32), [pointer] * (len(results) + len(given)))
        return builder.call(builder.inttoptr(arguments[0], kind.as_pointer()), [*results, *given])

    return numba.int32(address, records), generate


_call_kernel = intrinsic(_call_address)
_RETURNED, _RETURNED_NONE = 0, -2  # of Numba's calling convention


@kernel
def call_kernel(address: int, records: tuple[Any, ...]) -> bool:
    """Call a kernel that was compiled apart. Returns False if it raised."""
    status: int = _call_kernel(address, records)
    return status in (_RETURNED, _RETURNED_NONE)


def sources_key(*modules: str) -> str:
    return fingerprint(modules, numba.__version__)


def cached_kernel(function: Function) -> Function:
    """Compile a kernel that Python calls, and keep it on disk until its module changes, or one that this imports.

    Numba's own cache watches only the function's file, and would miss a change in what the function calls.
    """
    users_folder, module = numba.config.CACHE_DIR, function.__module__.removeprefix("rotorloop.")
    numba.config.CACHE_DIR = str(subfolder(f"numba-{sources_key(module)}"))
    try:
        return cast(Function, numba.njit(**OPTIONS, cache=True, nogil=True)(function))
    finally:
        numba.config.CACHE_DIR = users_folder
