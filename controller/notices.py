"""What the controller tells its host, each as a bit of `State.notices`. Only faults and events use those two words."""

from rotorloop.faults.blade_moments import Kind
from rotorloop.faults.validity import Sensor

TEXTS: list[str] = []


def _declare(*texts: str) -> int:
    """Return the first of the bits that these texts get."""
    TEXTS.extend(texts)
    assert len(TEXTS) < 64
    return len(TEXTS) - len(texts)


_BLADES = ("blade 1", "blade 2", "blade 3")
_SYMPTOMS = {
    Kind.JUMP: "has jumped or changed its gain",
    Kind.DRIFT: "drifts",
    Kind.STUCK: "is stuck",
    Kind.NOISE: "is noisy",
}

LOST = _declare(
    *(
        f"sensor fault: {sensor.name.lower().replace('_', ' ')} is not finite or beyond all reason; "
        "it is ignored for as long as that lasts"
        for sensor in Sensor
    )
)
MOMENT = _declare(
    *(
        f"sensor fault: {blade} root moment {how}; it is ignored from now on"
        for blade in _BLADES
        for how in _SYMPTOMS.values()
    )
)
SPARE = _declare(*(f"sensor fault: the spare root moment of {blade} is ignored from now on" for blade in _BLADES))
PITCH = _declare(
    *(
        f"actuator fault: {blade} pitch {how}; the turbine stops"
        for blade in _BLADES
        for how in ("is stuck", "runs away")
    )
)
SPEED = _declare(
    *(
        f"sensor fault: {name} disagrees with the other two measures of speed; it is ignored from now on"
        for name in ("generator speed", "rotor speed", "azimuth")
    ),
    "sensor fault: the two measures of speed that are left disagree; the turbine stops",
)
ACCELEROMETER = _declare(
    *(
        f"sensor fault: the {name} accelerometer is dead; its damper no longer uses it"
        for name in ("fore-aft", "side-side")
    )
)
GRID = _declare("grid fault: the generator gives no torque; the turbine stops")
YAW_MOTOR = _declare("actuator fault: the yaw motor no longer holds the nacelle")
GUST = _declare("extreme event: a gust; the blades pitch ahead of it")
OVERSPEED = _declare("overspeed fault: the rotor is beyond its trip; the turbine stops")
YAW_ERROR = _declare("yaw fault: the yaw error is beyond its trip; the turbine stops")
BLIND = _declare("speed sensor fault: neither speed is measured, so the blades feather until one is")
STORM = _declare("storm: the turbine stops until the wind falls")
COLLECTIVE_HOST = _declare(
    "the host takes collective pitch only, so individual pitch stays off. "
    "In OpenFAST, set Ptch_Cntrl to 1 in the ServoDyn file"
)
CHANGED_STEP = _declare(
    "the host's step (record 3) differs by over 10% from that of the first call, "
    "for which the filters and limits were set"
)
SHORT_ARRAY = _declare(
    "the host's array (record 129) is too short for cable and structural set-points, so none is sent"
)
LIDAR = _declare("the lidar gives no wind (records 2001 on); pitch control goes on without preview until it does")
NO_NODDING = _declare(
    "sensor fault: the nodding acceleration (record 83) is lost or stuck, so the speed loop is slowed while that lasts"
)
FAULTS = (1 << BLIND + 1) - 1 & ~(1 << GUST)
PASSING = 1 << GUST | 1 << STORM  # cleared when they end, so that the next one is reported too
