"""The turbine's ratings and its operating mode."""

from enum import IntEnum

from rotorloop.blocks.declare import channel, parameters, quantity, state
from rotorloop.blocks.jit import kernel


class Mode(IntEnum):
    PRODUCTION = 0
    FEATHERING = 1


@parameters
class Ratings:
    """The turbine that this file was tuned for."""

    rated_power: float = quantity("W", low=1, high=1e9, doc="Rated electrical power")
    rated_speed: float = quantity("rpm", low=0.1, high=1e3, doc="Rated rotor speed")
    gear_ratio: float = quantity(low=0.1, high=1e3, doc="Generator speed over rotor speed")
    generator_efficiency: float = quantity(low=0.1, high=1, doc="Electrical power over the generator's shaft power")
    gearbox_efficiency: float = quantity(low=0.1, high=1, doc="The generator's shaft power over the rotor's")
    rotor_radius: float = quantity("m", low=0.1, high=1e3, doc="Distance from the rotor's apex to a blade tip")


@parameters
class Supervisor:
    """Operating modes."""

    blind_time: float = quantity(
        "s", low=0, high=60, default=1, doc="Time without any speed measurement after which the blades feather"
    )


@state
class SupervisorState:
    mode: int = channel("-", "Operating mode: 0 production, 1 feathering")
    blind_steps: int


@kernel
def step(p: Supervisor, s: SupervisorState, blind: bool, dt: float) -> None:
    """Without a speed nothing guards against overspeed, so feather until one returns."""
    s.blind_steps = s.blind_steps + 1 if blind else 0
    s.mode = Mode.FEATHERING.value if s.blind_steps * dt > p.blind_time else Mode.PRODUCTION.value
