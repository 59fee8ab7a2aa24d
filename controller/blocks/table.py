"""Linear interpolation in tables, held constant beyond their ends."""

from rotorloop.blocks.declare import Array, Vector, state
from rotorloop.blocks.hints import seldom, unsigned
from rotorloop.blocks.jit import kernel
from rotorloop.blocks.scalar import clamp


@state
class Cursor:
    """A place on an axis. It is kept between steps, since a search from the last place usually ends at once."""

    index: int
    fraction: float


@kernel
def _search(axis: Vector, index: int, value: float) -> int:
    last = axis.count - 2
    index = min(max(index, 0), last)
    while index > 0 and value < axis.values[index]:
        index -= 1
    while index < last and value > axis.values[index + 1]:
        index += 1
    return index


@kernel
def ends(s: Cursor, values: Array) -> tuple[float, float]:
    """Return the values on either side of the cursor."""
    return values[unsigned(s.index)], values[unsigned(s.index + 1)]


@kernel
def locate(s: Cursor, axis: Vector, value: float) -> None:
    """Move the cursor to `value` on an increasing axis of at least two points."""
    if 0 <= s.index < axis.count - 1:
        left, right = ends(s, axis.values)
        if left <= value <= right:
            s.fraction = min(1.0, (value - left) * (1 / (right - left)))  # the division need not wait for the value
            return
    seldom()
    s.index = _search(axis, s.index, value)
    left = axis.values[s.index]
    s.fraction = clamp((value - left) / (axis.values[s.index + 1] - left), 0.0, 1.0)


@kernel
def read(s: Cursor, values: Array) -> float:
    left, right = ends(s, values)
    return left + s.fraction * (right - left)
