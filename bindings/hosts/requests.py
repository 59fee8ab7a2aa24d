"""Whether a run on the built-in plant will show what was asked of it."""

import math
import warnings

from rotorloop.bindings.hosts import injection
from rotorloop.bindings.hosts.scenario import Scenario
from rotorloop.files import InputError
from rotorloop.parameters.values import Parameters
from rotorloop.simulation import figures, gusts

_NEED_SIZE = {injection.BIAS, injection.DRIFT, injection.OFFSET, injection.MASS}
_TAKE_NONE = {injection.STUCK, injection.NAN, injection.JAM, injection.GRID, injection.YAW}
_NOT_IN_THE_PLANT = ("cables", "structural", "log")
_LARGEST = {injection.OFFSET: (0.5, "rad"), injection.RUNAWAY: (1.0, "rad/s")}  # beyond which degrees are likelier


def _warn(text: str) -> None:
    warnings.warn(text, stacklevel=5)


def _gust_time(gust: gusts.Gust, seconds: float) -> float:
    if (end := gust.start + gusts.DURATIONS[gust.kind]) > seconds:
        raise InputError(
            f"the gust lasts from {gust.start:g} to {end:g} s, but the run ends at {seconds:g} s. "
            f"Lengthen the run, or give an earlier time, as in {gust.kind},TIME"
        )
    return gust.start


def _fault_time(text: str, seconds: float, blades: int, own: Parameters | None) -> float:
    kind, where, time, size = injection.read(text)
    if time >= seconds:
        raise InputError(f"the fault {text!r} begins at {time:g} s, but the run ends at {seconds:g} s")
    if kind > injection.NAN and where > blades:
        raise InputError(f"the fault {text!r} is of blade {where}, but the rotor has {blades}")
    if kind == injection.LIDAR and not (own and own["lidar.enabled"]):
        raise InputError(f"the fault {text!r} needs a lidar; tune with --set lidar.enabled=true")
    if (kind in _NEED_SIZE and not size) or (kind == injection.GAIN and size == 1):
        _warn(f"the fault {text!r} has no effect with a SIZE of {size:g}")
    if kind in _TAKE_NONE and size:
        _warn(f"the fault {text!r} begins at {time:g} s, and takes no SIZE; write decimals with a point")
    if kind in _LARGEST and abs(size) > _LARGEST[kind][0]:
        unit = _LARGEST[kind][1]
        _warn(f"the fault {text!r} has its SIZE in {unit}, which is {math.degrees(size):.0f} {'deg' + unit[3:]}")
    return time


def counted_from(c: Scenario, blades: int, own: Parameters | None) -> float:
    """Refuse what the run would drop, and return the time from which its figures must count so as to hold the rest.

    A fault from time 0 is a state of the turbine, which settles with it.
    """
    times = [time for text in c.faults if (time := _fault_time(text, c.seconds, blades, own)) > 0]
    times += [_gust_time(c.gust, c.seconds)] if c.gust else []
    if c.lateral and not c.sigma:
        warnings.warn("lateral turbulence has no effect in a steady wind; give a turbulence too", stacklevel=3)
    for section in (name for name in _NOT_IN_THE_PLANT if own and own[f"{name}.enabled"]):
        warnings.warn(f"[{section}] has no effect on the built-in plant; run it in OpenFAST", stacklevel=3)
    if (first := min(times, default=math.inf)) < (usual := figures.settling_time(c.seconds)):
        text = f"the figures count from {first:g} s, not from {usual:g} s, so as to hold the gust or fault"
        warnings.warn(text, stacklevel=3)
    return min(first, usual)
