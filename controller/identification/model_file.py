"""The file that `rotorloop identify` writes and `rotorloop tune --identified` reads. It is JSON."""

import json
import math
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

import numpy as np

from rotorloop import files
from rotorloop.blocks.declare import Array
from rotorloop.files import InputError
from rotorloop.identification import instruments
from rotorloop.identification.instruments import Actuator
from rotorloop.identification.survey import HERTZ, WHIRLS, Finding, Survey
from rotorloop.identification.views import MODES

FORMAT, LARGEST_FILE = 1, 1 << 24
RPM = math.pi / 30
LEAST_SAMPLES = 3.7  # in a period; with fewer, the aliases of faster modes fall near it


def _judged(found: Finding) -> dict[str, Any]:
    return {"order": found.estimate.order, **asdict(found.estimate.validation), "loops_left_closed": list(found.closed)}


def figures(survey: Survey) -> dict[str, Any]:
    """Each `_error` is the half-width of a 95% interval."""
    log, modes, cyclic = survey.log, {}, None
    for name, found in survey.findings.items():
        if name in MODES:
            (frequency, damping), errors = found.values.tolist(), found.errors.tolist()
            modes[name] = {
                "frequency_hz": frequency / HERTZ, "frequency_error_hz": errors[0] / HERTZ,
                "damping": damping, "damping_error": errors[1],
                "undersampled": frequency * log.record.step * LEAST_SAMPLES > 2 * math.pi, **_judged(found),
            }  # fmt: skip
        else:
            cyclic = {
                "harmonics": WHIRLS.tolist(), "gain": found.values[0].tolist(), "gain_error": found.errors[0].tolist(),
                "phase_deg": np.degrees(found.values[1]).tolist(),
                "phase_error_deg": np.degrees(found.errors[1]).tolist(), **_judged(found),
            }  # fmt: skip
    means, actuator = log.record.means, instruments.actuator(log.record)
    return {
        "format": FORMAT, "method": survey.method, "seconds": round(log.record.seconds, 2),
        "stretches": len(log.record.stretches), "pitch_is_demand": log.demands,
        "pitch_deg": math.degrees(means["pitch"]), "torque": means["torque"],
        "generator_speed_rpm": means["generator_speed"] / RPM if "generator_speed" in means else None,
        "rotor_speed_rpm": log.rotor_speed / RPM if log.rotor_speed else None,
        "modes": modes, "cyclic": cyclic, "undetermined": survey.undetermined,
        "actuator": actuator and {"frequency_hz": actuator.frequency / HERTZ, "damping": actuator.damping},
        "moment_smoothness": instruments.smoothness(log.record),
    }  # fmt: skip


def _model(found: Finding) -> dict[str, Any]:
    """The innovation form and the spectral estimate, in SI."""
    m, s, roles = found.estimate.plant, found.spectra, found.roles
    into, out = found.scales[list(roles.inputs)], found.scales[list(roles.outputs)]
    response = found.in_si(s.response(roles), s.frequency)
    arrays = {
        "a": m.a, "b": m.b / into, "c": out[:, None] * m.c, "d": out[:, None] * m.d / into, "k": m.k / out,
        "frequency_hz": s.frequency / HERTZ, "spectral_real": response.real, "spectral_imaginary": response.imag,
        "coherence": np.transpose([s.coherence(i, roles.tests or roles.inputs) for i in roles.outputs]),
    }  # fmt: skip
    return {"step": found.step, "input_advance": found.advance, "inputs": found.inputs, "outputs": found.outputs} | {
        name: values.tolist() for name, values in arrays.items()
    }


def save(path: Path, survey: Survey, head: dict[str, Any]) -> None:
    models = {name: _model(found) for name, found in survey.findings.items()}
    files.write_text(path, f'{json.dumps(head, indent=1)[:-2]},\n "models": {json.dumps(models)}\n}}\n')


@dataclass(frozen=True)
class Mode:
    frequency: float
    frequency_error: float
    damping: float
    damping_error: float  # infinite where a loop was left closed, or the log is too slow


@dataclass(frozen=True)
class Measured:
    """What the tuner takes from the file, in SI."""

    source: str
    pitch: float
    torque: float
    generator_speed: float | None
    rotor_speed: float | None
    modes: dict[str, Mode]
    pitch_is_demand: bool
    whirl_phases: tuple[Array, Array] | None  # and their errors
    actuator: Actuator | None
    moment_smoothness: float | None


def measured(document: Any, source: str) -> Measured:
    def entry(*keys: str | int) -> Any:
        found = document
        for key in keys:
            known = isinstance(found, dict) or (isinstance(found, list) and key in range(len(found)))
            found = (found.get(key) if isinstance(found, dict) else found[key]) if known else None
        return found

    def number(*keys: str | int, low: float = 0.0, high: float = 1e12) -> float:
        if type(value := entry(*keys)) not in (int, float) or not low <= value <= high:
            name = ".".join(map(str, keys))
            raise InputError(f"{source}: {name} must be a number from {low:g} to {high:g}, not {str(value)[:40]}")
        return float(value)

    def optional(key: str, scale: float = 1.0) -> float | None:
        return None if entry(key) is None else number(key, low=1e-9) * scale

    if not isinstance(entry("modes"), dict):
        raise InputError(f"{source}: is no model from `rotorloop identify`: it has no modes")
    number("format", low=1, high=FORMAT)
    modes, phases, actuator = {}, None, None
    for name in entry("modes"):
        if name not in MODES:
            raise InputError(f"{source}: no mode is named {name[:40]!r}; they are {', '.join(MODES)}")
        modes[name] = Mode(
            number("modes", name, "frequency_hz", low=0.01, high=50) * HERTZ,
            number("modes", name, "frequency_error_hz") * HERTZ,
            number("modes", name, "damping", low=-1, high=1),
            math.inf
            if any(entry("modes", name, doubt) for doubt in ("loops_left_closed", "undersampled"))
            else number("modes", name, "damping_error"),
        )
    if entry("cyclic") is not None:
        values, errors = (
            np.radians([number("cyclic", key, i, low=low) for i in range(len(WHIRLS))])
            for key, low in (("phase_deg", -360), ("phase_error_deg", 1e-9))
        )
        phases = values, errors
    if entry("actuator") is not None:
        frequency = number("actuator", "frequency_hz", low=0.05, high=20)
        actuator = Actuator(frequency * HERTZ, number("actuator", "damping", low=0.1, high=2))
    return Measured(
        source, math.radians(number("pitch_deg", low=-30, high=90)), number("torque"),
        optional("generator_speed_rpm", RPM), optional("rotor_speed_rpm", RPM), modes,
        entry("pitch_is_demand") is True, phases, actuator, optional("moment_smoothness"),
    )  # fmt: skip


def load(path: Path) -> Measured:
    try:
        document = json.loads(files.decode(files.read_bytes(path, LARGEST_FILE)), parse_int=float)
    except json.JSONDecodeError as error:
        raise InputError(f"{path}, line {error.lineno}: is no model from `rotorloop identify`: {error.msg}") from None
    except RecursionError:
        raise InputError(f"{path}: is no model from `rotorloop identify`: it is nested too deeply") from None
    return measured(document, str(path))
