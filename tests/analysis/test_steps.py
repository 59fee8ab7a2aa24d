import math

import numpy as np
import pytest

from rotorloop.analysis import steps
from rotorloop.bindings.reports import stability_plots
from rotorloop.linear.system import transfer
from rotorloop.review.as_filed import AsFiled
from rotorloop.review.loops import review
from tests.support import MACHINE, between, run_in, wind_history


def test_a_second_order_lag_overshoots_and_a_first_order_one_settles_as_in_closed_form():
    step = steps.response(transfer([4], [1, 2 * 0.3 * 2, 4], "u", "y"), "u", 2.0, 20)
    assert step.peak("y") == pytest.approx(2 + 2 * math.exp(-0.3 * math.pi / math.sqrt(1 - 0.3**2)), rel=1e-4)
    lag = transfer([1], [2, 1], "u", "y")
    assert steps.response(lag, "u", 1.0, 30).settling_time("y") == pytest.approx(2 * math.log(20), abs=0.03)
    assert steps.response(lag, "u", 1.0, 3).settling_time("y") == math.inf


def test_the_responses_are_those_of_the_library_on_the_plant_and_the_phase_is_drawn(tuned):
    d = AsFiled(MACHINE, tuned, 0.05)
    found = review(d, *d.settle(18))
    run = run_in(tuned, wind_history([0, 40, 40.1], [17.5, 17.5, 18.5], shear=0), 75, dt=0.05)
    wind, reference = found.steps["wind"], found.steps["reference"]
    rise = (between(run, "GenSpeed", 40) - between(run, "GenSpeed", 30, 40).mean()) * math.pi / 30
    linear = np.interp(between(run, "Time", 40) - 40.05, wind.time, wind.outputs["generator_speed"])
    assert np.abs(rise - linear).max() < 0.15 * wind.peak("generator_speed")
    assert reference.outputs["generator_speed"][-1] == pytest.approx(0.01 * 12.1 * 97 * math.pi / 30, rel=0.01)

    loop = found.loops["collective pitch"]
    hertz, degrees = stability_plots.loop("collective pitch", [found]).axes[2].lines[0].get_data()
    assert np.interp(loop.crossover / (2 * math.pi), hertz, degrees) == pytest.approx(
        math.degrees(loop.phase) - 180, abs=1
    )
