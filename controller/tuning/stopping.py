"""The operating range, and the shutdowns: a filter below the tower's mode, and the predictive one's tables."""

import numpy as np

from rotorloop.files import InputError
from rotorloop.tuning.design import Design
from rotorloop.turbine import bem

PITCHES = [0, 4, 8, 12, 16, 20, 25, 30, 36, 43, 51, 60, 70, 80, 90]
RATIOS = [0, 0.5, 1, 1.5, 2, 2.5, 3, 3.6, 4.3, 5, 6, 7, 8.5, 10, 13]
STORM, RESTART = 1.24, 0.88  # over the cut-out
NO_STORM = 200  # m/s
STAGE, PLATFORM_STAGE, LONGEST_STAGE = 0.4, 0.2, 1.0  # rad of the mode's swing, and s
BENDING_WEIGHT = 5  # more spares the shaft only in a steady wind, and lets a rising one stall the stop


def _operating_range(d: Design) -> None:
    cut_in, cut_out = d["supervisor.cut_in_wind"], d["supervisor.cut_out_wind"]
    if not cut_in < d.rated_wind < cut_out and {"supervisor.cut_in_wind", "supervisor.cut_out_wind"} & d.fixed:
        raise InputError(
            f"the rated wind of {d.rated_wind:.1f} m/s must lie between cut-in and cut-out, "
            f"which are {cut_in:g} and {cut_out:g} m/s"
        )
    is_given = "supervisor.storm_wind" in d.fixed and d["supervisor.storm_wind"] < NO_STORM
    if "supervisor.cut_out_wind" not in d.fixed and is_given:
        d.put("supervisor.cut_out_wind", cut_out := d["supervisor.storm_wind"] / STORM)
    d.put("supervisor.cut_out_time", 600)
    d.put("supervisor.storm_wind", STORM * cut_out)
    d.put("supervisor.restart_wind", min(RESTART * cut_out, 0.9 * d["supervisor.storm_wind"]))


def tune(d: Design) -> None:
    _operating_range(d)
    machine, mode = d.machine, d.machine.fore_aft
    d.put("shutdown.filter_time", 3 / mode.frequency)
    d.put(
        "shutdown.ramp_time",
        max(32 / d.rated_speed, 2 * machine.inertia * d.rated_speed / (d.rated_torque * d.gearing)),
    )
    d.put("shutdown.longest", 1.3 * d["shutdown.ramp_time"])  # a stuck blade in a rising wind can stall the plan
    d.put("supervisor.start_ramp", 2.5 * d["shutdown.ramp_time"])

    rated = d.rated_flow
    stage = STAGE / mode.frequency
    if machine.platform:  # its swing loads the tower far more than the tower's own does
        mode = machine.pitching
        stage = min(PLATFORM_STAGE / mode.frequency, LONGEST_STAGE)
    d.put("predictive_stop.stage", stage)
    d.put("predictive_stop.urgency", 0.8 / d["shutdown.ramp_time"])
    d.put("predictive_stop.grace", 0.1 * d["shutdown.ramp_time"])
    d.put("predictive_stop.bending_weight", BENDING_WEIGHT)
    d.put("predictive_stop.inertia", machine.inertia)
    d.put("predictive_stop.tower_mass", mode.mass)
    d.put("predictive_stop.tower_frequency", mode.frequency)
    d.put("predictive_stop.rated_thrust", rated.thrust)
    d.put("predictive_stop.thrust_per_moment", rated.thrust / rated.root_moment)
    d.put("predictive_stop.pitch", np.radians(PITCHES))
    d.put("predictive_stop.tip_speed_ratio", RATIOS)
    pitch, ratio = d.table("predictive_stop.pitch"), d.table("predictive_stop.tip_speed_ratio")
    flow = bem.solve(machine, 1.0, ratio / machine.radius, pitch[:, None])
    d.put("predictive_stop.torque", flow.torque)
    d.put("predictive_stop.thrust", flow.thrust)
