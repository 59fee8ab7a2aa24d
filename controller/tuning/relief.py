"""Blade relief: what pitch sheds, and times that suit the rotor. The search for the best life switches it on."""

from rotorloop.linear.system import gain_at
from rotorloop.tuning.design import Design

LIMIT = 0.9  # of the root moment at rated wind without peak shaving
BLADE_LAG, RISE, FALL = 0.19, 0.75, 3.8  # rad of the rotor's turn


def tune(d: Design) -> None:
    rated = [station for station in d.stations if station.entry is None][-1]
    d.switch_off("relief.enabled")
    d.put("relief.limit", LIMIT * d.rated_flow.root_moment)
    d.put("relief.shed", abs(gain_at(rated.plant, d.rated_speed, "pitch", "moment")))
    for name, angle in {"blade": BLADE_LAG, "rise": RISE, "fall": FALL}.items():
        d.put(f"relief.{name}_time", angle / d.rated_speed)
