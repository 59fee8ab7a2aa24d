"""Wind preview from a lidar's measuring points (Tong, section 5.4.3), and the pitch that it feeds forward.

Turbulence is taken as frozen: each reading waits in a queue until its air, carried by the mean wind, is `lead_time`
from the rotor. Only changes of the feed-forward pitch reach the speed loop, so a dropout leaves no bump.
"""

from rotorloop.blocks import biquad, table
from rotorloop.blocks.biquad import Biquad
from rotorloop.blocks.declare import Array, Vector, array, channel, parameters, quantity, state
from rotorloop.blocks.jit import kernel
from rotorloop.blocks.scalar import clamp, steps_in
from rotorloop.blocks.table import Cursor

POINTS, SLOTS, TABLE = 40, 256, 48
PERIOD = 0.1  # s, of a slot
CALMEST, STRONGEST = 0.1, 80.0  # m/s; a host marks a lost reading with NaN, zero or a negative number


@parameters
class Lidar:
    """Pitches ahead of the wind that a lidar on the nacelle sees coming."""

    enabled: bool = quantity(default=True, doc="Whether the lidar's records are read")
    beams: int = quantity(
        low=1, high=POINTS, default=5, doc="Points, evenly spaced on a circle, of the lidar that was tuned for"
    )
    radius: float = quantity("m", low=0, high=1e3, doc="Radius of that circle")
    distance: float = quantity("m", low=1, high=1e3, doc="Its distance ahead of the rotor")
    rotor_x: float = quantity("m", low=-1e3, high=1e3, doc="The hub's place along the x axis of the host's points")
    mean_time: float = quantity("s", low=1, high=1e4, default=120, doc="Time constant of the wind that carries gusts")
    lead_time: float = quantity("s", low=0, high=60, doc="How long before it reaches the rotor a reading is used")
    corner: float = quantity("Hz", low=0.001, high=5, doc="Corner of the filter that drops eddies the rotor misses")
    damping: float = quantity(low=0.1, high=10, doc="Damping ratio of that filter")
    wind: Vector = quantity("m/s", low=0, high=100, capacity=TABLE, least=2, increasing=True, doc="Previewed wind")
    pitch: Vector = quantity(
        "deg", low=-90, high=180, capacity=TABLE, like=("wind",), doc="Pitch to feed forward; only its changes count"
    )
    timeout: float = quantity("s", low=0.2, high=60, default=3, doc="Time without a new reading that ends the preview")


@state
class LidarState:
    count: int  # these three come from the host
    speed: Array = array(POINTS)
    x: Array = array(POINTS)
    previous: Array = array(POINTS)
    bias: Array = array(POINTS)  # of each point from the mean of all, which shear causes
    total: Array = array(SLOTS)
    weight: Array = array(SLOTS)
    head: int
    stride: int
    countdown: int
    samples: int
    silence: float  # the times since the last sound reading, the last new one, and the last arrival
    stillness: float
    wait: float
    carrying_wind: float
    arriving: float
    filter: Biquad
    cursor: Cursor
    lidar_valid: bool = channel("-", "1 while the lidar gives a preview")
    preview_wind: float = channel("m/s", "Filtered wind that the lidar sees reaching the rotor")
    preview_pitch: float = channel("rad", "Pitch fed forward for that wind")
    move: float


@kernel
def start(s: LidarState, dt: float) -> None:
    s.stride = steps_in(PERIOD, dt)


@kernel
def is_lost(p: Lidar, s: LidarState) -> bool:
    return s.silence > p.timeout


@kernel
def _is_sound(p: Lidar, s: LidarState, i: int) -> bool:
    return bool(CALMEST < s.speed[i] < STRONGEST and 0 <= p.rotor_x - s.x[i] < 1e4)


@kernel
def _enqueue(p: Lidar, s: LidarState, period: float) -> None:
    s.silence += period
    s.stillness += period
    mean, sound = 0.0, 0
    for i in range(s.count):
        if _is_sound(p, s, i):
            mean += s.speed[i] - s.bias[i]
            sound += 1
            s.silence = 0.0
            if s.speed[i] != s.previous[i]:
                s.previous[i], s.stillness = s.speed[i], 0.0
    if sound == 0 or s.stillness > p.timeout:  # a frozen lidar and a steady wind look alike, and need no preview
        return
    mean /= sound
    s.samples += 1
    share = max(period / p.mean_time, 1 / s.samples)
    s.carrying_wind += share * (mean - s.carrying_wind)
    for i in range(s.count):
        if _is_sound(p, s, i):
            s.bias[i] += share * (s.speed[i] - s.bias[i] - mean)
            delay = (p.rotor_x - s.x[i]) / max(s.carrying_wind, 1.0) - p.lead_time
            slot = (s.head + int(clamp(delay / period + 0.5, 0.0, SLOTS - 1.0))) % SLOTS
            s.total[slot] += s.speed[i] - s.bias[i]
            s.weight[slot] += 1


@kernel
def _pitch_for(p: Lidar, s: LidarState, wind: float) -> float:
    table.locate(s.cursor, p.wind, wind)
    return table.read(s.cursor, p.pitch.values)


@kernel
def _dequeue(p: Lidar, s: LidarState, period: float, dt: float) -> None:
    s.head %= SLOTS
    s.wait += period
    if s.weight[s.head] > 0:
        s.arriving, s.wait = s.total[s.head] / s.weight[s.head], 0.0
        if not s.lidar_valid:
            biquad.start(s.filter, p.corner, p.damping, dt, s.arriving)
            s.preview_pitch, s.lidar_valid = _pitch_for(p, s, s.arriving), True
    elif s.wait > p.timeout:
        s.lidar_valid = False
    s.total[s.head] = s.weight[s.head] = 0.0
    s.head += 1


@kernel
def step(p: Lidar, s: LidarState, dt: float) -> None:
    """Set `move`, the change of the feed-forward pitch in this step."""
    if s.countdown <= 0:
        s.countdown = s.stride
        _enqueue(p, s, s.stride * dt)
        _dequeue(p, s, s.stride * dt, dt)
    s.countdown -= 1
    before = s.preview_pitch
    if s.lidar_valid:
        biquad.step(s.filter, s.arriving)
        s.preview_wind = s.filter.low
        s.preview_pitch = _pitch_for(p, s, s.preview_wind)
    s.move = s.preview_pitch - before
