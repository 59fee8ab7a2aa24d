"""Up to eight numbers that a kernel works on at once, in the processor's vector registers.

Lanes take + - * /, comparisons, `abs`, `min`, `max`, `math.sqrt` and `math.copysign`, with each other or with a number.
Each lane gets just what that number alone would, on any processor. `some` and `where` take plain flags too, so one
kernel can serve both a number and lanes. The functions here exist only inside kernels.
"""

import math
import operator
from collections.abc import Callable
from functools import partial, reduce
from typing import Any, TypeAlias, TypeVar

from llvmlite import ir
from numba.core import cgutils, types
from numba.core.types.misc import VarArg
from numba.core.typing.templates import AbstractTemplate, infer_global
from numba.extending import lower_builtin, models, register_model

from rotorloop.blocks.declare import Array

Lanes: TypeAlias = float  # to a type checker; and a comparison's flags are a bool
Function = TypeVar("Function", bound=Callable[..., Any])
_INDEX = ir.IntType(32)


class _Lanes(types.Type):
    """The register's width is a power of two. What lies beyond `count` is never looked at."""

    def __init__(self, count: int, flags: bool = False) -> None:
        self.count, self.width = count, 1 << (count - 1).bit_length()
        self.vector = ir.VectorType(ir.IntType(1) if flags else ir.DoubleType(), self.width)
        super().__init__(f"{'flags' if flags else 'lanes'}{count}")


register_model(_Lanes)(lambda manager, kind: models.PrimitiveModel(manager, kind, kind.vector))


def _typed(function: Any, result: Callable[..., Any]) -> None:
    """`result` gives the type that `function` returns for the types of its arguments, or None if they are not its."""

    def generic(self: Any, kinds: Any, keywords: Any) -> Any:
        return (found := result(*kinds)) and found(*kinds)

    members = {"key": function, "generic": generic}
    infer_global(function, types.Function(type("Template", (AbstractTemplate,), members)))


def _made_by(generate: Callable[..., Any], result: Callable[..., Any]) -> Callable[[Function], Function]:
    def declare(function: Function) -> Function:
        _typed(function, result)
        lower_builtin(function, VarArg(types.Any))(generate)
        return function

    return declare


def _among(*kinds: Any) -> Any:
    return next((kind for kind in kinds if isinstance(kind, _Lanes)), None)


def _counted(first: Any, count: Any) -> _Lanes | None:
    return _Lanes(count.literal_value) if isinstance(count, types.IntegerLiteral) else None


def _packed(builder: Any, kind: _Lanes, numbers: list[Any]) -> Any:
    vector = kind.vector(None)
    for i, number in enumerate(numbers):
        vector = builder.insert_element(vector, number, _INDEX(i))
    return vector


def _picked(builder: Any, vector: Any, places: list[int]) -> Any:
    return builder.shuffle_vector(vector, vector, ir.VectorType(_INDEX, len(places))([*map(_INDEX, places)]))


def _operands(context: Any, builder: Any, kinds: Any, values: Any, like: _Lanes | None) -> list[Any]:
    """A number goes into every lane."""

    def operand(kind: Any, value: Any) -> Any:
        if isinstance(kind, _Lanes):
            return value
        number = context.cast(builder, value, kind, types.float64)
        return _picked(builder, _packed(builder, _Lanes(like.count), [number]), [0] * like.width) if like else number

    return [*map(operand, kinds, values)]


def _extend(function: Any, arguments: int, generate: Callable[..., Any], flags: bool = False) -> None:
    """Let one of Python's operators or functions take lanes."""

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return generate(builder, *_operands(context, builder, signature.args, values, _among(*signature.args)))

    _typed(function, lambda *kinds: (like := _among(*kinds)) and _Lanes(like.count, flags))
    for kinds in [(_Lanes,)] if arguments == 1 else [(_Lanes, _Lanes), (_Lanes, types.Number), (types.Number, _Lanes)]:
        lower_builtin(function, *kinds)(lower)


def _lesser(builder: Any, first: Any, second: Any) -> Any:
    return builder.select(builder.fcmp_ordered("<", second, first), second, first)


def _llvm(name: str) -> Callable[..., Any]:
    def call(builder: Any, *values: Any) -> Any:
        vector = values[0].type
        kind = ir.FunctionType(vector, [vector] * len(values))
        return builder.call(cgutils.get_or_insert_function(builder.module, kind, f"{name}.v{vector.count}f64"), values)

    return call


for _name, _instruction in (("add", "fadd"), ("sub", "fsub"), ("mul", "fmul"), ("truediv", "fdiv")):
    for _operator in (_name, f"i{_name}"):
        _extend(getattr(operator, _operator), 2, getattr(ir.IRBuilder, _instruction))
for _name, _sign in (("lt", "<"), ("le", "<="), ("gt", ">"), ("ge", ">=")):
    _extend(getattr(operator, _name), 2, lambda b, x, y, sign=_sign: b.fcmp_ordered(sign, x, y), flags=True)
_extend(min, 2, _lesser)
_extend(max, 2, lambda b, x, y: b.select(b.fcmp_ordered(">", y, x), y, x))
_extend(operator.neg, 1, ir.IRBuilder.fneg)
_extend(abs, 1, _llvm("llvm.fabs"))
_extend(math.sqrt, 1, _llvm("llvm.sqrt"))
_extend(math.copysign, 2, _llvm("llvm.copysign"))


def _places(context: Any, builder: Any, kind: Any, values: Any, count: int) -> list[Any]:
    view = context.make_array(kind)(context, builder, values)
    indices = (context.get_constant(types.intp, i) for i in range(count))
    return [cgutils.get_item_pointer(context, builder, kind, view, [index]) for index in indices]


def _of(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    return _packed(builder, signature.return_type, _operands(context, builder, signature.args, values, None))


def _same(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    return _operands(context, builder, signature.args[:1], values, signature.return_type)[0]


def _load(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    places = _places(context, builder, signature.args[0], values[0], signature.return_type.count)
    return _packed(builder, signature.return_type, [*map(builder.load, places)])


def _store(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    for i, place in enumerate(_places(context, builder, signature.args[0], values[0], signature.args[1].count)):
        builder.store(builder.extract_element(values[1], _INDEX(i)), place)
    return context.get_dummy_value()


def _total(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    pairs = [_picked(builder, values[0], [i, i + 1]) for i in range(0, signature.args[0].count, 2)]
    while len(pairs) > 1:
        pairs.append(builder.fadd(pairs.pop(), pairs.pop()))
    return builder.fadd(*(builder.extract_element(pairs[0], _INDEX(i)) for i in range(2)))


def _least(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    each = (builder.extract_element(values[0], _INDEX(i)) for i in range(signature.args[0].count))
    return reduce(partial(_lesser, builder), each)


def _bits(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    kind, word = _among(*signature.args) or _Lanes(1), ir.IntType(64)
    return builder.and_(builder.zext(builder.bitcast(values[0], ir.IntType(kind.width)), word), word(2**kind.count - 1))


def _some(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    return cgutils.is_true(builder, _bits(context, builder, signature, values))


def _where(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    choices = _operands(context, builder, signature.args[1:], values[1:], _among(*signature.args))
    return builder.select(values[0], *choices)


@_made_by(_of, lambda *numbers: _Lanes(len(numbers)))
def of(*numbers: float) -> Lanes:
    raise NotImplementedError


@_made_by(_same, _counted)
def same(number: float, count: int) -> Lanes:
    """Return a number in `count` lanes, which must be a constant."""
    raise NotImplementedError


@_made_by(_load, _counted)
def load(values: Array, count: int) -> Lanes:
    """Return the first values. Their `count` must be a constant."""
    raise NotImplementedError


@_made_by(_store, lambda values, lanes: types.none)
def store(values: Array, lanes: Lanes) -> None:
    raise NotImplementedError


@_made_by(lambda context, builder, signature, values: builder.extract_element(*values), lambda *kinds: types.float64)
def lane(lanes: Lanes, index: int) -> float:
    raise NotImplementedError


@_made_by(_total, lambda lanes: None if lanes.count % 2 else types.float64)
def total(lanes: Lanes) -> float:
    """Return the sum of an even number of lanes."""
    raise NotImplementedError


@_made_by(_least, lambda lanes: types.float64)
def least(lanes: Lanes) -> float:
    raise NotImplementedError


@_made_by(_bits, lambda flags: types.int64)
def bits(flags: bool) -> int:
    """Return a bit for each lane whose flag is set."""
    raise NotImplementedError


@_made_by(_some, lambda flags: types.boolean)
def some(flags: bool) -> bool:
    raise NotImplementedError


@_made_by(_where, lambda *kinds: _Lanes(like.count) if (like := _among(*kinds)) else types.float64)
def where(flags: bool, then: Lanes, otherwise: Lanes) -> Lanes:
    raise NotImplementedError
