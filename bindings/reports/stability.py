"""The work of `rotorloop analyze`: choose the models, review the controller on each, and set out the figures."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from rotorloop.analysis.margins import Margins
from rotorloop.analysis.model import Model
from rotorloop.analysis.steps import Step
from rotorloop.bindings.formats import lin_models
from rotorloop.bindings.formats.lin_models import Sample
from rotorloop.files import InputError
from rotorloop.parameters.values import Parameters
from rotorloop.review.as_filed import AsFiled, Regime
from rotorloop.review.loops import Review, usual_winds
from rotorloop.tuning import laws

Figures = dict[str, Any]
OFFSHORE_WINDS = (0.75, 1.1, 1.35, 1.9)  # over rated wind
STEPPED = {  # each output of a step's response: the key of its peak, its words, and the factor from SI
    "generator_speed": ("peak_speed_rpm", "generator speed [rpm]", 30 / math.pi),
    "applied_pitch": ("peak_pitch_deg", "collective pitch [deg]", math.degrees(1)),
    "applied_torque": ("peak_torque_kn_m", "generator torque [kN m]", 1e-3),
    "fore_aft_position": ("peak_tower_m", "tower top, fore-aft [m]", 1.0),
}
_LEAST = ("unstable_gain_factor", "gain_margin_db", "phase_margin_deg", "disk_margin", "modulus_margin")


@dataclass(frozen=True)
class Cases:
    models: list[tuple[Model, Regime]]
    notes: list[str]


def _listed(winds: Sequence[float]) -> str:
    return f"{', '.join(f'{wind:.3g}' for wind in winds)} m/s"


def built_in_cases(d: AsFiled, winds: Sequence[float] | None, source: str) -> Cases:
    settled = {wind: d.settle(wind) for wind in sorted(set(winds or usual_winds(d)))}
    idle = [wind for wind, case in settled.items() if case is None]
    if len(idle) == len(settled):
        raise InputError(f"{source}: the turbine makes no power at {_listed(idle) if idle else 'any wind'}; see --wind")
    notes = [f"The turbine makes no power at {_listed(idle)}, which is left out."] if idle else []
    return Cases([case for case in settled.values() if case], [*d.machine.notes, *notes])


def offshore_cases(d: AsFiled, cases: Cases) -> list[tuple[Model, Regime]]:
    """Return all of a few cases, or else those nearest to OFFSHORE_WINDS."""
    if len(cases.models) <= len(OFFSHORE_WINDS):
        return cases.models
    winds = [model.point.wind / d.rated_wind for model, _ in cases.models]
    nearest = {min(range(len(winds)), key=lambda i: abs(winds[i] - wanted)) for wanted in OFFSHORE_WINDS}
    return [cases.models[i] for i in sorted(nearest)]


def choose_samples(
    groups: list[list[Sample]], winds: Sequence[float] | None, parameters: Parameters, source: str
) -> list[list[Sample]]:
    """Keep those at the `winds`, and refuse any that are not of the file's turbine."""
    present = [group[0].point.wind for group in groups]
    if winds:
        nearest = {wind: min(present, key=lambda other: abs(other - wind)) for wind in winds}
        if absent := [wind for wind, other in nearest.items() if abs(other - wind) > lin_models.SAME_WIND]:
            raise InputError(f"--wind: no .lin file is for {_listed(absent)}; they are for {_listed(present)}")
        groups = [group for group in groups if group[0].point.wind in nearest.values()]
    ratio, rated = parameters["turbine.gear_ratio"], parameters["turbine.rated_speed_rpm"]
    for sample in (sample for group in groups for sample in group):
        rpm = sample.point.speed * 30 / math.pi
        if abs((sample.gear_ratio or ratio) / ratio - 1) > 0.02 or rpm > 1.25 * rated:
            raise InputError(
                f"{sample.path}: is of another turbine: {rpm:.3g} rpm and a gear ratio of "
                f"{sample.gear_ratio or ratio:.3g}, but {source} is tuned for {rated:.3g} rpm and {ratio:g}"
            )
    return groups


def lin_cases(d: AsFiled, groups: Sequence[Sequence[Sample]]) -> Cases:
    models = [lin_models.model_of(group) for group in groups]
    notes = list(dict.fromkeys(note for group in groups for sample in group for note in sample.notes))
    if flat := [model.point.wind for model in models if len(model.terms) == 1]:
        notes.append(f"At {_listed(flat)} the .lin files have too few azimuths to show how the turbine varies with it.")
    return Cases([(model, d.regime_of(model)) for model in models], notes)


def notes_on(d: AsFiled, reviews: Sequence[Review]) -> list[str]:
    notes = []
    if unstable := [r.point.wind for r in reviews if not r.stable]:
        notes.append(f"The closed loop is UNSTABLE at {_listed(unstable)}.")
    lacking: dict[tuple[str, str], list[float]] = {}
    for r in reviews:
        for name, signals in r.left_out.items():
            needs = " and ".join(dict.fromkeys(lin_models.SOURCES.get(signal, signal) for signal in signals))
            lacking.setdefault((name, needs), []).append(r.point.wind)
    for (name, needs), winds in lacking.items():
        notes.append(f"The {name} loop is left out at {_listed(winds)}: the .lin files lack {needs}.")
    notes += laws.caveats(d)
    for name in d.other_torque_laws:
        notes.append(f"The law {name} replaces the torque law, but the steady points are those of the file's own.")
    if d["balancing.enabled"]:
        notes.append("The rotor-balancing trim is not analysed: it is taken as constant.")
    if d.tracks_ratio and any(r.regime == Regime.HELD_SPEED for r in reviews):
        notes.append("Below rated, the wind estimate that the torque loop tracks is taken as constant.")
    return notes


def rounded(value: float | None, scale: float = 1.0) -> float | None:
    return None if value is None or not math.isfinite(value) else float(f"{value * scale:.5g}")


def _decibels(factor: float | None) -> float | None:
    return None if factor is None else rounded(20 * math.log10(factor))


def _loop(m: Margins, stable: bool) -> Figures:
    hertz, degrees = 1 / (2 * math.pi), math.degrees(1)
    factors = [factor for factor in (m.unstable_gain, m.lower_gain and 1 / m.lower_gain) if factor]
    return {
        "unstable_gain_factor": rounded(m.unstable_gain),
        "unstable_frequency_hz": rounded(m.unstable_frequency, hertz),
        "lower_gain_factor": rounded(m.lower_gain),
        "gain_margin_db": _decibels(min(factors, default=None)) if stable else 0.0,
        "phase_margin_deg": rounded(m.phase, degrees),
        "crossover_hz": rounded(m.crossover, hertz),
        "disk_margin": rounded(m.disk),
        "disk_gain_margin_db": _decibels(m.disk_gain),
        "disk_phase_margin_deg": rounded(m.disk_phase, degrees),
        "modulus_margin": rounded(m.modulus),
    }


def _step(step: Step) -> Figures:
    found = {key: rounded(step.peak(name), scale) for name, (key, _, scale) in STEPPED.items() if name in step.outputs}
    has_speed = "generator_speed" in step.outputs
    return found | {"settling_time": rounded(step.settling_time("generator_speed")) if has_speed else None}


def _point(r: Review) -> Figures:
    return {
        "wind": rounded(r.point.wind),
        "rotor_speed_rpm": rounded(r.point.speed, 30 / math.pi),
        "pitch_deg": rounded(math.degrees(r.point.pitch)),
        "regime": str(r.regime),
        "stable": r.stable,
        "loops": {name: _loop(m, r.stable_on_average) for name, m in r.loops.items()},
        "left_out": list(r.left_out),
        "modes": [
            {
                "frequency_hz": rounded(abs(mode.pole) / (2 * math.pi)),
                "damping_ratio": rounded(mode.damping),
                "part": mode.part,
                "share": round(mode.share, 2),
            }
            for mode in r.modes
        ],
        "steps": {name: _step(step) for name, step in r.steps.items()},
        "floquet": {
            "stable": r.floquet.stable,
            "period": rounded(r.floquet.period),
            "largest_multiplier": rounded(abs(r.floquet.multipliers[0])),
            "growth_rate": rounded(r.floquet.growth),
            "multipliers": [[rounded(z.real), rounded(z.imag)] for z in r.floquet.multipliers if abs(z) > 1e-3],
            "unstable_gain_factor": {name: rounded(factor) for name, factor in r.floquet.unstable_gains.items()},
        },
    }


def figures_of(reviews: Sequence[Review]) -> Figures:
    """Return what `--json` prints: each wind's figures, and each loop's least ones with the winds where they occur."""
    points = [_point(r) for r in reviews]
    least: Figures = {}
    for name in dict.fromkeys(name for point in points for name in point["loops"]):
        least[name] = {}
        for key in _LEAST:
            found = [(p["loops"][name][key], p["wind"]) for p in points if name in p["loops"]]
            value, wind = min((pair for pair in found if pair[0] is not None), default=(None, None))
            least[name][key] = {"value": value, "wind": wind}
    return {"stable": all(r.stable for r in reviews), "least": least, "points": points}
