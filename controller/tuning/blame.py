"""Why a design fails on the linear model: which loop, and whether pitch suits this rotor at all."""

import numpy as np

from rotorloop.tuning.design import Design, Station
from rotorloop.turbine import bem

STALLED_POWER = 1.6  # over rated; a rotor that is built to pitch makes several times rated without it


def unstable_loop(d: Design, station: Station) -> str | None:
    """Return the loop without which the station is stable, of those that were closed last. None if there is none."""
    laws = d.laws_at(station)
    others = {name: {key: law for key, law in laws.items() if key != name} for name in reversed(laws)}
    return next((name for name, rest in others.items() if station.feedback.is_stable(rest)), None)


def stalls_by_itself(d: Design) -> bool:
    """Whether stall alone limits the power, up to cut-out."""
    winds = np.linspace(d.rated_wind, max(d["supervisor.cut_out_wind"], 2 * d.rated_wind), 12)
    torques = bem.solve(d.machine, winds, d.rated_speed, d.optimum.pitch).torque
    return bool(torques.max() < STALLED_POWER * d.rated_torque * d.gearing)
