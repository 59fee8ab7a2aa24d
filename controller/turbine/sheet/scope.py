"""What a sheet allows: the values that the tuner holds, and the notes that say why."""

import math

from rotorloop.turbine import bem
from rotorloop.turbine.sheet.fit import Fit
from rotorloop.turbine.sheet.keys import KEYS, Sheet
from rotorloop.turbine.sheet.region import Region

NEED_BLADES = (
    "lqg", "balancing", "cyclic_damper", "pitch_yaw", "flaps", "blade_wind", "blade_model", "tower_observer", "events",
)  # fmt: skip
NEED_SUPPORT = ("floating", "support_lqr")
NEVER = 1e12  # N m; the detectors share one switch, so one of them is silenced by its threshold
GENTLE_CORNER, GENTLE_FREQUENCY, GENTLE_DAMPING = 5, 0.07, 0.8  # the first two are over rated speed
TRIP_THRUSTS = 3  # the tuner's for a tower in waves, since a sheet does not say whether there are any
WORTH_SAYING = 0.005  # share of the power


def _tower_trip(region: Region, fit: Fit) -> float:
    flow = bem.solve(fit.machine, region.rated_wind, region.sheet.rated_speed, fit.best.pitch)
    return round(TRIP_THRUSTS * float(flow.thrust) / fit.machine.fore_aft.mass, 2)


def _gentle_torque_loop(sheet: Sheet, fit: Fit) -> dict[str, float]:
    """The tuner's own PI would drive a torsional mode that has no notch, and a model that lacks it cannot show that."""
    frequency = GENTLE_FREQUENCY * sheet.rated_speed
    inertia = fit.machine.inertia * sheet.gearbox_efficiency / sheet.gear_ratio**2
    values = {
        "speed_filter.corner_hz": GENTLE_CORNER * sheet.rated_speed_rpm / 60,
        "torque.proportional_gain": 2 * GENTLE_DAMPING * frequency * inertia,
        "torque.integral_gain": frequency**2 * inertia,
        "torque.tracking_time": 2 * GENTLE_DAMPING / frequency,
    }
    return {name: float(f"{value:.6g}") for name, value in values.items()}


def stated(region: Region, fit: Fit) -> dict[str, object]:
    sheet = region.sheet
    values: dict[str, object] = {
        key.states: getattr(sheet, name) for name, key in KEYS.items() if key.states and name in sheet.lines
    }
    values |= {f"{section}.enabled": False for section in (*NEED_BLADES, *NEED_SUPPORT, "predictive_stop")}
    values["ipc.harmonics"] = []
    values |= {"faults.moment_jump": NEVER, "faults.drift_allowance": NEVER, "faults.yaw_slip_deg": 180}
    values["faults.tower_trip"] = _tower_trip(region, fit)
    if not sheet.drive_train_frequency_hz:
        values |= {"drive_train_damper.enabled": False} | _gentle_torque_loop(sheet, fit)
    if fit.thrust_misfit is None:
        values["tuning.thrust_limit"] = 1  # its section stays on, since it also holds the fine pitch
    return values


def _of_rotor(region: Region, fit: Fit) -> list[str]:
    thrust = "" if fit.thrust_misfit is None else f", Ct by {fit.thrust_misfit:.3f}"
    said = [
        f"The rotor is a stand-in, fitted to {region.sheet.cp_table.name}. Where the turbine runs it misses Cp by "
        f"{fit.power_misfit:.4f} rms{thrust}, and the sensitivity to pitch by up to {fit.sensitivity_misfit:.0%}. "
        f"It peaks at a tip-speed ratio of {fit.best.tip_speed_ratio:.2f} and {math.degrees(fit.best.pitch):.1f} "
        f"degrees, where the table's Cp is {fit.loss:.2%} below its best."
    ]
    if region.reach < 0.85 * region.cut_out:
        said.append(f"The table gives rated power only up to {region.reach:.0f} m/s; beyond, the stand-in is a guess.")
    free = region.peak_from(-math.inf)
    if (gain := free.power / region.peak.power - 1) > WORTH_SAYING:
        said.append(f"Cp is {gain:.1%} higher at {math.degrees(free.pitch):.1f} degrees, which is below min_pitch_deg.")
    if fit.thrust_misfit is None:
        why = "has no Ct" if region.table.thrust is None else "has a Ct that no rotor with its Cp gives"
        said.append(f"Peak shaving is off, since the table {why}; the fore-aft damper rests on the stand-in's thrust.")
    return said


def _assumed(sheet: Sheet) -> list[str]:
    defaults = ("blades", "gearbox_efficiency", "air_density_kg_m3", "min_pitch_deg")
    assumed = [f"{name} = {getattr(sheet, name):g}" for name in defaults if name not in sheet.lines]
    if not sheet.blade_flap_frequency_hz:
        assumed.append("a usual flap frequency")
    if sheet.drive_train_frequency_hz and not sheet.blade_edge_frequency_hz:
        assumed.append("a usual edge frequency")
    if not sheet.actuator_frequency_hz:
        assumed.append("the default pitch actuator, unless set")
    return [f"The sheet does not say, so these are assumed: {'; '.join(assumed)}."] if assumed else []


def notes(region: Region, fit: Fit) -> tuple[str, ...]:
    said = [
        *_of_rotor(region, fit),
        "A data sheet is for a fixed support, not a floating one. Tower and blades are generic, so margins and loads "
        "are the stand-in's: check them in your own simulator.",
        *_assumed(region.sheet),
        "Individual pitch, the observers of blade loads, gust recognition, the predictive stop, and the detectors of "
        "a root moment's jump or drift and of a slipping yaw are off, since they need the real blades and nacelle.",
    ]
    if not region.sheet.drive_train_frequency_hz:
        said.append(
            "The drive-train damper is off, since the sheet has no drive_train_frequency_hz. The margins leave that "
            "mode out, and the speed filter and the torque loop are slowed to keep off it."
        )
    return tuple(said)
