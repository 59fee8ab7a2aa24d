"""The speed and power that the loops aim for, as shares of rated: derating, and the ramps of a start and a stop."""

from rotorloop.blocks.declare import channel, parameters, quantity, state
from rotorloop.blocks.hints import seldom
from rotorloop.blocks.jit import kernel
from rotorloop.blocks.scalar import clamp

MOST_POWER, MOST_SPEED = 1.5, 1.2
LEAST_POWER, LEAST_SPEED = 1e-4, 0.01  # the loops divide by them
LEAST_ORDER = 0.01  # of a host's or a farm's power


@parameters
class Setpoints:
    """Derating, and a boost. The torque stays within `torque`, so a lower speed lowers the power too."""

    power: float = quantity(low=0.01, high=MOST_POWER, default=1, doc="Share of rated power to produce at most")
    speed: float = quantity(low=0.1, high=MOST_SPEED, default=1, doc="Share of rated speed to run at most")
    torque: float = quantity(
        low=1, high=10, default=1, doc="Share of rated torque to use at most, or that of the power if it is more"
    )
    from_host: bool = quantity(
        default=False, doc="Also obey the host's demanded power (record 13) where it is positive"
    )
    rate: float = quantity("1/s", low=1e-4, high=100, default=0.05, doc="Fastest change of either share")


@state
class SetpointsState:
    power_setpoint: float = channel("-", "Share of rated power that is aimed for")
    speed_setpoint: float = channel("-", "Share of rated speed that is aimed for")
    wanted_power: float
    wanted_speed: float


@kernel
def want(p: Setpoints, s: SetpointsState, power: float, speed: float, host_share: float, farm_share: float) -> None:
    """Set the shares to head for: the file's times `power` and `speed`, or the host's or the farm's power if less."""
    allowed = p.power * power
    if p.from_host and host_share > 0:
        seldom()
        allowed = min(allowed, max(host_share, LEAST_ORDER))
    if farm_share > 0:
        seldom()
        allowed = min(allowed, max(farm_share, LEAST_ORDER))
    s.wanted_power = clamp(allowed, LEAST_POWER, MOST_POWER)
    s.wanted_speed = clamp(p.speed * speed, LEAST_SPEED, MOST_SPEED)


@kernel
def step(p: Setpoints, s: SetpointsState, speed: float, speed_rate: float, dt: float) -> None:
    """Move the power towards its wanted share, and the speed towards `speed` at `speed_rate`."""
    s.power_setpoint += clamp(s.wanted_power - s.power_setpoint, -p.rate * dt, p.rate * dt)
    s.speed_setpoint += clamp(speed - s.speed_setpoint, -speed_rate * dt, speed_rate * dt)


@kernel
def start(s: SetpointsState) -> None:
    """Begin at what is wanted."""
    s.power_setpoint = s.wanted_power
    s.speed_setpoint = s.wanted_speed


@kernel
def hold(s: SetpointsState, power: float, speed: float) -> None:
    """Aim for these shares at once."""
    s.power_setpoint = max(power, LEAST_POWER)
    s.speed_setpoint = speed


@kernel
def take_over(s: SetpointsState, speed_share: float, least: float) -> None:
    """Go on from the speed that the rotor has."""
    s.speed_setpoint = clamp(speed_share, least, 1.0)
