from dataclasses import replace

import pytest

from rotorloop.turbine import operation
from rotorloop.turbine.turbine import machine_of
from tests.support import reference_turbine


def test_the_best_tip_speed_ratio_of_the_5_mw_deck_is_the_published_one(decks):
    """Jonkman et al. give 7.55, from one polar. With the two of its unsteady airfoils, OpenFAST's lies near 7.2."""
    machine = machine_of(reference_turbine("5mw"))
    assert operation.optimum(machine, 0.0).tip_speed_ratio == pytest.approx(7.2, abs=0.12)
    best = operation.optimum(replace(machine, blade=replace(machine.blade, surplus=0 * machine.blade.surplus)), 0.0)
    assert best.tip_speed_ratio == pytest.approx(7.55, abs=0.12)
