"""Doing one job, in a process and a folder of its own."""

import contextlib
import math
import shutil
from dataclasses import replace
from pathlib import Path

import numpy as np

from rotorloop import files
from rotorloop.bindings import library as own_library
from rotorloop.bindings.campaign import commands, peaks
from rotorloop.bindings.campaign.case import Case, Job, Outcome
from rotorloop.bindings.campaign.keys import Keys, turbsim_input
from rotorloop.bindings.formats import series_file
from rotorloop.bindings.hosts import builtin, deck_copy, deck_scenario, deck_switches, openfast, pass_through, turbsim
from rotorloop.bindings.hosts.run import Run
from rotorloop.bindings.hosts.scenario import Scenario
from rotorloop.files import InputError
from rotorloop.parameters.values import Parameters
from rotorloop.simulation import figures
from rotorloop.turbine.deck_file import DeckFile
from rotorloop.turbine.hydrostatic import as_driven
from rotorloop.turbine.machine import Machine
from rotorloop.turbine.turbine import Turbine, machine_of

TRACE = "trace.f32"
LARGEST_JUMP = 15.0  # m/s of the speed at the tips between two rows, which no rotor makes


def _on_openfast(
    job: Job, machine: Machine, controller: Parameters | Path, scenario: Scenario | None, folder: Path
) -> Run:
    case, c, own = job.case, job.case.conditions, controller if isinstance(controller, Parameters) else None
    assert c.programs
    assert case.deck
    file = controller if isinstance(controller, Path) else folder / "parameters.toml"
    if own:
        builtin.as_hosted(builtin.unlogged(own)).save(file)
    homes = []

    def connect(structure: DeckFile, home: Path) -> tuple[str, str]:
        deck_copy.put_present(structure, {"PitchDOF": False})  # the deck's own actuator would be a second one
        homes.append(home)
        driven, trace = deck_scenario.driven_blades(scenario) if scenario else (), job.series and folder / TRACE
        return pass_through.install(home, case.library or own_library.cached(), file, *c.actuator, driven, trace)

    seconds, wind = (scenario.seconds, None) if scenario else (c.seconds, case.wind)
    changes = openfast.Case(seconds, wind, job.wind_field, c.step, builtin.ROW_STEP, c.substeps)
    main = openfast.adapt(case.deck, folder, changes, machine, own, connect)
    deck_switches.without_beam_actuator(main, folder)
    if scenario:
        deck_scenario.apply(main, folder, scenario, machine, job.wind_field)
    run = openfast.run(main, str(c.programs[0]))
    if (end := run.series["Time"][-1]) < seconds - 2 * builtin.ROW_STEP:
        raise InputError(f"OpenFAST stopped at {end:g} s of {seconds:g}")
    return replace(run, messages=pass_through.messages(homes[0]))


def _own_parameters(case: Case) -> Parameters | None:
    with contextlib.suppress(InputError):  # then it is another controller's; ours may come with a library too
        return Parameters.load(case.command_file or case.file)
    return None


def _run(job: Job, turbine: Turbine, folder: Path) -> Run:
    case, c, own = job.case, job.case.conditions, _own_parameters(job.case)
    controller, scenario = commands.give(case, own, folder) if case.situation else (own or case.file, None)
    if c.programs:
        return builtin.judged(_on_openfast(job, machine_of(turbine), controller, scenario, folder), own)
    if scenario:
        machine = machine_of(as_driven(turbine, own and own["hydrostatic.enabled"]))
        return builtin.judged(
            builtin.play(scenario, machine, controller, case.library, c.step or 0.01, c.actuator), own
        )
    return builtin.simulate(
        case.file, wind=case.wind, turbulence=c.turbulence, seed=case.seed, seconds=c.seconds, turbine=turbine,
        library=case.library, shear=c.shear, dt=c.step or 0.01, actuator=c.actuator,
    )  # fmt: skip


def _figures(case: Case, machine: Machine, run: Run) -> dict[str, float]:
    if not (situation := case.situation):
        return run.figures | {"pitch_travel": figures.wear(figures.counted(run.series))["pitch_travel"]}
    jumps = np.abs(np.diff(run.series["RotSpeed"])) * (math.pi / 30 * machine.radius) > LARGEST_JUMP
    if jumps.any():
        raise InputError(
            f"the simulation blew up at {run.series['Time'][jumps.argmax()]:.1f} s, so its loads mean nothing; "
            "try a shorter step, or another model of the unsteady air"
        )
    kept = figures.counted(run.series, situation.counted_from, situation.scenario.heading)
    return figures.of_counted(kept) | figures.wear(kept) | peaks.measure(kept, machine.passing_radius)


def _keep(run: Run, folder: Path, target: Path) -> None:
    if (folder / TRACE).exists():
        with files.replacing(target.with_suffix(".f32")) as scratch:
            shutil.move(folder / TRACE, scratch)
    series_file.write_csv(target, run.series)


def _check_inputs(job: Job) -> None:
    """A result must never be stored under the key of other inputs."""
    if (Keys().of_wind if job.wind_only else Keys().of_case)(job.case) != job.key:
        raise InputError("an input has changed since the campaign began, or this worker has another rotorloop")


def execute(job: Job, folder: Path) -> Outcome:
    case = job.case
    _check_inputs(job)
    turbine = Turbine.from_deck(case.deck) if case.deck else Turbine.nrel5mw()
    if job.wind_field and job.wind_only and case.conditions.programs:
        turbsim.generate(turbsim_input(case, machine_of(turbine)), case.conditions.programs[1], folder, job.wind_field)
        return Outcome()
    run = _run(job, turbine, folder)
    _check_inputs(job)
    found = _figures(case, machine_of(turbine), run)
    if broken := [name for name, value in found.items() if not math.isfinite(value)]:
        raise InputError(f"the run gave no finite {broken[0]}")
    if job.series:
        _keep(run, folder, job.series)
    return Outcome(found, run.messages)
