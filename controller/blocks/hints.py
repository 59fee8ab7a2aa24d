"""What a kernel may tell the compiler. It changes the time that a step takes, and never the result."""

from typing import Any

import numpy as np
from llvmlite import ir
from numba.core import cgutils, types
from numba.extending import lower_builtin, type_callable

unsigned = np.uint64  # for an index that is never negative, which spares the test for one from the end


def seldom() -> None:
    """Mark a branch that few steps take, or few turbines. Its code is laid out of the usual step's way."""


type_callable(seldom)(lambda context: lambda: types.none)


@lower_builtin(seldom)  # type: ignore[untyped-decorator]
def _mark_cold(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    nothing = cgutils.get_or_insert_function(builder.module, ir.FunctionType(ir.VoidType(), []), "llvm.sideeffect")
    set.add(builder.call(nothing, []).attributes, "cold")  # llvmlite's own list of a call's attributes lacks it
    return context.get_dummy_value()
