import pytest

from rotorloop.turbine import operation
from rotorloop.turbine.turbine import machine_of
from tests.support import reference_turbine


def test_the_best_tip_speed_ratio_of_the_5_mw_deck_is_the_published_one(decks):
    """Jonkman et al. give 7.55. Capping the lift alone, and not the drag with it, gives 7.82, which costs power."""
    best = operation.optimum(machine_of(reference_turbine("5mw")), 0.0)
    assert best.tip_speed_ratio == pytest.approx(7.55, abs=0.12)
