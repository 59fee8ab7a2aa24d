"""Torque: the PI of the transitions, which places the rigid rotor's poles, and constant power above rated."""

from rotorloop.linear.system import System, series, transfer
from rotorloop.tuning import speed_filter
from rotorloop.tuning.design import Design, Station

FREQUENCY, DAMPING = 0.16, 0.8  # the frequency is over rated rotor speed


def law(d: Design, station: Station) -> System | None:
    if station.entry is None:
        gains = [d["torque.proportional_gain"], d["torque.integral_gain"]]
        return series(speed_filter.model(d), transfer(gains, [1, 0], "filtered_speed", "torque"))
    if d.values["torque.above_rated"] == "constant_torque":
        return None
    speed, slope = speed_filter.model(d), -d.rated_torque / (d.rated_speed * d["turbine.gear_ratio"])
    return System(speed.a, speed.b, slope * speed.c, slope * speed.d, speed.inputs, ("torque",))


def tune(d: Design) -> None:
    inertia = d.machine.inertia / (d.gearing * d["turbine.gear_ratio"])

    def apply(scale: float) -> None:
        frequency = scale * FREQUENCY * d.rated_speed
        d.put("torque.proportional_gain", 2 * DAMPING * frequency * inertia)
        d.put("torque.integral_gain", frequency**2 * inertia)
        d.put("torque.tracking_time", min(2 * DAMPING / frequency, 100))  # cancels the PI's zero: a gust gives no kick

    d.laws["torque"] = law
    d.back_off([station for station in d.stations if station.entry is None], apply)
