"""The results of design load cases as plain data: design loads, lifetime figures, findings, and ratios."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass

import numpy as np

from rotorloop.bindings.campaign import commands, load_cases, peaks
from rotorloop.bindings.campaign.case import Case, Outcome, Situation
from rotorloop.bindings.campaign.design_file import Design
from rotorloop.bindings.campaign.load_cases import LOAD_CASES
from rotorloop.bindings.campaign.summary import Summary, counts, rounded
from rotorloop.simulation import lifetime
from rotorloop.simulation.figures import FATIGUE

STOPPED_SPEED, STOPPED_PITCH = 0.3, 60.0  # share of rated speed below which, and degrees above which
# The peaks that get no safety factor: a title, a unit, and the sign that makes a worse value a larger one.
LIMITS = {"speed_max": ("Rotor speed", "rpm", 1), "tip_clearance": ("Tip clearance", "m", -1)}
LIFETIME = {
    "blade_del": ("Blade fatigue", "kN m"), "tilt_del": ("Hub tilt fatigue", "kN m"),
    "yaw_del": ("Hub yaw fatigue", "kN m"), "tower_fa_del": ("Tower fore-aft fatigue", "kN m"),
    "tower_ss_del": ("Tower side-side fatigue", "kN m"), "shaft_torque_del": ("Shaft torque fatigue", "kN m"),
    "annual_energy": ("Energy a year", "MWh"), "annual_pitch_travel": ("Pitch travel a year", "deg"),
    "bearing_wear": ("Pitch bearing damage", peaks.UNITS["bearing_wear"]),
}  # fmt: skip


@dataclass(frozen=True)
class Result:
    case: Case
    situation: Situation
    outcome: Outcome

    @property
    def figures(self) -> dict[str, float]:
        return self.outcome.figures


def _variants(results: Iterable[Result]) -> list[list[Result]]:
    """Return the runs that differ in their seed alone, together."""
    groups = defaultdict(list)
    for result in results:
        groups[result.situation.load_case, result.case.wind, result.situation.variant].append(result)
    return list(groups.values())


def characteristic(values: Iterable[float], statistic: str) -> float:
    ranked = sorted(values, reverse=True)
    return float(np.mean(ranked[: math.ceil(len(ranked) / 2)] if statistic == load_cases.UPPER_HALF else ranked))


def extremes(results: list[Result]) -> dict[str, Summary]:
    """Return each load's design value and the run that governs it. Speed and clearance are the worst of any run."""
    found: dict[str, Summary] = {}
    for runs in _variants(results):
        kind = LOAD_CASES[runs[0].situation.load_case]
        for name in peaks.LOADS.keys() & runs[0].figures.keys() if kind.factor else ():
            value = kind.factor * characteristic((run.figures[name] for run in runs), kind.statistic)
            if value > found.get(name, {"value": -1})["value"]:
                worst = runs[int(np.argmax([run.figures[name] for run in runs]))]
                found[name] = {"value": value, "factor": kind.factor, "case": worst.case.title}
    for name, (_, _, sign) in LIMITS.items():
        if known := [(sign * run.figures[name], run.case.title) for run in results if name in run.figures]:
            found[name] = {"value": sign * max(known)[0], "factor": 1, "case": max(known)[1]}
    return {
        name: found[name] | rounded({"value": found[name]["value"]}) for name in peaks.LOADS | LIMITS if name in found
    }


def over_life(results: list[Result]) -> dict[str, float]:
    """Without production there is no lifetime to speak of."""
    if not any(result.situation.load_case == "1.2" for result in results):
        return {}
    weighted = [(run.situation.share / len(runs), run.figures) for runs in _variants(results) for run in runs]

    def total(name: str, order: float = 1) -> float:
        return float(sum(share * figures[name] ** order for share, figures in weighted) ** (1 / order))

    life = {name: total(name, exponent) for name, (_, exponent) in FATIGUE.items()}
    return rounded(
        life | lifetime.yearly(total("power_mean"), total("pitch_travel")) | {"bearing_wear": total("bearing_wear")}
    )


def _values(results: list[Result]) -> dict[str, float]:
    return {name: entry["value"] for name, entry in extremes(results).items()}


def _ratios(ours: list[Result], base: list[Result], figures: Callable[[list[Result]], dict[str, float]]) -> Summary:
    """Return each figure's ratio, and the least and greatest that one seed alone gives. Both met the same winds."""

    def ratio(seed: int | None) -> dict[str, float]:
        top, bottom = (
            figures([r for r in runs if seed is None or r.situation.seed in (None, seed)]) for runs in (ours, base)
        )
        return {name: top[name] / bottom[name] for name in top if bottom.get(name)}

    seeds = sorted({run.situation.seed for run in ours if run.situation.seed is not None})
    each = [ratio(seed) for seed in seeds] if len(seeds) > 1 else []
    found = {}
    for name, value in ratio(None).items():
        spread = [one[name] for one in each if name in one]
        found[name] = rounded({"value": value} | ({"low": min(spread), "high": max(spread)} if spread else {}))
    return found


def _finding(result: Result, design: Design) -> str:
    """Return what is wrong with a run. Its time series decide, so that every library is judged alike."""
    own, figures = result.situation, result.figures
    if result.outcome.error:
        return "a blade strikes the tower" if "Tower strike" in result.outcome.error else "the run has failed"
    if figures.get("tip_clearance", 1) <= 0:
        return "a blade strikes the tower"
    slow = abs(figures["speed_end"]) * math.pi / 30 < STOPPED_SPEED * design.basis.rated_speed
    if own.ending == load_cases.STOPPED and not slow and not own.scenario.parked:
        return f"it has not stopped: {figures['speed_end']:.1f} rpm at the end"
    if own.ending == load_cases.PRODUCING and figures["pitch_end"] > STOPPED_PITCH:
        return "it has not started" if own.command else "it has tripped"
    if LOAD_CASES[own.load_case].faultless and any("fault" in text.lower() for text in result.outcome.messages):
        return "it reports a fault, and none was injected"
    return ""


def _not_parked(results: list[Result]) -> list[Result]:
    return [result for result in results if not result.situation.scenario.parked]


def _column(own: list[Result], base: list[Result], failed: set[str], design: Design) -> Summary:
    """Figures over different runs would not compare, so a run that has `failed` for any controller counts for none."""
    findings = [{"case": r.case.title, "finding": text} for r in own if (text := _finding(r, design))]
    results, theirs = ([r for r in runs if r.case.title not in failed] for runs in (own, base))
    column: Summary = {"complete": not failed, "findings": findings, "ratios": None}
    column |= {"extremes": extremes(results), "extremes_running": extremes(_not_parked(results))}
    column["by_load_case"] = {
        name: _values([r for r in results if r.situation.load_case == name]) for name in design.load_cases
    }
    whole_life = not any(r.situation.share and r.case.title in failed for r in own)
    column["lifetime"] = over_life(results) if whole_life else {}
    if own is not base:
        column["ratios"] = {
            "extremes": _ratios(results, theirs, _values),
            "extremes_running": _ratios(_not_parked(results), _not_parked(theirs), _values),
            "lifetime": _ratios(results, theirs, over_life) if whole_life else {},
        }
    return column


def _notes(design: Design, by_controller: Mapping[str, list[Result]]) -> list[str]:
    notes, first = list(design.notes), next(iter(by_controller.values()))[0]
    if failed := sorted({r.case.title for runs in by_controller.values() for r in runs if r.outcome.error}):
        shown = "; ".join(failed[:5]) + "; ..." * (len(failed) > 5)
        notes.insert(0, f"INCOMPLETE: what failed is left out for every controller, and might have governed: {shown}.")
    if design.depth.quick:
        notes.append(
            "The quick set has fewer and shorter runs than the standard asks for: it compares and finds faults."
        )
    if not first.case.conditions.programs:
        notes.append("The built-in plant has no dynamic stall, and no drag on tower or nacelle: confirm in OpenFAST.")
    elif design.basis.machine.blade.prebend_slope.any():
        notes.append("ElastoDyn's blades are straight, so the tip clearance leaves out the prebend.")
    if not any("tip_clearance" in run.figures or run.outcome.error for runs in by_controller.values() for run in runs):
        notes.append("There is no tip clearance: it needs ElastoDyn's blades, and the tower in the AeroDyn file.")
    for name, runs in by_controller.items():
        told = {run.case.command_file or run.case.file for run in runs if run.situation.command}
        ways = set(map(commands.way_for, told))
        notes += [
            f"For starts and stops, {name} gets {way.value}."
            for way in commands.Way
            if way in ways - {commands.Way.OURS}
        ]
    return notes


def _basis(design: Design) -> Summary:
    b, depth = design.basis, design.depth
    numbers = {
        "rated_power": b.rated_power, "rated_speed_rpm": b.rated_speed * 30 / math.pi, "rated_wind": b.rated_wind,
        "cut_in": b.cut_in, "cut_out": b.cut_out, "pitch_rate_deg_s": math.degrees(b.pitch_rate), "shear": b.shear,
        "heading_deg": math.degrees(b.heading), "upflow_deg": math.degrees(b.upflow), **vars(b.site),
    }  # fmt: skip
    names = {"class": b.wind_class + b.category, "set": "quick" if depth.quick else "full"}
    return names | {"load_cases": design.load_cases, "seeds": list(depth.seeds)} | rounded(numbers)


def summarise(
    outcomes: Mapping[Case, Outcome], designs: Mapping[str, Design], reused: int, series: Mapping[Case, str]
) -> Summary:
    """`series` names the file of each case whose time series are kept."""
    results = [Result(case, case.situation, outcome) for case, outcome in outcomes.items() if case.situation]
    turbines = {}
    for turbine, design in designs.items():
        by_controller = defaultdict(list)
        for result in (result for result in results if result.case.turbine == turbine):
            by_controller[result.case.controller].append(result)
        base = next(iter(by_controller.values()))
        failed = {r.case.title for runs in by_controller.values() for r in runs if r.outcome.error}
        columns = {name: _column(runs, base, failed, design) for name, runs in by_controller.items()}
        turbines[turbine] = {"basis": _basis(design), "notes": _notes(design, by_controller), "controllers": columns}
    cases = [
        {
            "turbine": r.case.turbine, "controller": r.case.controller, "load_case": r.situation.load_case,
            "wind": r.case.wind, "variant": r.situation.variant, "seed": r.case.seed, "title": r.case.title,
            "yaw_error_deg": round(math.degrees(r.situation.scenario.yaw_error), 3), **vars(r.outcome),
            "series": series.get(r.case, ""),
        }
        for r in results
    ]  # fmt: skip
    return {"counts": counts(outcomes, reused), "design": turbines, "cases": cases}
