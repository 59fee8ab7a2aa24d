"""Whether a sheet's numbers can belong to one turbine. A slip of unit or of shaft is far outside these bounds."""

import math

from rotorloop.turbine.sheet.keys import Sheet

TIP_SPEEDS = 20, 160  # m/s
RATED_WINDS = 5, 22  # m/s
USUAL_CP = 0.45
SPIN_UP_TIMES = 0.3, 200  # s, in which rated torque alone would bring the rotor to rated speed
HEAVIEST_GENERATOR = 10  # its inertia on the rotor's side, over the rotor's
SLOWEST_DRIVE_TRAIN = 4  # over rated speed
BLADE_MODES = 1.5, 30  # over rated speed
SIDE_FREQUENCIES = 0.7, 1.4  # over the fore-aft one


def _check_ratings(sheet: Sheet) -> None:
    if sheet.hub_height_m <= sheet.rotor_radius_m:
        raise sheet.error("rotor_radius_m", "the blades would hit the ground; is it the diameter?")
    if not TIP_SPEEDS[0] < sheet.tip_speed < TIP_SPEEDS[1]:
        cause = f"that is a tip speed of {sheet.tip_speed:.0f} m/s; give the rotor's speed, in rpm"
        raise sheet.error("rated_speed_rpm", cause)
    wind = (sheet.rated_flux / USUAL_CP) ** (1 / 3)
    if not RATED_WINDS[0] < wind < RATED_WINDS[1]:
        cause = f"this rotor gives that in a wind of about {wind:.2g} m/s; give watts, not kW or MW"
        raise sheet.error("rated_power_w", cause)
    if sheet.min_speed_rpm is not None and sheet.min_speed_rpm >= sheet.rated_speed_rpm:
        raise sheet.error("min_speed_rpm", "it must be the rotor's, and below rated_speed_rpm")


def _check_inertias(sheet: Sheet) -> None:
    time = sheet.rotor_inertia_kg_m2 * sheet.rated_speed**2 / sheet.rated_power_w
    if not SPIN_UP_TIMES[0] < time < SPIN_UP_TIMES[1]:
        cause = f"rated torque would spin this rotor up in {time:.2g} s, where 5 to 40 s is usual"
        raise sheet.error("rotor_inertia_kg_m2", cause)
    if (share := sheet.geared_inertia / sheet.rotor_inertia_kg_m2) > HEAVIEST_GENERATOR:
        cause = f"through the gearbox that is {share:.0f} times the rotor's; give it about the generator's own shaft"
        raise sheet.error("generator_inertia_kg_m2", cause)


def _check_frequencies(sheet: Sheet) -> None:
    turning = sheet.rated_speed / (2 * math.pi)
    for name in ("blade_flap_frequency_hz", "blade_edge_frequency_hz"):
        if (hertz := getattr(sheet, name)) and not BLADE_MODES[0] < hertz / turning < BLADE_MODES[1]:
            raise sheet.error(name, f"that is {hertz / turning:.2g} times rated speed, where 3 to 7 is usual")
    lowest = max(SLOWEST_DRIVE_TRAIN * turning, sheet.blade_edge_frequency_hz or 0)
    if (hertz := sheet.drive_train_frequency_hz) and hertz < lowest:
        cause = "that is as low as the mode with the generator held; give the one with the generator free"
        raise sheet.error("drive_train_frequency_hz", cause)
    side = sheet.tower_side_frequency_hz or sheet.tower_frequency_hz
    if not SIDE_FREQUENCIES[0] < side / sheet.tower_frequency_hz < SIDE_FREQUENCIES[1]:
        raise sheet.error("tower_side_frequency_hz", "that is too far from tower_frequency_hz for a round tower")


def check(sheet: Sheet) -> None:
    _check_ratings(sheet)
    _check_inertias(sheet)
    _check_frequencies(sheet)
