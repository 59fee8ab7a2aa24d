"""Declaring a parameter that is a table over the one scheduling axis."""

from typing import Any

from rotorloop.blocks.declare import quantity

POINTS = 24


def scheduled(unit: str, *, doc: str, **rules: Any) -> Any:
    return quantity(unit, doc=doc, capacity=POINTS, like=("schedule.pitch_deg",), **rules)
