"""For what a trial finds: the goals to tune again with, and what the user can do if that fails too."""

from collections.abc import Collection, Sequence

from rotorloop.bindings.trial.findings import INDIVIDUAL, SPEED_LOOP, Finding, Kind
from rotorloop.tuning import blame, ipc, optimiser, pitch
from rotorloop.tuning.design import Design

LEAST_MARGIN, MOST_MARGIN = 0.4, 0.75
TRIP_ROOM = 1.6  # over the largest vibration of the trial
_WITHOUT: dict[str, tuple[str, object]] = {  # how to do without a loop
    **dict.fromkeys((INDIVIDUAL, ipc.CYCLIC, "3p pitch", optimiser.LQG), ("ipc.harmonics", [])),
    "fore-aft damper": ("fore_aft_damper.enabled", False),
    "side-side damper": ("side_damper.enabled", False),
    "cyclic side-side damper": ("cyclic_damper.enabled", False),
    "drive-train damper": ("drive_train_damper.enabled", False),
}


def _is_held(finding: Finding, held: Collection[str]) -> bool:
    return finding.loop == SPEED_LOOP and all(gain in held for gain in pitch.GAINS)


def _suits_stall(d: Design, finding: Finding) -> bool:
    return finding.loop == SPEED_LOOP and not d["fixed_pitch.enabled"] and blame.stalls_by_itself(d)


def _changes(d: Design, finding: Finding, held: Collection[str], attempt: int) -> dict[str, object]:
    margin = d["tuning.modulus_margin"]
    if finding.kind in (Kind.RINGS, Kind.UNSTABLE, Kind.DIVERGES):
        if attempt and finding.loop in _WITHOUT:
            return dict([_WITHOUT[finding.loop]])
        calmer = (
            {"tuning.platform_damping": min(d["tuning.platform_damping"] + 0.05, 0.7)} if d.machine.platform else {}
        )
        return {"tuning.modulus_margin": max(min(margin + 0.1, MOST_MARGIN), margin), **calmer}
    if finding.kind in (Kind.OVERSPEED, Kind.UNSETTLED):
        changes: dict[str, object] = {"tuning.speed_weight": min(3 * d["tuning.speed_weight"], 100)}
        if d.machine.platform:
            changes["tuning.platform_damping"] = 0.6 * d["tuning.platform_damping"]
        if attempt or "tuning.speed_weight" in held:
            changes["tuning.modulus_margin"] = min(max(margin - 0.1, LEAST_MARGIN), margin)
        return changes
    if finding.kind == Kind.MOMENT_ALARM:
        return {key: 2 * d[key] for key in ("faults.moment_jump", "faults.drift_threshold")}
    return (
        {"faults.tower_trip": TRIP_ROOM * finding.size * d["faults.tower_trip"]}
        if finding.kind == Kind.VIBRATION
        else {}
    )


def changes(d: Design, found: Sequence[Finding], held: Collection[str], attempt: int) -> dict[str, object]:
    """Return the settings for the next attempt. Ringing has the last word, and what the user holds stays."""
    wanted: dict[str, object] = {}
    for finding in sorted(found, key=lambda finding: (-finding.kind.value, finding.size)):
        if not _is_held(finding, {*held, *d.fixed}) and not _suits_stall(d, finding):
            wanted |= _changes(d, finding, held, attempt)
    return {key: float(f"{x:.3g}") if isinstance(x, float) else x for key, x in wanted.items() if key not in held}


def advice(d: Design, finding: Finding, held: Collection[str]) -> str:
    if finding.kind == Kind.UNMODELLED:
        return "Describe the platform in a way that is modelled, or try this tuning in OpenFAST before you trust it."
    if _suits_stall(d, finding):
        return "This rotor limits its power by stall: tune with --set fixed_pitch.enabled=true."
    if finding.loop == SPEED_LOOP and d["tuning.speed_frequency"]:
        return (
            "Give --speed-loop another frequency or damping, leave it out, or state the real actuator with --actuator."
        )
    if _is_held(finding, held):
        return "Its gains are held: change them, leave them to the tuner, or state the real actuator with --actuator."
    if finding.loop in _WITHOUT:
        key, value = _WITHOUT[finding.loop]
        return f"Leave its gains to the tuner, check --actuator, or do without it: --set '{key}={str(value).lower()}'."
    if finding.kind == Kind.OVERSPEED:
        return "Check the ratings, --pitch-rate and --actuator; or lower --cut-out, or raise supervisor.overspeed_trip."
    if finding.kind in (Kind.VIBRATION, Kind.MOMENT_ALARM, Kind.ALARM):
        return "The manual's list of warnings names the key to raise for this alarm; hold it with --set."
    return "Check the ratings and --actuator, or hold this loop's gains with --set."
