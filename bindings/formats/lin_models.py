"""From OpenFAST's linearisations to models with the built-in one's signals: SI units and multi-blade coordinates."""

import math
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from rotorloop.analysis.model import COORDINATES, PASSAGE, Model, fourier_terms
from rotorloop.bindings.formats import lin_file
from rotorloop.bindings.formats.lin_file import Linearisation, Variable
from rotorloop.blocks.declare import Array
from rotorloop.files import InputError
from rotorloop.linear.system import System
from rotorloop.turbine.operation import Point
from rotorloop.turbine.ports import MOMENT, PITCH
from rotorloop.turbine.rotating import AZIMUTHS

MOST_FILES = 2000
SAME_WIND = 0.05  # m/s

_BLADE_PITCH = [f"ED Blade {i} pitch command" for i in (1, 2, 3)]
_COLLECTIVE_PITCH, _TORQUE = "ED Extended input: collective blade-pitch command", "ED Generator torque"
_SERVO_TORQUE = "SrvD GenTq"
_CHANNELS = {  # the first is what OpenFAST hands a controller
    "generator_speed": ("ED GenSpeed", "ED HSShftV"),
    "fore_aft_acceleration": ("ED YawBrTAxp", "ED NcIMUTAxs"),
    "side_acceleration": ("ED YawBrTAyp", "ED NcIMUTAys"),
    "nod_acceleration": ("ED NcIMURAys", "ED YawBrRAyp"),
}
_TO_SI = {"rpm": math.pi / 30, "kn-m": 1e3, "n-m": 1.0, "m/s^2": 1.0, "deg/s^2": math.pi / 180}
_BLADE = re.compile(r"(?i)(blade\s*|BD_?)([123])\b")

# What to add to a linearisation that lacks a signal
SOURCES = {
    **{name: f"output {channels[0]}" for name, channels in _CHANNELS.items()},
    **dict.fromkeys(MOMENT, "outputs ED RootMyc1 to RootMyc3"),
    **{f"{prefix}{name}": "the blades' pitch inputs" for name in PITCH for prefix in ("", "applied_")},
    **dict.fromkeys(("torque", "applied_torque"), "the generator torque input"),
}


@dataclass(frozen=True)
class Sample:
    """One file, cut down to the signals that loops use."""

    path: Path
    point: Point
    azimuth: float
    torque: float | None
    gear_ratio: float | None
    parts: tuple[str, ...]
    system: System
    notes: tuple[str, ...]


def _find(variables: Sequence[Variable], *names: str) -> int | None:
    known = [variable.description.partition(",")[0].strip().lower() for variable in variables]
    return next((known.index(name.lower()) for name in names if name.lower() in known), None)


def _output_row(lin: Linearisation, *channels: str) -> Array | None:
    """Return the row that picks the first of these channels, in SI."""
    if (index := _find(lin.outputs, *channels)) is None:
        return None
    output = lin.outputs[index]
    unit = output.description.rpartition(",")[2].strip(" ()").lower().replace("·", "-")
    if unit not in _TO_SI:
        raise InputError(f"{lin.path}, line {output.line}: the unit {unit[:30]!r} is not one of {', '.join(_TO_SI)}")
    return np.asarray(_TO_SI[unit] * (np.arange(len(lin.outputs)) == index))


def _part(description: str) -> str:
    """Shorten a state's description to what it belongs to."""
    module, _, rest = description.partition(" ")
    if module != "ED":
        return f"{module.partition('_')[0]} states"
    name = re.sub(r"First time derivative of |( DOF| of blade|, | \().*", "", rest)
    return "rotor speed" if name == "Variable speed generator" else name[:1].lower() + name[1:]


def _triples(lin: Linearisation) -> list[list[int]]:
    """Return, for each state that turns with the rotor, its index on blades 1, 2 and 3."""
    groups: dict[str, dict[int, int]] = {}
    for index, state in enumerate(lin.states):
        name = re.sub(r"\(internal DOF index.*\)", "", state.description)
        if state.rotating:
            blade = _BLADE.search(name)
            groups.setdefault(_BLADE.sub(r"\1", name, count=1), {})[int(blade[2]) if blade else 0] = index
    for group in groups.values():
        if group.keys() != {1, 2, 3}:
            line = lin.states[min(group.values())].line
            raise InputError(f"{lin.path}, line {line}: this state turns with the rotor, but is not on three blades")
    return [[group[blade] for blade in (1, 2, 3)] for group in groups.values()]


def _signals(lin: Linearisation, triple: Array) -> tuple[dict[str, Array], dict[str, Array]]:
    """Return each named input as a mix of the file's inputs, and each named output likewise."""

    def column(index: int) -> Array:
        return np.asarray(np.arange(len(lin.inputs)) == index, float)

    inputs: dict[str, Array] = {}
    blades = [column(index) for name in _BLADE_PITCH if (index := _find(lin.inputs, name)) is not None]
    if len(blades) == len(PITCH):
        inputs |= zip(PITCH, triple.T @ blades, strict=True)
    for name, description in (("pitch", _COLLECTIVE_PITCH), ("torque", _TORQUE)):
        if name not in inputs and (index := _find(lin.inputs, description)) is not None:
            inputs[name] = column(index)
    outputs = {name: row for name, channels in _CHANNELS.items() if (row := _output_row(lin, *channels)) is not None}
    moments = [row for i in (1, 2, 3) if (row := _output_row(lin, f"ED RootMyc{i}", f"ED RootMOoP{i}")) is not None]
    if len(moments) == len(MOMENT):
        outputs |= zip(MOMENT, np.linalg.solve(triple, moments), strict=True)
    return inputs, outputs


def _notes(lin: Linearisation) -> tuple[str, ...]:
    notes = [
        f"The .lin files lack {best}, so {other} stands in for it, though the IMU is not at the tower's top."
        for best, other in (_CHANNELS["fore_aft_acceleration"], _CHANNELS["side_acceleration"])
        if _find(lin.outputs, best) is None and _find(lin.outputs, other) is not None
    ]
    if _find(lin.outputs, _SERVO_TORQUE) is None:
        notes.append("The .lin files lack SrvD GenTq, so a torque law that ServoDyn had closed in them stays closed.")
    return tuple(notes)


def _without_torque_law(lin: Linearisation) -> Linearisation:
    """OpenFAST linearises with ServoDyn's own torque law closed. Open it, for the file's law takes its place."""
    torque, servo = _find(lin.inputs, _TORQUE), _output_row(lin, _SERVO_TORQUE)
    if torque is None or servo is None:
        return lin
    law = servo @ lin.c
    return replace(lin, a=lin.a - np.outer(lin.b[:, torque], law), c=lin.c - np.outer(lin.d[:, torque], law))


def _sample(lin: Linearisation) -> Sample:
    angles = lin.azimuth + AZIMUTHS
    triple = np.c_[np.ones(3), np.cos(angles), np.sin(angles)]
    triple_rate = lin.speed * np.c_[np.zeros(3), -np.sin(angles), np.cos(angles)]
    to_blades, turning = np.eye(len(lin.a)), np.zeros_like(lin.a)
    parts = [_part(state.description) for state in lin.states]
    for indices in _triples(lin):
        to_blades[np.ix_(indices, indices)], turning[np.ix_(indices, indices)] = triple, triple_rate
        for index, coordinate in zip(indices, COORDINATES, strict=True):
            parts[index] += f", {coordinate}"

    inputs, outputs = _signals(lin, triple)
    act = np.reshape([*inputs.values()], (len(inputs), len(lin.inputs))).T
    read = np.reshape([*outputs.values()], (len(outputs), len(lin.outputs)))
    a, b = (np.asarray(np.linalg.solve(to_blades, m), float) for m in (lin.a @ to_blades - turning, lin.b @ act))
    c = np.vstack([read @ lin.c @ to_blades, np.zeros((len(inputs), len(a)))])
    d = np.vstack([read @ lin.d @ act, np.eye(len(inputs))])
    # The azimuth is the clock of the periodic model. As a state it would be a pole at zero, give or take rounding.
    kept = [i for i, s in enumerate(lin.states) if not s.description.startswith("ED Variable speed generator DOF")]
    names = (*outputs, *(f"applied_{name}" for name in inputs))
    system = System(a[np.ix_(kept, kept)], b[kept], c[:, kept], d, tuple(inputs), names)

    pitch, torque = _find(lin.inputs, _COLLECTIVE_PITCH, *_BLADE_PITCH), _find(lin.inputs, _TORQUE)
    if pitch is None:
        raise InputError(
            f"{lin.path}, line {lin.inputs[0].line}: no input is a pitch command, on which the gains are scheduled"
        )
    generator = outputs.get("generator_speed")
    return Sample(
        lin.path,
        Point(lin.wind, lin.speed, lin.inputs[pitch].value),
        lin.azimuth,
        None if torque is None else lin.inputs[torque].value,
        None if generator is None else float(generator @ [output.value for output in lin.outputs]) / lin.speed,
        tuple(parts[i] for i in kept),
        system,
        _notes(lin),
    )


def paths_in(sources: Sequence[Path]) -> list[Path]:
    """Return the files named, and those in the folders named, less the ones that single modules write."""
    paths: dict[Path, Path] = {}
    for source in sources:
        found = [source]
        if source.is_dir():
            found = [path for path in sorted(source.iterdir()) if path.suffix.lower() == ".lin"]
            found = [path for path in found if not re.search(r"^\.|\.\d+\.[A-Za-z]+\d*$", path.stem)]
            if not found:
                raise InputError(f"{source}: holds no .lin files")
        paths |= {path.resolve(): path for path in found}
    if len(paths) > MOST_FILES:
        raise InputError(f"{sources[0]}: {len(paths)} .lin files are more than the limit of {MOST_FILES}")
    return list(paths.values())


def read_samples(paths: Sequence[Path], progress: Callable[[int], object] = lambda done: None) -> list[list[Sample]]:
    """Return the files' samples, a list for each wind."""
    samples = []
    for done, path in enumerate(paths, 1):
        samples.append(_sample(_without_torque_law(lin_file.read(path))))
        progress(done)
    groups: list[list[Sample]] = []
    for sample in sorted(samples, key=lambda sample: sample.point.wind):
        if not groups or sample.point.wind > groups[-1][0].point.wind + SAME_WIND:
            groups.append([])
        groups[-1].append(sample)
    return groups


def model_of(samples: Sequence[Sample]) -> Model:
    """Join the samples of one wind, which differ in azimuth."""
    first = samples[0]
    for other in samples:
        same = [(s.parts, s.system.inputs, s.system.outputs) for s in (first, other)]
        if same[0] != same[1]:
            raise InputError(f"{other.path}: has the wind of {first.path}, but other states, inputs or outputs")
        if abs(other.point.speed / first.point.speed - 1) > 0.05 or abs(other.point.pitch - first.point.pitch) > 0.02:
            raise InputError(f"{other.path}: has the wind of {first.path}, but another rotor speed or pitch")
    point = Point(*(float(np.mean([getattr(s.point, name) for s in samples])) for name in ("wind", "speed", "pitch")))
    terms = fourier_terms(np.array([s.azimuth for s in samples]) % PASSAGE, [s.system for s in samples])

    # States that no pitch or torque reaches, such as those of the waves, take no part in any loop.
    links, reached = sum(np.abs(t.a) for t in terms), np.any([t.b.any(axis=1) for t in terms], axis=0)
    for _ in reached:
        reached = reached | (np.dot(links, reached) > 0)
    if not reached.any():
        raise InputError(f"{first.path}: neither pitch nor torque acts on any of its states")
    terms = tuple(
        System(t.a[reached][:, reached], t.b[reached], t.c[:, reached], t.d, t.inputs, t.outputs) for t in terms
    )
    torque = None if first.torque is None else float(np.mean([s.torque or 0.0 for s in samples]))
    return Model(point, torque, tuple(part for part, kept in zip(first.parts, reached, strict=True) if kept), terms)
