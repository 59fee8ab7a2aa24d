"""A fixed pitch: the torque and speed that regulation by stall or by overspeed takes, up to the storm stop."""

import numpy as np

from rotorloop.files import InputError
from rotorloop.tuning import torque as torque_loop
from rotorloop.tuning.design import Design
from rotorloop.turbine import bem

GUST_TORQUE, GUST_SPEED = 1.5, 1.3  # over the steady values


def tune(d: Design) -> None:
    machine, to_generator = d.machine, d.gearing * d["turbine.gear_ratio"]
    frequency = 2 * torque_loop.FREQUENCY * d.rated_speed
    d.switch_off("fixed_pitch.enabled")
    d.put("fixed_pitch.angle", d.optimum.pitch)
    d.put("fixed_pitch.inertia", machine.inertia / to_generator)
    d.put("fixed_pitch.time", 12 / frequency)  # a stalled rotor's power goes as the cube of its speed
    if not d["fixed_pitch.enabled"]:
        return

    stall = d.values["fixed_pitch.regulation"] == "stall"
    highest = min(d["supervisor.cut_out_wind"], d["supervisor.storm_wind"])
    winds = np.linspace(d.rated_wind, max(highest, d.rated_wind), 12)[:, None]
    speeds = d.rated_speed * (np.linspace(0.3, 1, 60) if stall else np.linspace(8, 1, 120))
    torques = bem.solve(machine, winds, speeds, d["fixed_pitch.angle"]).torque
    excess = torques * speeds > d.rated_torque * d.gearing * d.rated_speed
    if excess[:, 0].any():
        raise InputError(
            f"fixed_pitch.regulation: this rotor cannot keep its power down by {d.values['fixed_pitch.regulation']} "
            f"at {winds[excess[:, 0], 0].min():.0f} m/s. Lower supervisor.storm_wind, or choose the other regulation"
        )
    at = np.where(excess.any(axis=1), excess.argmax(axis=1), len(speeds) - 1)
    if stall:
        rows = np.arange(len(winds))
        runaway = max(np.gradient(torques, speeds, axis=1)[rows, at].max(), 0.0)  # the torque rises with the speed
        most = max(GUST_TORQUE * torques[rows, at].max() / d.gearing, d["torque.max_torque"])
        d.put("torque.max_torque", most)
        d.put("torque.max_rate", most * max(4 * frequency, 1.0))  # a slower one would keep a swing going
        d.put("sensors.max_torque", 5 * most)
        d.put("torque.proportional_gain", (2 * frequency * machine.inertia + runaway) / to_generator)
        d.put("torque.integral_gain", frequency**2 * machine.inertia / to_generator)
        d.remarks.append(f"Regulation by stall takes up to {most / d.rated_torque:.1f} times rated torque.")
    else:
        fastest = speeds[at].max()
        d.put("supervisor.overspeed_trip", min(GUST_SPEED * fastest / d.rated_speed, 10))
        d.put("sensors.max_rotor_speed", 3 * fastest)
        d.remarks.append(f"Regulation by overspeed takes up to {fastest / d.rated_speed:.1f} times rated speed.")
    d.stations = [station for station in d.stations if station.entry is None]  # no pitch loop acts
