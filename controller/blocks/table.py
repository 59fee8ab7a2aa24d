"""Linear interpolation in tables, held constant beyond their ends."""

from rotorloop.blocks.declare import Array, Vector, state
from rotorloop.blocks.jit import kernel
from rotorloop.blocks.scalar import clamp


@state
class Cursor:
    """A place on an axis. It is kept between steps, since a search from the last place usually ends at once."""

    index: int
    fraction: float


@kernel
def locate(s: Cursor, axis: Vector, value: float) -> None:
    """Move the cursor to `value` on an increasing axis of at least two points."""
    last = axis.count - 2
    index = min(max(s.index, 0), last)
    while index > 0 and value < axis.values[index]:
        index -= 1
    while index < last and value > axis.values[index + 1]:
        index += 1
    left = axis.values[index]
    s.index = index
    s.fraction = clamp((value - left) / (axis.values[index + 1] - left), 0.0, 1.0)


@kernel
def read(s: Cursor, values: Array) -> float:
    left: float = values[s.index]
    right: float = values[s.index + 1]
    return left + s.fraction * (right - left)
