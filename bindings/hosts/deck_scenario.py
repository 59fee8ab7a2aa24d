"""Writing a scenario into the working copy of an OpenFAST deck."""

import math
from pathlib import Path

import numpy as np

from rotorloop.bindings.hosts import builtin, deck_copy, injection
from rotorloop.bindings.hosts.deck_copy import add_channels, put, put_present
from rotorloop.bindings.hosts.scenario import Scenario
from rotorloop.simulation import gusts
from rotorloop.turbine import freedoms
from rotorloop.turbine.deck_file import DeckFile
from rotorloop.turbine.machine import Machine

NEVER = 1e9
HARDENING = 0.75  # mooring lines stiffen, so a platform drifts less than its linear model
GUST_STEP = 0.05
CHANNELS = ("RotThrust", *(f"{name}{blade}" for name in ("OoPDefl", "TipClrnc") for blade in (1, 2, 3)))


def _degrees(angle: float) -> str:
    """OpenFAST takes most angles above -180 and up to 180 degrees."""
    return f"{180 - (180 - round(math.degrees(angle), 4)) % 360:.4f}"


def driven_blades(scenario: Scenario) -> list[tuple[int, float, float]]:
    """Return the faults that OpenFAST leaves to the actuator of `pass_through`."""
    faults = map(injection.read, scenario.faults)
    return [(blade, time, rate * (kind == injection.RUNAWAY)) for kind, blade, time, rate in faults if blade]


def _write_gust(path: Path, gust: gusts.Gust, c: Scenario, machine: Machine) -> None:
    """InflowWind's direction and its horizontal shear both have the other sign, and its shears are relative."""
    time = np.arange(0, c.seconds + 1, GUST_STEP)
    added, one = gusts.history(gust, c.wind, machine.hub_height, machine.radius, time), np.ones_like(time)
    shears = -added.rightward_shear / c.wind, c.shear * one, added.upward_shear / c.wind
    np.savetxt(path, np.c_[time, c.wind * one, -np.degrees(added.turn), 0 * one, *shears, added.speed], "%.6f")


def _set_wind(inflow: DeckFile, c: Scenario, machine: Machine, field: Path | None) -> None:
    put(inflow, {"PropagationDir": _degrees(-c.heading)})
    put_present(inflow, {"VFlowAng": _degrees(c.upflow)})
    if field:
        deck_copy.vacant(inflow.path.with_name("rotorloop.bts")).symlink_to(field)
        put(inflow, {"WindType": 3, "FileName_BTS": '"rotorloop.bts"'})
    elif c.gust:
        _write_gust(deck_copy.vacant(inflow.path.with_name("rotorloop.wnd")), c.gust, c, machine)
        put(inflow, {"WindType": 2, "Filename_Uni": '"rotorloop.wnd"', "RefHt_Uni": f"{machine.hub_height:.2f}"})
        put(inflow, {"RefLength": 2 * machine.radius})
    else:
        put(inflow, {"WindType": 1, "HWindSpeed": c.wind, "RefHt": f"{machine.hub_height:.2f}", "PLexp": c.shear})


def _set_start(structure: DeckFile, c: Scenario, machine: Machine) -> None:
    put(structure, {f"BlPitch({blade})": _degrees(c.start_pitch) for blade in (1, 2, 3)})
    put(structure, {"RotSpeed": f"{c.start_speed * 30 / math.pi:.3f}", "NacYaw": _degrees(c.nacelle)})
    put(structure, {"Azimuth": f"{math.degrees(c.azimuth):.2f}"})
    add_channels(structure, CHANNELS)
    if machine.platform:  # it would take minutes to drift and lean to where the thrust holds it
        position, depth = builtin.make_plant(machine, c)["position"], machine.tower_top - machine.columns[0].length
        modes = freedoms.support_modes(machine, 0)
        drift, tilt = np.sum([position[index] * np.array(mode.base) for index, mode in modes], axis=0)
        along = complex(math.cos(c.nacelle), math.sin(c.nacelle))
        drift, tilt = HARDENING * (drift - depth * tilt) * along, tilt * along
        put(structure, {"PtfmSurge": f"{drift.real:.2f}", "PtfmSway": f"{drift.imag:.2f}"})
        put(structure, {"PtfmPitch": _degrees(tilt.real), "PtfmRoll": _degrees(-tilt.imag)})


def _set_servo(servo: DeckFile, c: Scenario) -> None:
    """Whatever manoeuvre the deck was last used for is taken out."""
    lost = [time for kind, _, time, _ in map(injection.read, c.faults) if kind == injection.GRID]
    put(servo, {"TPCOn": 0, "GenTiStr": True, "TimGenOn": 0, "GenTiStp": True, "TimGenOf": min(lost, default=NEVER)})
    put(servo, {"YawNeut": _degrees(c.nacelle), "TYawManS": NEVER, "THSSBrDp": NEVER})
    put(servo, {f"TPitManS({blade})": NEVER for blade in (1, 2, 3)})


def _set_sea(file: DeckFile, sea: tuple[float, float, float], c: Scenario) -> None:
    put(file, {"WaveMod": 2, "WaveHs": sea[0], "WaveTp": sea[1], "WaveDir": _degrees(c.heading + sea[2])})
    put(file, {"WavePkShp": '"DEFAULT"', "WaveSeed(1)": c.seed, "WaveTMax": max(c.seconds + 10, 600)})


def apply(path: Path, folder: Path, scenario: Scenario, machine: Machine, field: Path | None) -> None:
    """Change the copy whose main file is `path`. `field` is TurbSim's, for a turbulent wind."""
    main = DeckFile(path)
    inflow, structure, servo = (
        deck_copy.open_copy(main, name, folder) for name in ("InflowFile", "EDFile", "ServoFile")
    )
    changed = [main, inflow, structure, servo]
    _set_wind(inflow, scenario, machine, field)
    _set_start(structure, scenario, machine)
    _set_servo(servo, scenario)
    if scenario.parked:  # as AeroDyn's manual asks for a parked rotor
        changed.append(aero := deck_copy.open_copy(main, "AeroFile", folder))
        put_present(aero, {"Wake_Mod": 0, "UA_Mod": 0} if aero.has("Wake_Mod") else {"WakeMod": 0, "AFAeroMod": 1})
    if scenario.sea:
        changed.append(sea := deck_copy.open_copy(main, "SeaStFile" if main.has("SeaStFile") else "HydroFile", folder))
        _set_sea(sea, scenario.sea, scenario)
    for file in changed:
        deck_copy.save(file)
