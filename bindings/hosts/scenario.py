"""One run as any host can be told it: the wind, the sea, the turbine's start, and what fails."""

import math
from dataclasses import dataclass

from rotorloop.simulation.gusts import Gust

FEATHERED = math.pi / 2


@dataclass(frozen=True)
class Scenario:
    """All in SI, with angles positive to the left, looking downwind."""

    wind: float
    seconds: float
    start_speed: float
    start_pitch: float
    sigma: float = 0.0  # of the turbulence along the wind
    seed: int = 1
    lateral: bool = False  # whether the built-in plant's turbulence has a lateral part; TurbSim's always has
    field_seconds: float = 0.0  # a longer field than the run needs, so that several runs share it
    shear: float = 0.2
    upflow: float = 0.0
    gust: Gust | None = None
    heading: float = 0.0  # of the wind, from the tower's x axis
    yaw_error: float = 0.0
    azimuth: float = 0.0
    sea: tuple[float, float, float] | None = None  # significant height, peak period, and direction from the wind's
    faults: tuple[str, ...] = ()  # spelled as for `injection`
    parked: bool = False  # throughout, so that the air needs no wake and no dynamic stall

    @property
    def nacelle(self) -> float:
        return math.remainder(self.heading - self.yaw_error, 2 * math.pi)
