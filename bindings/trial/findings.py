"""What went wrong in a run of the trial, and in which loop."""

import math
from collections.abc import Iterator
from enum import Enum
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from rotorloop import notices
from rotorloop.bindings.hosts.run import Run
from rotorloop.bindings.trial.cases import BEFORE, Case
from rotorloop.blocks.declare import Array
from rotorloop.laws import fore_aft_damper
from rotorloop.review.as_filed import AsFiled, Regime
from rotorloop.simulation.figures import PITCHES
from rotorloop.tuning import ipc, speed_loop

SPEED_LOOP, INDIVIDUAL = speed_loop.NAME, "individual pitch"
# The loops whose gains another controller may give, as the plant and the linear model name them.
PITCH_AND_TORQUE = (SPEED_LOOP, "torque", INDIVIDUAL, ipc.CYCLIC, *fore_aft_damper.LOOPS)
DETECTION = "fault detection"
SETTLED = 0.01  # of rated
NEAR = 0.85  # share of the way to a trip that another seed may well go on from
DECAY = 0.7  # of a swing that counts as dying out, from one quarter of a run to the next
SAME_MODE = 0.2  # by which a ringing may differ from a mode's frequency
RPM = 30 / math.pi


class Kind(Enum):
    UNSTABLE, DIVERGES, RINGS, OVERSPEED, VIBRATION, MOMENT_ALARM, ALARM, UNSETTLED, UNMODELLED = range(9)


class Finding(NamedTuple):
    kind: Kind
    loop: str
    wind: float
    text: str
    fails: bool = True  # otherwise it is worth tuning again for, and a warning
    size: float = 0.0  # of a peak, over its trip


def _azimuth(run: Run) -> Array:
    return np.maximum.accumulate(np.unwrap(run.series["Azimuth"], period=360))


def _unrepeated(run: Run, signal: Array) -> Array:
    """Return the change since one turn earlier, which is zero in a steady wind, however sheared."""
    azimuth = _azimuth(run)
    return np.asarray(signal - np.interp(azimuth - 360, azimuth, signal))


def _over_turns(run: Run, signal: Array) -> Array:
    """Return the mean over the last turn."""
    time = run.series["Time"]
    return np.asarray(_unrepeated(run, np.cumsum(signal) * time[1]) / np.maximum(_unrepeated(run, time), time[1]))


def _quarters(run: Run) -> tuple[NDArray[np.bool_], NDArray[np.bool_]]:
    """Return which rows lie in the third and in the last quarter of the time after the step."""
    share = (run.series["Time"] - BEFORE) / (run.series["Time"][-1] - BEFORE)
    return (share > 0.5) & (share <= 0.75), share > 0.75


def speed_keeper(d: AsFiled, wind: float) -> str:
    return SPEED_LOOP if d.steady(wind)[2] == Regime.ABOVE_RATED and not d["fixed_pitch.enabled"] else "torque"


def _ringing_loop(d: AsFiled, case: Case, signal: str, frequency: float) -> str:
    """Name a damper where it is on and its mode rings."""
    tower = ("side", "side-side") if signal in ("torque", "side") else ("fore_aft", "fore-aft")
    near_side = abs(frequency / d.machine.side.frequency - 1) < SAME_MODE
    if signal == "side" and near_side and d["cyclic_damper.enabled"] and speed_keeper(d, case.wind) == SPEED_LOOP:
        return "cyclic side-side damper"
    if signal == "cyclic":
        return INDIVIDUAL
    if d[f"{tower[0]}_damper.enabled"] and abs(frequency / getattr(d.machine, tower[0]).frequency - 1) < SAME_MODE:
        return f"{tower[1]} damper"
    if d["drive_train_damper.enabled"] and frequency > 0.8 * d.machine.blade.edge.frequency:
        return "drive-train damper"
    return speed_keeper(d, case.wind)


def _ringing(d: AsFiled, case: Case, run: Run) -> Iterator[Finding]:
    series, (third, last) = run.series, _quarters(run)
    collective = np.mean([series[name] for name in PITCHES[: d.machine.blades]], axis=0)
    # Each signal with its words, its unit, and the rms that is too small to matter.
    watched = {
        "collective": (collective, "the pitch", "deg", 0.1),
        "cyclic": (series[PITCHES[0]] - collective, "a blade's pitch", "deg", 0.15),
        "torque": (series["RotTorq"] * 1e5 / (d.rated_torque * d.gearing), "the shaft's torque", "% of rated", 2.0),
        "fore_aft": (series["YawBrTAxp"], "the tower top", "m/s^2", 0.05),
        "side": (series["YawBrTAyp"], "the tower top", "m/s^2", 0.05),
        "platform": (series["PtfmPitch"], "the platform", "deg", 0.15),
    }
    changes = {name: _unrepeated(run, signal) for name, (signal, *_) in watched.items()}
    lasting = [name for name, change in changes.items() if change[last].std() > DECAY * change[third].std()]
    excess, name = max(((changes[name][last].std() / watched[name][3], name) for name in lasting), default=(0.0, ""))
    if excess > 1:
        swing, (_, words, unit, least) = changes[name][third | last], watched[name]
        spectrum = np.abs(np.fft.rfft((swing - swing.mean()) * np.hanning(len(swing)), 1 << 15))
        hertz = float(np.fft.rfftfreq(1 << 15, series["Time"][1])[spectrum.argmax()])
        text = f"{words} rings at {hertz:.3g} Hz {case.words}, by {excess * least:.2g} {unit}"
        yield Finding(Kind.RINGS, _ringing_loop(d, case, name, 2 * math.pi * hertz), case.wind, text)


def _unsettled(d: AsFiled, case: Case, run: Run) -> Iterator[Finding]:
    """Where pitch holds the speed, both must be at their set-points. Elsewhere they need only be still."""
    series, last, loop = run.series, _quarters(run)[1], speed_keeper(d, case.wind)
    speed = series["RotSpeed"] / (RPM * d.top_speed)
    for name, signal in (("speed", speed), ("power", speed * series["GenTq"] * 1e3 / d.top_torque)):
        means = _over_turns(run, signal)[last]
        if (error := np.abs(means - (1 if loop == SPEED_LOOP else means.mean())).max()) > SETTLED:
            late = series["Time"][last][0] - BEFORE
            text = f"the {name} is still {error:.1%} off {late:.0f} s {case.words}"
            yield Finding(Kind.UNSETTLED, loop, case.wind, text)
            return


def _alarms(d: AsFiled, case: Case, run: Run) -> Iterator[Finding]:
    """Only the first counts, since a stop brings about others."""
    serious = {n: one.text for n, one in notices.NOTICES.items() if one.severity in (notices.FAULT, notices.TRIP)}
    for number, text in ((n, text) for message in run.messages for n, text in serious.items() if text in message):
        kind = Kind.MOMENT_ALARM if notices.MOMENT <= number < notices.SPARE else Kind.ALARM
        yield Finding(kind, DETECTION, case.wind, f'it reports "{text.partition(";")[0]}" {case.words}')
        return


def _trips(d: AsFiled, case: Case, run: Run) -> Iterator[Finding]:
    late = run.series["Time"] > 0.5 * BEFORE
    peak, trip = float(run.series["RotSpeed"][late].max()) / (RPM * d.rated_speed), d["supervisor.overspeed_trip"]
    if peak - 1 > (NEAR if case.scenario.sigma else 1) * (trip - 1):
        text = f"the speed reaches {peak:.2f} of rated {case.words}, and {trip:g} trips"
        yield Finding(Kind.OVERSPEED, speed_keeper(d, 2 * d.rated_wind), case.wind, text, peak > trip, peak / trip)
    peak, trip = np.hypot(run.series["YawBrTAxp"], run.series["YawBrTAyp"])[late].max(), d["faults.tower_trip"]
    if d["faults.enabled"] and peak > NEAR * trip > 0:
        text = f"the tower top reaches {peak:.2g} m/s^2 {case.words}, and {trip:.2g} trips"
        yield Finding(Kind.VIBRATION, DETECTION, case.wind, text, peak > trip, peak / trip)


def findings(d: AsFiled, case: Case, run: Run) -> list[Finding]:
    if alarms := list(_alarms(d, case, run)):
        return alarms
    if case.is_step:
        return list(_ringing(d, case, run)) or list(_unsettled(d, case, run)) or list(_trips(d, case, run))
    return list(_trips(d, case, run))
