"""What the controller tells its host. A notice's number is its bit in `State.notices`, which checkpoints store.

Only faults, trips and events use the words "fault" and "event".
"""

from collections.abc import Iterable
from dataclasses import dataclass
from enum import Enum

from rotorloop.faults.blade_moments import Kind
from rotorloop.faults.validity import Sensor

WORDS, WORD_BITS = 2, 64


class Severity(Enum):
    WARNING = "the host or the weather limits what the controller does"
    EVENT = "the controller rides something out"
    FAULT = "a part has failed, and the turbine runs on without it"
    TRIP = "the turbine stops"


@dataclass(frozen=True)
class Notice:
    severity: Severity
    remedy: str
    text: str


NOTICES: dict[int, Notice] = {}


def _declare(first: int, severity: Severity, *texts: str, remedy: str) -> int:
    """Give these texts the numbers from `first` on. They lie in one word, clear of its sign."""
    assert first % WORD_BITS + len(texts) < WORD_BITS
    for number, text in enumerate(texts, first):
        assert number not in NOTICES
        NOTICES[number] = Notice(severity, remedy, text)
    return first


WARNING, EVENT, FAULT, TRIP = Severity
_BLADES = ("blade 1", "blade 2", "blade 3")
_SYMPTOMS = {
    Kind.JUMP: "has jumped or changed its gain",
    Kind.DRIFT: "drifts",
    Kind.STUCK: "is stuck",
    Kind.NOISE: "is noisy",
}
_SENSORS = [sensor.name.lower().replace("_", " ") for sensor in Sensor]

# fmt: off
LOST = _declare(
    0, FAULT,
    *(f"sensor fault: {name} is not finite or beyond all reason; it is ignored for as long as that lasts"
      for name in _SENSORS),
    remedy="Check the record's unit against the limits of `[sensors]`",
)
MOMENT = _declare(
    18, FAULT,
    *(f"sensor fault: {blade} root moment {how}; it is ignored from now on"
      for blade in _BLADES for how in _SYMPTOMS.values()),
    remedy="Check that sensor. A sound one that is noisy needs a larger `faults.moment_jump`",
)
SPARE = _declare(
    30, FAULT, *(f"sensor fault: the spare root moment of {blade} is ignored from now on" for blade in _BLADES),
    remedy="Check that sensor, and `faults.spare_moment_record`",
)
PITCH = _declare(
    33, TRIP,
    *(f"actuator fault: {blade} pitch {how}; the turbine stops"
      for blade in _BLADES for how in ("is stuck", "runs away")),
    remedy="If the actuator is sound, it is slower than `[actuator]` states: tune for the real one",
)
SPEED = _declare(
    39, FAULT,
    *(f"sensor fault: {name} disagrees with the other two measures of speed; it is ignored from now on"
      for name in ("generator speed", "rotor speed", "azimuth")),
    remedy="Check that sensor, and `turbine.gear_ratio`",
)
SPEEDS_DISAGREE = _declare(
    42, TRIP, "sensor fault: the two measures of speed that are left disagree; the turbine stops",
    remedy="Check records 20, 21 and 60",
)
ACCELEROMETER = _declare(
    43, FAULT,
    *(f"sensor fault: the {name} accelerometer is dead; its damper no longer uses it"
      for name in ("fore-aft", "side-side")),
    remedy="Check records 53 and 54",
)
GRID = _declare(
    45, TRIP, "grid fault: the generator gives no torque; the turbine stops",
    remedy="If the grid is sound, record 23 lags the demand by more than `faults.grid_time`",
)
YAW_MOTOR = _declare(
    46, FAULT, "actuator fault: the yaw motor no longer holds the nacelle",
    remedy="If something else turns the nacelle, and not at a steady rate, set `faults.yaw_slip_deg = 180`",
)
GUST = _declare(47, EVENT, "extreme event: a gust; the blades pitch ahead of it", remedy="None is needed")
OVERSPEED = _declare(
    48, TRIP, "overspeed fault: the rotor is beyond its trip; the turbine stops",
    remedy="See whether the blades follow. The level is `supervisor.overspeed_trip`",
)
YAW_ERROR = _declare(
    49, TRIP, "yaw fault: the yaw error is beyond its trip; the turbine stops",
    remedy="Switch `yaw.enabled` on. The level is `supervisor.yaw_trip_deg`",
)
BLIND = _declare(
    50, TRIP, "speed sensor fault: neither speed is measured, so the blades feather until one is",
    remedy="Check records 20 and 21",
)
STORM = _declare(
    51, WARNING, "storm: the turbine stops until the wind falls",
    remedy="If it is built to run in this wind, tune with a higher `--cut-out`",
)
COLLECTIVE_HOST = _declare(
    52, WARNING,
    "the host takes collective pitch only, so individual pitch stays off. "
    "In OpenFAST, set Ptch_Cntrl to 1 in the ServoDyn file",
    remedy="Set record 28 to 1, or tune with `--set 'ipc.harmonics=[]'`",
)
DOUBTFUL_STEP = _declare(
    53, WARNING,
    "the host's step (record 3) differs from the last one, but is out of range or at odds with its clock (record 2); "
    "filters and limits keep the last one",
    remedy="Give the true interval between calls in record 3, and the time in record 2",
)
SHORT_ARRAY = _declare(
    54, WARNING, "the host's array (record 129) is too short for cable and structural set-points, so none is sent",
    remedy="Give an array of 3000 records, and say so in record 129",
)
LIDAR = _declare(
    55, WARNING, "the lidar gives no wind (records 2001 on); pitch control goes on without preview until it does",
    remedy="In OpenFAST, set `SensorType` in the InflowWind file",
)
NO_NODDING = _declare(
    56, FAULT,
    "sensor fault: the nodding acceleration (record 83) is lost or stuck, so the speed loop is slowed while that lasts",
    remedy="Check record 83",
)
EMERGENCY = _declare(
    64, TRIP, "emergency stop event: the blades feather at the largest rate; the turbine stops",
    remedy="It was asked for, and holds until the next run",
)
TOWER = _declare(
    65, TRIP, "vibration fault: the tower top's acceleration is beyond its trip; the turbine stops",
    remedy="If the nacelle has turned, check `sensors.acceleration_axes`. The level is `faults.tower_trip`",
)
PITCH_HELD = _declare(
    66, WARNING,
    "no blade has followed its pitch demand yet, so the demands wait near the blades. In OpenFAST, see TPCOn",
    remedy="Let the host obey from the first call, and hold a start back by `supervisor.start_time`",
)
YAW_HELD = _declare(
    67, WARNING, "the nacelle's heading (record 37) does not follow the yaw demand. In OpenFAST, see YCMode and TYCOn",
    remedy="Set the [host's switches](hosts.md#openfast)",
)
NO_LOADS = _declare(
    68, WARNING,
    "the host sends no load for a blade: its root moment (records 30 to 32) stays zero, "
    "so individual pitch and the observers do without it, or rest",
    remedy="Have the host send all three, or tune with `--set 'ipc.harmonics=[]'`",
)
NO_MOTION = _declare(
    69, WARNING,
    *(f"the host sends no {name} (record {record} stays zero); the other measures of speed stand in"
      for name, record in (("generator speed", 20), ("rotor speed", 21), ("azimuth", 60))),
    remedy="Have the host send it. Individual pitch needs the azimuth",
)
LAWS_CLASH = _declare(
    72, WARNING, "two laws replace the same loop; the one that was added first holds",
    remedy="Switch one of them off in the parameter file",
)
LAW_YAW = _declare(
    73, WARNING, "a law asks for yaw, which it gets only with yaw.enabled", remedy="Tune with `--set yaw.enabled=true`"
)
LAW_PITCH = _declare(
    74, WARNING, "a law asks for pitch, but the blades are fixed", remedy="Use torque, or switch `fixed_pitch` off"
)
LONG_STEP = _declare(
    75, WARNING, "the host's step (record 3) is longer than actuator.longest_step, so the tuner's margins do not hold",
    remedy="Shorten the step, or tune with `--host-step`",
)
STOP_LIMIT = _declare(
    90, TRIP,
    *(f"limit fault: the {name} is beyond stop_limits.{key}; the turbine stops"
      for name, key in (("pitch", "pitch_deg"), ("yaw error", "yaw_error_deg"), ("speed", "speed"))),
    remedy="If the turbine may run there, raise that limit",
)
# fmt: on

# Each of a user's laws has one of each, from these numbers on.
MOST_LAWS, LAW_RESTS, LAW_UNSET = 8, 96, 104
FOR_EACH_LAW = {
    LAW_RESTS: Notice(
        FAULT,
        "Run it with `rotorloop simulate --uncompiled`, which names the line of an error",
        "law fault: {name} gave a demand that is not finite, or met an error; it rests from now on",
    ),
    LAW_UNSET: Notice(
        WARNING,
        "Tune with the same `--law`, or say `enabled = false` in its section",
        "the law {name} is off, since the parameter file does not switch [{name}] on",
    ),
}

TEXTS = {number: notice.text for number, notice in NOTICES.items()}


def texts_with(laws: Iterable[str]) -> dict[int, str]:
    texts = dict(TEXTS)
    for i, name in enumerate(laws):
        texts |= {first + i: notice.text.format(name=name) for first, notice in FOR_EACH_LAW.items()}
    return texts


def _mask(*severities: Severity) -> tuple[int, ...]:
    every = NOTICES | {first + i: notice for first, notice in FOR_EACH_LAW.items() for i in range(MOST_LAWS)}
    bits = sum(1 << number for number, notice in every.items() if notice.severity in severities)
    return tuple(bits >> WORD_BITS * word & (1 << WORD_BITS) - 1 for word in range(WORDS))


FAULTS = _mask(FAULT, TRIP)  # for each word, the bits that make the turbine `faulted`
