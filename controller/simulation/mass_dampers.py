"""Tuned mass dampers on the built-in plant's tower top. Each is a mass on a spring and a dashpot, in one plane."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from rotorloop.blocks.declare import array, state
from rotorloop.blocks.jit import kernel
from rotorloop.files import InputError

MOST = 32


class Damper(NamedTuple):
    """`plane` is 0 for fore-aft and 1 for side-side."""

    plane: int
    mass: float
    stiffness: float
    damping: float


@state
class Mass:
    plane: int
    mass: float
    stiffness: float
    damping: float
    stroke: float  # from the nacelle
    rate: float


@state
class MassDampers:
    count: int
    masses: list[Mass] = array(MOST)


def fit(record: Any, dampers: Sequence[Damper]) -> None:
    if len(dampers) > MOST:
        raise InputError(f"the built-in plant takes at most {MOST} damper masses, not {len(dampers)}")
    record["count"] = len(dampers)
    for mass, damper in zip(record["masses"], dampers, strict=False):
        for name, value in damper._asdict().items():
            mass[name] = value


@kernel
def force(s: MassDampers, plane: int) -> float:
    """Return the force on the tower top."""
    total = 0.0
    for i in range(s.count):
        own = s.masses[i]
        if own.plane == plane:
            total += own.stiffness * own.stroke + own.damping * own.rate
    return total


@kernel
def advance(s: MassDampers, plane: int, acceleration: float, dt: float) -> None:
    """`acceleration` is the tower top's."""
    for i in range(s.count):
        own = s.masses[i]
        if own.plane == plane:
            pull = (own.stiffness * own.stroke + own.damping * own.rate) / own.mass
            own.rate -= dt * (acceleration + pull)
            own.stroke += dt * own.rate
