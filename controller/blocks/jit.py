"""Compiling kernels. Without Numba's runtime an allocation fails at compile time; `fastmath` would drop NaN checks."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from llvmlite import ir
from numba.extending import intrinsic

from rotorloop.blocks.declare import dtype_of
from rotorloop.toolchain import cache_folder, fingerprint

Function = TypeVar("Function", bound=Callable[..., Any])
OPTIONS = {"_nrt": False, "error_model": "numpy"}


def kernel(function: Function) -> Function:
    """Compile a function of records and scalars."""
    return cast(Function, numba.njit(**OPTIONS, no_cfunc_wrapper=True, forceinline=True)(function))


def record_at(kind: type) -> Callable[[Any, int], Any]:
    """Return a function, for kernels, that gives the record of this `kind` at a byte offset into another."""
    inner = numba.from_dtype(dtype_of(kind))

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        first_byte = builder.bitcast(arguments[0], ir.IntType(8).as_pointer())
        return builder.bitcast(builder.gep(first_byte, [arguments[1]]), context.get_value_type(inner))

    return cast(Callable[[Any, int], Any], intrinsic(lambda context, outer, offset: (inner(outer, offset), generate)))


def sources_key(*modules: str) -> str:
    return fingerprint(("blocks", *modules), numba.__version__)


def cached_kernel(*modules: str) -> Callable[[Function], Function]:
    """Compile a kernel that Python calls, and keep it on disk until any of `modules` changes.

    Numba's own cache watches only the function's file, and would miss a change in what the function calls.
    """

    def decorate(function: Function) -> Function:
        users_folder = numba.config.CACHE_DIR
        numba.config.CACHE_DIR = str(cache_folder() / f"numba-{sources_key(*modules)}")
        try:
            return cast(Function, numba.njit(**OPTIONS, cache=True, nogil=True)(function))
        finally:
            numba.config.CACHE_DIR = users_folder

    return decorate
