"""Running a DISCON library on the built-in plant."""

import math
import os
import tempfile
import threading
import warnings
from collections.abc import Callable, Sequence
from contextlib import nullcontext
from dataclasses import replace
from numbers import Real
from pathlib import Path
from typing import Any

import numpy as np

from rotorloop.bindings import library as own_library
from rotorloop.bindings.hosts import apart, closed_loop, equipment, injection, plant_library, requests
from rotorloop.bindings.hosts.discon import Discon
from rotorloop.bindings.hosts.run import Run
from rotorloop.bindings.hosts.scenario import FEATHERED, Scenario
from rotorloop.bindings.interface.channels import CHANNELS
from rotorloop.bindings.library import law_python
from rotorloop.blocks.declare import Array, allocate
from rotorloop.files import InputError, StrPath
from rotorloop.parameters.source import BUILT_IN
from rotorloop.parameters.values import Parameters, name_of, recorded_source
from rotorloop.review import edits
from rotorloop.simulation import assembly, figures, gusts, oscillation
from rotorloop.simulation import waves as seas
from rotorloop.simulation import wind as winds
from rotorloop.turbine import classes, operation
from rotorloop.turbine.freedoms import AZIMUTH
from rotorloop.turbine.hydrostatic import as_driven
from rotorloop.turbine.machine import Machine
from rotorloop.turbine.operation import Point
from rotorloop.turbine.sea import Sea
from rotorloop.turbine.turbine import Turbine, machine_of

ROW_STEP = 0.05
LONGEST_RUN = 36_000
MOST_MESSAGES = 100
HOSTS_KEYS = ("actuator.emulate", "sensors.acceleration_axes", "sensors.north_deg")
MOVERS = ("open_loop", "excitation", "wake_mixing")
_ONE_AT_A_TIME = threading.Lock()  # another library may hold only one turbine's state


class DivergedError(InputError):
    """The controller does not hold the plant."""


def _check(name: str, value: float, low: float, high: float, unit: str = "") -> None:
    if not isinstance(value, Real):
        raise InputError(f"{name} must be a number, not {value!r:.60}")
    if not low <= float(value) <= high:
        raise InputError(f"{name} must be from {low:g} to {high:g}{unit}, not {value:g}")


def own_parameters(parameters: Parameters | StrPath, foreign_allowed: bool) -> Parameters | None:
    if isinstance(parameters, Parameters):
        return parameters
    if not isinstance(parameters, str | os.PathLike):
        raise InputError(f"Parameters or a file's path is needed, not {parameters!r:.60}. Get them from tune")
    try:
        return Parameters.load(parameters)
    except InputError:
        if foreign_allowed and Path(parameters).is_file():
            return None
        raise


def as_hosted(own: Parameters, emulate: bool = False) -> Parameters:
    """Return the parameters for a host that we set up: OpenFAST, or the plant, which reports as OpenFAST does."""
    changes = dict(zip(HOSTS_KEYS, (emulate, "auto", 0), strict=True))
    return own if changes.items() <= own.items() else own.replace(changes)


def unlogged(own: Parameters) -> Parameters:
    """For a run in a folder that is thrown away."""
    return own.replace({"log.enabled": False}) if own["log.enabled"] else own


def check_match(
    own: Parameters, turbine: Turbine, source: str, remedy: str = "Name the right deck (--turbine DECK.fst)"
) -> None:
    machine = machine_of(turbine)
    tuned, present = (
        (own["turbine.rotor_radius"], own["turbine.gear_ratio"]),
        (machine.radius, machine.drive_train.gear_ratio),
    )
    if not np.allclose(tuned, present, rtol=0.003):
        raise InputError(
            f"{source}: tuned for a rotor radius of {tuned[0]:g} m and a gear ratio of {tuned[1]:g}, but "
            f"{turbine.name} has {present[0]:g} m and {present[1]:g}. {remedy}"
        )


def warn_if_for_another(own: Parameters, name: str) -> None:
    """For a run that takes the built-in turbine unasked. One of the same rotor would pass `check_match`."""
    if (recorded := recorded_source(own)) not in (None, BUILT_IN):
        warnings.warn(f"{name}: tuned for {recorded}, but no turbine is named, so it runs on {BUILT_IN}", stacklevel=3)


def steady_point(machine: Machine, wind: float, own: Parameters | None) -> Point:
    """Return where to start. Another controller's ratings are unknown, so the deck's speed stands in."""
    best = operation.optimum(machine, math.radians(own["actuator.min_angle_deg"]) if own else 0.0)
    top = own["turbine.rated_speed_rpm"] * math.pi / 30 if own else machine.start_speed or math.inf
    speed = min(best.tip_speed_ratio * wind / machine.radius, top, 100 / machine.radius if not own else math.inf)
    torque = 1.2 * best.torque_gain * speed**2
    if own:
        torque = own["turbine.rated_power"] / (
            own["turbine.generator_efficiency"] * own["turbine.gearbox_efficiency"] * top
        )
    return Point(wind, speed, float(operation.pitch_for_torque(machine, wind, speed, torque, best.pitch)))


def drive(
    host: Discon, plant_model: Any, plant: Any, field: winds.Field, seconds: float, dt: float,
    progress: Callable[[float], object] | None = None, faults: Sequence[str] = (), waves: Array = seas.CALM,
    counted_from: float | None = None, is_foreign: bool = False,
) -> Run:  # fmt: skip
    """Run a plant in a wind field under a loaded library. A foreign one runs in a process of its own."""
    clock, steps = allocate(closed_loop.Clock), round(seconds / dt) + 1
    clock["dt"], clock["steps_per_row"] = dt, max(round(ROW_STEP / dt), 1)
    clock["first_counted_step"] = (figures.settling_time(seconds) if counted_from is None else counted_from) / dt
    clock["fault_count"] = injection.fill(clock["faults"], faults)
    rows = np.zeros(((steps - 1) // clock["steps_per_row"] + 1, closed_loop.SERIES_COUNT + len(CHANNELS)))
    weather = field.speed, field.direction, field.flutter, waves
    arguments = (plant_model, plant, clock, weather, host.addresses, host.swap, host.fail, rows)

    def to_the_end(show: Callable[[float], object]) -> tuple[Array, list[str], list[str], float]:
        messages: list[str] = []
        while clock["step"] < steps:
            sound = plant_library.run(*arguments, min(steps, int(clock["step"]) + 5000))
            law_python.raise_pending()
            host.running, time = host.fail[0] >= 0, (clock["step"] - 1) * dt
            if not host.running:
                raise InputError(f"the controller stopped the run at {time:.2f} s: {host.message}")
            if not sound:
                raise DivergedError(f"the plant diverged at {time:.2f} s: the controller does not hold this turbine")
            if host.fail[0] and len(messages) < MOST_MESSAGES:
                messages.append(f"{time:.2f} {host.message}")
            show(time)
        if said := host.finish():
            messages.append(f"{seconds:.2f} {said}")
        return rows, host.channel_names, messages, math.degrees(clock["demand_rate_max"])

    show = progress or (lambda time: None)
    plant_library.run(*arguments, 0)  # takes no step, but loads the loop here and not in each process apart
    table, channels, messages, fastest = apart.run(to_the_end, show) if is_foreign else to_the_end(show)
    series = dict(zip((*closed_loop.SERIES, *channels), table.T, strict=False))
    series["Time"] = np.arange(len(table)) * (dt * int(clock["steps_per_row"]))
    return Run(figures.figures(series, fastest, counted_from), series, messages)


def judged(run: Run, own: Parameters | None) -> Run:
    """Return the run with a message more if it oscillates, unless a series or a swing of the file's moves it."""
    if own and any(own[f"{section}.enabled"] for section in MOVERS):
        return run
    return replace(run, messages=run.messages + oscillation.messages(run.series))


def make_plant(machine: Machine, scenario: Scenario) -> Any:
    """Return the plant as the scenario finds it."""
    if scenario.start_speed:
        wind = scenario.wind * math.cos(scenario.yaw_error)
        plant = assembly.make_plant(machine, Point(wind, scenario.start_speed, scenario.start_pitch))
    else:
        plant = assembly.make_parked_plant(scenario.start_pitch)
    plant["heading"], plant["position"][AZIMUTH] = scenario.nacelle, scenario.azimuth
    return plant


def weather_of(machine: Machine, c: Scenario) -> tuple[winds.Field, Array]:
    hub, radius, seconds = machine.hub_height, machine.radius, max(c.seconds, c.field_seconds)
    field = winds.make(c.wind, c.sigma, c.shear, c.nacelle + c.yaw_error, hub, radius, seconds, c.seed)
    if c.lateral and c.sigma:
        field = winds.with_lateral(field, c.wind, c.sigma, hub, radius, c.seed)
    if c.gust:
        field = gusts.blow(field, c.gust, c.wind, hub, radius, c.seconds)
    if not c.sea:
        return field, seas.CALM
    from_nacelle = math.remainder(c.sea[2] + c.yaw_error, 2 * math.pi)
    return field, seas.make(machine, Sea(*c.sea[:2], from_nacelle), seconds, c.seed)


def play(
    scenario: Scenario, machine: Machine, controller: Parameters | Path, library: StrPath | None, dt: float,
    actuator: tuple[float, float], dampers: Sequence[StrPath] = (), progress: Callable[[float], object] | None = None,
    follows_rate: bool = False, weather: tuple[winds.Field, Array] | None = None, coarse: bool = False,
    counted_from: float | None = None,
) -> Run:  # fmt: skip
    """Run a scenario. `controller` is our parameters, or the input file of another `library`.

    `weather` is the scenario's, where several runs share it.
    """
    own = controller if isinstance(controller, Parameters) else None
    plant_model, plant = (
        assembly.make_model(machine, 2 * math.pi * actuator[0], actuator[1], follows_rate, coarse),
        make_plant(machine, scenario),
    )
    plant_model["upflow"] = scenario.upflow
    equipment.fit(plant, machine, own, scenario.wind, dt, dampers)
    field, sea = weather or weather_of(machine, scenario)
    with _ONE_AT_A_TIME if library else nullcontext(), tempfile.TemporaryDirectory() as scratch:
        if isinstance(controller, Parameters):
            as_hosted(unlogged(controller)).save(file := Path(scratch, "run.toml"))
        else:
            file = controller.resolve()
        root = Path.cwd() / "simulate" if own and own["black_box.enabled"] else Path(scratch, "run.SrvD")
        with Discon(Path(library) if library else own_library.in_process(), file, root) as host:
            return drive(
                host, plant_model, plant, field, scenario.seconds, dt, progress, scenario.faults, sea, counted_from,
                is_foreign=bool(library and apart.is_foreign(Path(library))),
            )  # fmt: skip


def _sigma(wind: float, turbulence: str | float | None, extreme: bool) -> float:
    if not extreme:
        return winds.deviation(wind, turbulence)
    if (category := str(turbulence).strip().upper()) not in classes.REFERENCE_INTENSITY:
        raise InputError(f"extreme turbulence needs a category, A+, A, B or C, not {turbulence!r}")
    return winds.extreme_deviation(wind, category, classes.REFERENCE_WIND["I"])


def simulate(
    parameters: Parameters | StrPath,
    *,
    wind: float = 16.0,
    turbulence: str | float | None = None,
    seed: int = 1,
    seconds: float = 600.0,
    turbine: Turbine | None = None,
    library: StrPath | None = None,
    shear: float = 0.2,
    yaw_error_deg: float = 0.0,
    gust: str | None = None,
    waves: str | None = None,
    faults: Sequence[str] = (),
    dampers: Sequence[StrPath] = (),
    dt: float = 0.01,
    actuator: tuple[float, float] | None = None,
    progress: Callable[[float], object] | None = None,
    extreme: bool = False,
    lateral: bool = False,
    heading_deg: float = 0.0,
    parked: bool = False,
) -> Run:
    """Run a controller on the built-in plant, and return its `figures`, `series` and `messages`.

    `wind` is the mean at hub height in m/s. `turbulence` is an IEC category or an intensity in percent; None is steady.
    `turbine` defaults to the NREL 5 MW. With a `library`, such as ROSCO's, `parameters` is that library's input file.
    `gust`, `waves` and each of `faults` are spelled as for `rotorloop simulate --gust`, `--waves` and `--fault`.
    `dampers` are structural-control files of tuned mass dampers in the nacelle, as `rotorloop damper` writes them.
    `actuator` is the plant's pitch actuator, as frequency in Hz and damping, in place of the parameters' own.
    `progress` is called now and then with the simulated time.
    `extreme` takes the extreme turbulence model of class I, and `lateral` adds turbulence across the wind.
    `heading_deg` turns the nacelle and the wind from the tower's x axis. `parked` starts at rest and feathered.
    """
    _check("the wind", wind, 1, 60, " m/s")
    _check("seconds", seconds, 1, LONGEST_RUN)
    _check("the seed", seed, 0, 2**63)
    _check("the shear exponent", shear, -1, 1)
    _check("the yaw error", yaw_error_deg, *((-180, 180) if parked else (-80, 80)), " degrees")
    _check("the heading", heading_deg, -360, 360, " degrees")
    _check("the step", dt, 0.001, 0.25, " s")
    if actuator is not None:
        if np.shape(actuator) != (2,):
            raise InputError(f"the actuator must be a frequency in Hz and a damping ratio, not {actuator!r:.60}")
        _check("the actuator's frequency", actuator[0], 0.01, 100, " Hz")
        _check("the actuator's damping", actuator[1], 0.01, 100)
    sigma = _sigma(wind, turbulence, extreme)
    own = own_parameters(parameters, library is not None)
    if own and not turbine:
        warn_if_for_another(own, name_of(own))
    machine_of(turbine := turbine or Turbine.nrel5mw())  # refuses what is no turbine
    machine = machine_of(turbine := as_driven(turbine, own and own["hydrostatic.enabled"]))
    if own:
        check_match(own, turbine, name_of(own))
        edits.warn(own)
    yaw_error, sea = math.radians(yaw_error_deg), seas.parse(waves, machine) if waves else None
    start = Point(wind, 0.0, FEATHERED) if parked else steady_point(machine, wind * math.cos(yaw_error), own)
    scenario = Scenario(
        wind, seconds, start.speed, start.pitch, sigma, seed, lateral, shear=shear, faults=injection.listed(faults),
        gust=gusts.read(gust, wind, turbulence) if gust else None, heading=math.radians(heading_deg) + yaw_error,
        yaw_error=yaw_error, sea=(sea.height, sea.period, sea.direction) if sea else None,
    )  # fmt: skip
    follows_rate = bool(own and not actuator and own["actuator.follows_rate"])
    actuator = actuator or ((own["actuator.frequency_hz"], own["actuator.damping"]) if own else (1.0, 0.7))
    controller = parameters if isinstance(parameters, Parameters) else own or Path(parameters)
    since = requests.counted_from(scenario, machine.blades, own)
    run = play(
        scenario, machine, controller, library, dt, actuator, dampers, progress, follows_rate, counted_from=since
    )
    return judged(run, own)
