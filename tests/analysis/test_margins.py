import math

import control
import numpy as np
import pytest

from rotorloop.analysis.margins import loop_gain, margins
from rotorloop.analysis.modes import modes
from rotorloop.linear.system import parallel, transfer


def loop(numerator, denominator):
    return loop_gain(transfer(numerator, denominator, "u", "y"), transfer([-1e4], [1, 1e4], "y", "u"), [])


def test_a_third_order_lag_has_its_closed_form_margins():
    m = margins(loop([2], [1, 3, 3, 1]))
    crossover = math.sqrt(2 ** (2 / 3) - 1)
    assert (m.unstable_gain, m.unstable_frequency) == pytest.approx((4, math.sqrt(3)), rel=2e-3)
    assert (m.phase, m.crossover) == pytest.approx((math.pi - 3 * math.atan(crossover), crossover), rel=1e-3)
    assert m.lower_gain is None


@pytest.mark.parametrize(("numerator", "denominator"), [([25], [1, 10, 10, 10]), ([0.03], [1, 0.04, 4, 0])])
def test_the_disk_margin_is_python_controls(numerator, denominator):
    m = margins(loop(numerator, denominator))
    disk, gain, phase = control.disk_margins(control.tf(numerator, denominator), np.linspace(1, 3, 4001))
    assert (m.disk, 20 * math.log10(m.disk_gain), math.degrees(m.disk_phase)) == pytest.approx(
        (disk, gain, phase), 2e-3
    )


def test_a_conditionally_stable_loop_has_a_lower_limit():
    """s^3 + k (s + 1)^2 is stable for k above 1/2."""
    m = margins(loop([2, 4, 2], [1, 0, 0, 0]))
    assert m.lower_gain == pytest.approx(0.25, rel=2e-3)
    assert m.unstable_gain is None


def test_an_unstable_loop_has_no_margin_and_says_what_cures_it():
    m = margins(loop([16], [1, 3, 3, 1]))
    assert (m.phase, m.disk, m.modulus) == (0, 0, 0)
    assert m.unstable_gain == pytest.approx(0.5, rel=2e-3)


def test_two_channels_have_the_margins_of_the_weaker_and_other_loops_count():
    plant = parallel([transfer([gain], [1, 3, 3, 1], f"u{gain}", f"y{gain}") for gain in (2, 4)])
    weak, strong = (transfer([-1e4], [1, 1e4], f"y{gain}", f"u{gain}") for gain in (2, 4))
    both, alone = margins(loop_gain(plant, parallel([weak, strong]), [])), margins(loop([4], [1, 3, 3, 1]))
    assert (both.unstable_gain, both.phase, both.disk) == pytest.approx((2, alone.phase, alone.disk), rel=2e-3)
    assert margins(loop_gain(plant, weak, [weak])).unstable_gain == pytest.approx(3, rel=2e-3)


def test_modes_are_named_whatever_the_states_units():
    a = np.array([[0, 1, 0], [-4, -0.4, 0.01], [0.01, 0, -7]])
    units = np.array([1, 1e-6, 1e9])
    swing, lag = modes(a * units / units[:, None], ["tower", "tower", "filter"])
    assert (swing.part, lag.part) == ("tower", "filter")
    assert (abs(swing.pole), swing.damping, lag.damping) == pytest.approx((2, 0.1, 1), rel=1e-3)
