"""The set-points of a farm controller that speaks ROSCO's ZeroMQ protocol. The shim writes them before a step."""

from rotorloop.blocks import table
from rotorloop.blocks.declare import Array, Vector, array, parameters, quantity, state
from rotorloop.blocks.jit import kernel
from rotorloop.blocks.scalar import clamp, wrap
from rotorloop.blocks.table import Cursor
from rotorloop.law import Additions
from rotorloop.loops.ratings import NO_PITCH, RatingsState
from rotorloop.loops.setpoints import MOST_POWER, MOST_SPEED

POINTS = 64


@parameters
class ZmqRatings:
    """Obeys the ratings that come through [zmq]. They change no faster than setpoints.rate."""

    enabled: bool = quantity(default=False, doc="Whether to")
    pitch_rating: Vector = quantity(
        low=0, high=10, capacity=POINTS, least=2, increasing=True, default=[0, 1], doc="Values of ZMQ_R_Pitch"
    )
    least_pitch: Vector = quantity(
        "deg", low=NO_PITCH, high=90, capacity=POINTS, like=("pitch_rating",), default=[NO_PITCH], doc="At each"
    )


@state
class OrdersState:
    """The numbers are finite, follow each other, and stay in force until the next ones come."""

    given: bool
    heading_offset: float  # where the nacelle is to point, anticlockwise from the wind; the yaw error is its opposite
    pitch_offset: Array = array(3)
    speed_rating: float  # shares of rated
    torque_rating: float
    pitch_rating: float
    cursor: Cursor


@kernel
def rate(p: ZmqRatings, s: OrdersState, to: RatingsState, holds_torque: bool) -> None:
    """The torque's rating is one of the power where that is what is held above rated, as in ROSCO."""
    speed, torque = clamp(s.speed_rating, 0.0, MOST_SPEED), clamp(s.torque_rating, 0.0, MOST_POWER)
    to.speed *= speed
    to.power *= torque * speed if holds_torque else torque
    table.locate(s.cursor, p.pitch_rating, s.pitch_rating)
    to.least_pitch = max(to.least_pitch, table.read(s.cursor, p.least_pitch.values))


@kernel
def add(s: OrdersState, to: Additions, blades: int, individual: bool, generating: bool) -> None:
    """Add the offsets to what the laws ask for. A host with collective pitch takes that of blade 1, as from ROSCO."""
    to.yaw_offset -= wrap(s.heading_offset)
    if not generating:
        return
    first, second, third = s.pitch_offset[0], s.pitch_offset[1], s.pitch_offset[2]
    if not individual:
        second = third = first
    elif blades == 2:
        second = third = 0.25 * first + 0.75 * second  # three whose mean, and whose first, are those of the pair
    to.blade_pitch[0] += first
    to.blade_pitch[1] += second
    to.blade_pitch[2] += third
