"""A log in; the turbine's modes and its answer to cyclic pitch out, each with what is needed to judge it."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np

from rotorloop.blocks.declare import Array
from rotorloop.files import InputError
from rotorloop.identification import resonance, sufficiency
from rotorloop.identification.estimate import WITH_TESTS, Estimate, estimate
from rotorloop.identification.model import Model
from rotorloop.identification.record import Record
from rotorloop.identification.spectral import Spectra, spectra
from rotorloop.identification.views import CYCLIC, DRIVE_TRAIN, FORE_AFT, MODES, TESTS, Log, View
from rotorloop.identification.window import Roles
from rotorloop.linear.system import Response

HERTZ = 2 * math.pi
TOWER_RANGE, DRIVE_TRAIN_RANGE = (0.09 * HERTZ, 1.2 * HERTZ), (0.6 * HERTZ, 8 * HERTZ)
AROUND_DECK, AROUND_PEAK = (0.6, 1.5), (0.72, 1.32)
FUTURE, LEAST_WINDOWS = 16, 700
STILL = 1e-4  # the deviation of a signal that rests, in SI
LEAST_SHARE = 0.15  # of an input's power, what must be its own; gain scheduling and noise make up to 0.1 seem so
WIDEST_INTERVAL, MOST_DAMPING = 0.06, 0.35
WHIRLS = np.array([-2.0, -1.0, 0.5, 1.5, 2.0])  # frequencies on a blade, in rotor speeds; negative whirls backwards
DERIVATIVES = {"moment": 0, "position": 0, "velocity": 1, "acceleration": 2}


class UndeterminedError(Exception):
    """The log does not settle this part; the message says why."""


@dataclass(frozen=True)
class Finding:
    """One view's model. `values` and `errors`, the half-widths of their 95% intervals, are what is read from it."""

    view: View
    inputs: tuple[str, ...]
    outputs: tuple[str, ...]
    closed: tuple[str, ...]  # driving inputs that lack excitation, so that their loops count as part of the plant
    step: float
    advance: float  # the time by which the inputs are taken later than the outputs
    scales: Array  # of the inputs and outputs; the model and the spectra are of signals that are divided by them
    roles: Roles
    estimate: Estimate
    spectra: Spectra
    values: Array = field(default_factory=lambda: np.zeros(0))
    errors: Array = field(default_factory=lambda: np.zeros(0))

    def in_si(self, response: Response, frequency: Array) -> Response:
        response = response * np.exp(1j * frequency * self.advance)[:, None, None]
        return response * self.scales[list(self.roles.outputs), None] / self.scales[list(self.roles.inputs)]

    def response(self, model: Model, frequency: Array) -> Response:
        return self.in_si(model.response(frequency * self.step), frequency)


@dataclass(frozen=True)
class Survey:
    log: Log
    method: str
    findings: dict[str, Finding]
    undetermined: dict[str, str]


def _moving(record: Record, names: tuple[str, ...]) -> list[str]:
    present = [name for name in names if name in record.names]
    return [name for name in present if record.select([name]).deviations()[0] > STILL]


def _peak(log: Log, view: View, low: float, high: float) -> float:
    """Return the frequency at which the driving inputs explain the most of the output's velocity."""
    record, output = log.record, view.outputs[0]
    sources = _moving(record, tuple(TESTS[name] for name in view.driving)) or _moving(record, view.driving)
    if not sources:
        raise UndeterminedError(f"not enough excitation: {view.driving[0]} does not move")
    part = record.select([output, *sources], 0.5 * math.pi / high)
    s = spectra(part.normalised())
    inside = (s.frequency >= low) & (s.frequency <= min(high, 0.8 * math.pi / part.step))
    if not inside.any():
        raise UndeterminedError(f"a step of {record.step:.3g} s is too long to show it")
    score = s.power(0) * s.coherence(0, tuple(range(1, len(part.names))))
    score *= s.frequency ** (2 - 2 * DERIVATIVES[log.sensors.get(output, "position")])
    score = score[inside]
    if view is DRIVE_TRAIN:  # its second mode may be the stronger one
        score = score * (s.frequency[inside] < 1.3 * s.frequency[inside][np.argmax(score >= 0.25 * score.max())])
    return float(s.frequency[inside][np.argmax(score)])


def _model(log: Log, view: View, centre: float, band: tuple[float, float], method: str, order: int | None) -> Finding:
    record, step = log.record, HERTZ / (view.samples * centre)
    if band[1] * record.step > 0.9 * math.pi or record.step > 1.01 * view.longest_step:
        raise UndeterminedError(f"a step of {record.step:.3g} s is too long to show it")
    rows = sum(max(len(s) - view.past - FUTURE, 0) for s in record.select(view.outputs[:1], step).stretches)
    if rows < LEAST_WINDOWS:
        needed = (LEAST_WINDOWS + view.past + FUTURE) * max(step, record.step)
        raise UndeterminedError(f"it needs about {needed:.0f} s of excitation in production, with few gaps")
    moving = _moving(record, view.inputs)
    shares = {name: sufficiency.own_share(record, name, step, *band) for name in moving}
    inputs = tuple(name for name in moving if shares[name] >= LEAST_SHARE)
    if not set(inputs) & set(view.driving):
        best = max(view.driving, key=lambda name: shares.get(name, 0.0))
        raise UndeterminedError(
            f"not enough excitation: from {band[0] / HERTZ:.2f} to {band[1] / HERTZ:.2f} Hz, {shares.get(best, 0):.0%} "
            f"of the power on {best} is no feedback, and {LEAST_SHARE:.0%} is needed"
        )
    tests = [TESTS[name] for name in inputs]
    if _moving(record, tuple(tests)) != tests:
        tests = []
    if method in WITH_TESTS and not tests:
        raise InputError(f"the {method} method needs the test signals, which the log lacks; give --parameters FILE")

    outputs = tuple(_moving(record, view.outputs))
    # A sampled model holds each input for a step, so it is given the value in the middle of that step.
    halves = max(round(step / record.step), 1)
    part = record.select([*inputs, *outputs, *tests]).advanced([*inputs, *tests], halves)
    part = part.select(part.names, step)
    scales, m, n = part.deviations(), len(inputs), len(inputs) + len(outputs)
    part = part.normalised()
    roles = Roles(tuple(range(m)), tuple(range(m, n)), tuple(range(n, len(scales))))
    stretches = part.stretches if method in WITH_TESTS else [stretch[:, :n] for stretch in part.stretches]
    found = estimate(stretches, roles, method, view.past, FUTURE, order)
    closed = tuple(name for name in view.driving if name in moving and name not in inputs)
    return Finding(view, inputs, outputs, closed, part.step, part.step / 2, scales, roles, found, spectra(part))


def _mode(log: Log, view: View, peak: float, method: str, order: int | None) -> Finding:
    """The values are the frequency in rad/s and the damping ratio."""
    found = _model(log, view, peak, (0.85 * peak, 1.15 * peak), method, order)
    driving = [i for i, name in enumerate(found.inputs) if name in view.driving]
    # The peak was the closed loop's, and a damper moves it.
    centre = resonance.pole(found.estimate.plant, driving, 0.7 * peak * found.step, 1.45 * peak * found.step).imag
    centre = centre / found.step if 0.7 < centre / (peak * found.step) < 1.45 else peak
    low, high = centre * AROUND_PEAK[0], min(centre * AROUND_PEAK[1], 0.95 * math.pi / found.step)
    read = partial(resonance.frequency_and_damping, inputs=driving, low=low * found.step, high=high * found.step)
    values, errors = (part / [found.step, 1] for part in found.estimate.interval(read))
    clear = low < values[0] < high and -errors[1] < values[1] < MOST_DAMPING
    if not (clear and errors[0] < WIDEST_INTERVAL * values[0]):
        raise UndeterminedError(
            f"no clear mode from {low / HERTZ:.2f} to {high / HERTZ:.2f} Hz: there is none, or not enough excitation"
        )
    return replace(found, values=values, errors=errors)


def whirl_gains(response: Callable[[Array], Response], speed: float) -> Response:
    """Return the moment for a unit pitch at each of WHIRLS, given the 2 x 2 response from (cos, sin) to (cos, sin)."""
    return np.asarray(0.5 * np.array([1, -1j]) @ response((WHIRLS - 1) * speed) @ np.array([1, 1j]))


def _cyclic(log: Log, method: str, order: int | None) -> Finding:
    """The values are the magnitudes of the whirl gains, and then their phases from that of a blade with no lag."""
    if not (speed := log.rotor_speed):
        raise UndeterminedError("the log lacks the rotor's speed")
    found = _model(log, CYCLIC, speed, (0.5 * speed, 3 * speed), method, order)
    if not set(CYCLIC.driving) <= set(found.inputs):
        raise UndeterminedError("not enough excitation on both cyclic pitches")
    columns = [found.inputs.index(name) for name in CYCLIC.driving]

    def gains(model: Model) -> Response:
        return -whirl_gains(lambda frequency: found.response(model, frequency)[:, :2, columns], speed)

    best = gains(found.estimate.plant)
    values, errors = found.estimate.interval(
        lambda m: np.array([abs(g := gains(m)), np.angle(best) + np.angle(g / best)])
    )
    if np.median(errors[0] / values[0]) > 0.6:
        raise UndeterminedError("not enough excitation: the moments show no clear answer to cyclic pitch")
    return replace(found, values=values, errors=errors)


def survey(
    log: Log, method: str = "ssarx", order: int | None = None, expected: Mapping[str, float] | None = None,
    progress: Callable[[int], object] = lambda done: None,
) -> Survey:  # fmt: skip
    """`expected` holds the deck's frequencies in rad/s, around which the modes are then sought."""
    findings: dict[str, Finding] = {}
    undetermined: dict[str, str] = {}

    def find(name: str, view: View) -> Finding:
        if not _moving(log.record, view.outputs[:1]):
            raise UndeterminedError(f"the log has no signal for {view.outputs[0]} that moves")
        if view is CYCLIC:
            return _cyclic(log, method, order)
        low, high = DRIVE_TRAIN_RANGE if view is DRIVE_TRAIN else TOWER_RANGE
        if expected and name in expected:
            low, high = (share * expected[name] for share in AROUND_DECK)
        elif view is DRIVE_TRAIN:
            low = max([low, *(2.2 * tower.values[0] for tower in findings.values())])
        if view is FORE_AFT and "side" in findings:  # its own peak is blunt, and the damper moves it
            return _mode(log, view, float(findings["side"].values[0]), method, order)
        return _mode(log, view, _peak(log, view, low, high), method, order)

    for done, (name, view) in enumerate({**MODES, "cyclic": CYCLIC}.items(), 1):
        try:
            findings[name] = find(name, view)
        except UndeterminedError as why:
            undetermined[name] = str(why)
        except np.linalg.LinAlgError:
            undetermined[name] = "its signals depend on each other exactly; is one column a copy of another?"
        progress(done)
    return Survey(log, method, findings, undetermined)
