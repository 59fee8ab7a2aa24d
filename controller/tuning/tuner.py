"""Turbine in, parameters out. Loops are closed one after another, each as strong as the margins of all allow."""

import math
from collections.abc import Callable, Mapping

from rotorloop.files import InputError
from rotorloop.parameters.values import Parameters, check_each, with_source
from rotorloop.tuning import (
    assumptions,
    blade_wind,
    esc,
    events,
    faults,
    fixed_pitch,
    flaps,
    floating_gains,
    hydrostatic,
    ipc,
    laws,
    lidar,
    lpv,
    lqg,
    operating_curve,
    optimiser,
    options,
    pitch,
    relief,
    rotor_wind,
    sequences,
    speed_filter,
    stopping,
    support_lqr,
    torque,
    tower_motion,
    yaw,
)
from rotorloop.tuning.design import Design
from rotorloop.turbine import natural
from rotorloop.turbine.hydrostatic import as_driven
from rotorloop.turbine.turbine import Turbine, machine_of, source_of

_FIRST = (operating_curve, hydrostatic, speed_filter, tower_motion)
_LOOPS = (torque, pitch, floating_gains, ipc, optimiser, lqg, lpv, lidar, support_lqr)
_REST = (options, relief, rotor_wind, blade_wind, esc, faults, events, stopping, sequences, yaw, flaps, fixed_pitch)


def stages() -> list[Callable[[Design], None]]:
    ours, users = laws.ours(), laws.users()
    return [
        *(stage.tune for stage in _FIRST),
        *(law.tune for law in ours + users if not law.is_last),
        *(stage.tune for stage in _LOOPS),
        *(law.tune for law in ours if law.is_last),
        *(stage.tune for stage in _REST),
        *(law.tune for law in users if law.is_last),
    ]


def design(
    turbine: Turbine, settings: Mapping[str, object], progress: Callable[[int], object] = lambda done: None
) -> Design:
    """Run every stage, telling `progress` how many are done."""
    ratings = {"turbine.rated_power": turbine.rated_power, "turbine.rated_speed_rpm": turbine.rated_rpm}
    given = {name: value for name, value in ratings.items() if value is not None}
    fixed = check_each(machine_of(turbine).stated) | check_each(given) | check_each(settings)
    if not ratings.keys() <= fixed.keys():
        raise InputError(
            f"{turbine.name}: a deck holds no ratings, so tuning needs the rated power and the rated speed"
        )
    d = Design(machine_of(as_driven(turbine, fixed.get("hydrostatic.enabled"))), fixed)
    for done, stage in enumerate(stages(), 1):
        stage(d)
        progress(done)
    d.remarks += assumptions.remarks(d, settings)
    return d


def least_margins(d: Design) -> dict[str, tuple[float, float]]:
    """Return each loop's least modulus margin over the operating range, and the wind at which it occurs."""
    stations = [*d.stations, *map(d.prompt, d.stations)]
    found = [(margin, s.point.wind, name) for s in stations for name, margin in d.margins(s).items()]
    return {name: min((margin, wind) for margin, wind, loop in found if loop == name) for *_, name in found}


def warnings(d: Design, margins: Mapping[str, tuple[float, float]]) -> list[str]:
    goal = d["tuning.modulus_margin"]
    if unstable := [wind for margin, wind in margins.values() if margin == 0]:
        short = [f"The closed loop is UNSTABLE on the linear model at {min(unstable):.1f} m/s."]
    else:
        short = [
            f"The {name} loop's margin is {margin:.2f} at {wind:.1f} m/s, short of {goal:g}."
            for name, (margin, wind) in margins.items()
            if margin < goal - 0.005
        ]
    return [*d.machine.notes, *short, *laws.caveats(d)]


def parameters_of(turbine: Turbine, d: Design, margins: Mapping[str, tuple[float, float]]) -> Parameters:
    fore_aft, side, _ = natural.frequencies(d.machine)
    notes = [
        f"Tuned for {turbine.name}. Tower modes: {fore_aft:.3f} Hz fore-aft and {side:.3f} Hz side-side.",
        *d.remarks,
        f"Least modulus margin of each loop on the linear model, at any step up to {d['actuator.longest_step']:g} s, "
        "and what it guarantees:",
    ]
    for name, (margin, wind) in margins.items():
        gain, phase = 20 * math.log10(1 / max(1 - margin, 0.01)), math.degrees(2 * math.asin(min(margin, 1) / 2))
        notes.append(f"  {name}: {margin:.2f} at {wind:.1f} m/s ({gain:.1f} dB, {phase:.0f} deg)")
    parameters = Parameters(d.values, notes + [f"Warning: {text}" for text in warnings(d, margins)])
    return with_source(parameters, source_of(turbine))


def tune(turbine: Turbine, settings: Mapping[str, object] | None = None) -> Parameters:
    """Return the design on the linear model, which `rotorloop.tune` goes on to try."""
    d = design(turbine, settings or {})
    return parameters_of(turbine, d, least_margins(d))
