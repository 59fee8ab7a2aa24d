"""Bilinear interpolation in a table of two axes, with the slope along its rows."""

from rotorloop.blocks.declare import Array, Vector
from rotorloop.blocks.jit import kernel
from rotorloop.blocks.table import Cursor


@kernel
def read(row: Cursor, column: Cursor, columns: Vector, values: Array) -> tuple[float, float]:
    """Return the value, and its slope along the `columns` axis, from a table that is stored row by row."""
    at = row.index * columns.count + column.index
    below = at + columns.count
    left = values[at] + row.fraction * (values[below] - values[at])
    right = values[at + 1] + row.fraction * (values[below + 1] - values[at + 1])
    span = columns.values[column.index + 1] - columns.values[column.index]
    return left + column.fraction * (right - left), (right - left) / span
