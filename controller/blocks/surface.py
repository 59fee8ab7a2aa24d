"""Bilinear interpolation in a table of two axes, with the slope along its rows."""

from rotorloop.blocks import table
from rotorloop.blocks.declare import Array, Vector
from rotorloop.blocks.hints import unsigned
from rotorloop.blocks.jit import kernel
from rotorloop.blocks.lanes import Lanes
from rotorloop.blocks.table import Cursor


@kernel
def sides(row: Cursor, column: Cursor, columns: Vector, values: Array, down: Lanes) -> tuple[Lanes, Lanes]:
    """Return the values on the left and right side of the cursors' cell, at the fraction `down` from its first row."""
    at = row.index * columns.count + column.index
    below = at + columns.count
    left, right = values[unsigned(at)], values[unsigned(at + 1)]
    return left + down * (values[unsigned(below)] - left), right + down * (values[unsigned(below + 1)] - right)


@kernel
def read(row: Cursor, column: Cursor, columns: Vector, values: Array) -> tuple[float, float]:
    """Return the value, and its slope along the `columns` axis, from a table that is stored row by row."""
    left, right = sides(row, column, columns, values, row.fraction)
    first, second = table.ends(column, columns.values)
    return left + column.fraction * (right - left), (right - left) * (1 / (second - first))
