import numpy as np
import pytest
from scipy.interpolate import RegularGridInterpolator

from rotorloop.blocks import coleman, scalar, surface, table
from rotorloop.blocks.declare import Field, Vector, allocate


def vector(values):
    record = np.zeros(1, Field(kind=Vector, capacity=16).dtype)[0]
    record["count"], record["values"][: len(values)] = len(values), values
    return record


def test_table_equals_numpy_wherever_the_cursor_was():
    random = np.random.default_rng(1)
    axis, values, cursor = np.sort(random.uniform(0, 10, 9)), random.standard_normal(9), allocate(table.Cursor)
    for x in random.uniform(-2, 12, 300):
        table.locate(cursor, vector(axis), x)
        assert table.read(cursor, values) == pytest.approx(np.interp(x, axis, values))


def test_surface_and_its_slope_equal_scipy():
    random = np.random.default_rng(2)
    rows, columns, values = np.arange(5.0) ** 2, np.arange(7.0) ** 1.5, random.standard_normal((5, 7))
    expected, row, column = (
        RegularGridInterpolator((rows, columns), values),
        allocate(table.Cursor),
        allocate(table.Cursor),
    )
    for y, x in random.uniform(0, 14, (100, 2)):
        table.locate(row, vector(rows), y)
        table.locate(column, vector(columns), x)
        slope = (expected((y, x + 1e-7)) - expected((y, x))) / 1e-7
        assert surface.read(row, column, vector(columns), values.ravel()) == pytest.approx(
            (float(expected((y, x))), slope), abs=1e-6
        )


def test_coleman_is_the_discrete_fourier_transform_and_inverts():
    values, back = np.array([3.0, -1.0, 0.5]), np.zeros(3)
    assert coleman.phasor(values) == pytest.approx(np.fft.fft(values)[1] * 2 / 3)
    coleman.spread(coleman.mean(values), coleman.phasor(values), back)
    np.testing.assert_allclose(back, values)


def test_phasor_of_any_wrapped_angle_equals_the_exponential():
    for angle in [*np.random.default_rng(3).uniform(-1e4, 1e4, 2000), np.pi, -np.pi, -12.55]:
        assert abs(scalar.unit_phasor(scalar.wrap(angle)) - np.exp(1j * angle)) < 1e-10


def test_clamp_turns_nan_into_a_bound():
    assert scalar.clamp(np.nan, -1.0, 2.0) == -1.0
