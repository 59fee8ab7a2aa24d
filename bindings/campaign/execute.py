"""Doing one job, in a process and a folder of its own."""

import contextlib
import math
from pathlib import Path

import numpy as np

from rotorloop.bindings import library as own_library
from rotorloop.bindings.campaign.case import Case, Job, Outcome
from rotorloop.bindings.campaign.keys import Keys
from rotorloop.bindings.hosts import builtin, deck_copy, openfast, pass_through, turbsim
from rotorloop.bindings.hosts.run import Run
from rotorloop.files import InputError
from rotorloop.parameters.values import Parameters
from rotorloop.simulation import figures
from rotorloop.simulation.wind import deviation
from rotorloop.turbine.deck_file import DeckFile
from rotorloop.turbine.turbine import Turbine, machine_of


def pitch_travel(run: Run) -> float:
    """Return the degrees that a blade turns in a second, either way, averaged over the blades and the counted time."""
    time = run.series["Time"]
    counted = time >= figures.settling_time(time[-1])
    travel = [np.abs(np.diff(run.series[name][counted])).sum() for name in figures.PITCHES]
    return float(f"{np.mean(travel) / np.ptp(time[counted]):.5g}")


def _make_wind(case: Case, turbine: Turbine, folder: Path, target: Path) -> None:
    c, machine = case.conditions, machine_of(turbine)
    assert c.programs
    sigma = deviation(case.wind, c.turbulence)
    text = turbsim.input_text(case.wind, sigma, c.shear, machine.hub_height, machine.radius, c.seconds, case.seed)
    turbsim.generate(text, c.programs[1], folder, target)


def _on_builtin(case: Case, turbine: Turbine) -> Run:
    c = case.conditions
    return builtin.simulate(
        case.file, wind=case.wind, turbulence=c.turbulence, seed=case.seed, seconds=c.seconds, turbine=turbine,
        library=case.library, shear=c.shear, dt=c.step or 0.01, actuator=c.actuator,
    )  # fmt: skip


def _on_openfast(case: Case, turbine: Turbine, folder: Path, wind_field: Path) -> Run:
    c, file, own = case.conditions, case.file, None
    assert c.programs
    assert case.deck
    with contextlib.suppress(InputError):  # then it is another controller's; ours may come with a library too
        own = Parameters.load(file)
    if own:
        own.replace({"actuator.emulate": False}).save(file := folder / "parameters.toml")

    def connect(structure: DeckFile, home: Path) -> tuple[str, str]:
        if structure.has("PitchDOF"):  # the deck's own actuator would be a second one
            deck_copy.put(structure, {"PitchDOF": False})
        return pass_through.install(home, case.library or own_library.cached(), file, *c.actuator)

    changes = openfast.Case(c.seconds, case.wind, wind_field, c.step, builtin.ROW_STEP)
    main = openfast.adapt(case.deck, folder, changes, machine_of(turbine), own, connect)
    run = openfast.run(main, str(c.programs[0]))
    if (end := run.series["Time"][-1]) < c.seconds - 2 * builtin.ROW_STEP:
        raise InputError(f"OpenFAST stopped at {end:g} s of {c.seconds:g}")
    return run


def _check_inputs(job: Job) -> None:
    """A result must never be stored under the key of other inputs."""
    if (Keys().of_wind if job.wind_only else Keys().of_case)(job.case) != job.key:
        raise InputError("an input has changed since the campaign began, or this worker has another rotorloop")


def execute(job: Job, folder: Path) -> Outcome:
    case = job.case
    _check_inputs(job)
    turbine = Turbine.from_deck(case.deck) if case.deck else Turbine.nrel5mw()
    if job.wind_field and job.wind_only:
        _make_wind(case, turbine, folder, job.wind_field)
        return Outcome()
    run = _on_openfast(case, turbine, folder, job.wind_field) if job.wind_field else _on_builtin(case, turbine)
    _check_inputs(job)
    found = run.figures | {"pitch_travel": pitch_travel(run)}
    if broken := [name for name, value in found.items() if not math.isfinite(value)]:
        raise InputError(f"the run gave no finite {broken[0]}")
    return Outcome(found, run.messages)
