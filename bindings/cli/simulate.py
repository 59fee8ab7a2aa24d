"""Run a controller on the built-in plant, and report loads, power and speed."""

import argparse
from pathlib import Path

from rotorloop.bindings.cli import common, outputs

EXAMPLE = "rotorloop simulate turbine.toml --wind 16 --turbulence B --seed 1 --seconds 600"


def declare(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("file", type=Path, metavar="FILE", help="a parameter file, or the input file of --library")
    add("--wind", type=common.positive, default=16.0, metavar="M_PER_S", help="mean speed at the hub (default 16)")
    add("--turbulence", metavar="CLASS", help="A+, A, B, C, or an intensity in percent; steady wind if left out")
    add("--seed", type=int, help="of the turbulence and the waves (default 1)")
    add(
        "--seconds",
        type=common.positive,
        default=600.0,
        help="length, of which the first minute is not counted (default 600)",
    )
    add(
        "--shear",
        type=common.number,
        default=0.2,
        metavar="EXPONENT",
        help="of the wind's power-law profile (default 0.2)",
    )
    add("--yaw-error", type=common.number, default=0.0, metavar="DEGREES", help="of the wind from the rotor's axis")
    add("--extreme", action="store_true", help="the category's extreme turbulence for class I, in place of its normal")
    add("--lateral", action="store_true", help="add turbulence across the wind")
    add("--heading", type=common.number, default=0.0, metavar="DEGREES", help="of the nacelle from the tower's x axis")
    add("--parked", action="store_true", help="start at rest, with the blades feathered")
    add(
        "--gust",
        metavar="KIND[,TIME]",
        help="eog, ecd, edc, ews or ews-horizontal, at TIME (default 80); ecd- turns the other way",
    )
    add(
        "--waves",
        metavar="HEIGHT,PERIOD[,DEGREES]",
        help="JONSWAP waves on an offshore deck: significant height, peak period, direction from the wind's; or deck",
    )
    add(
        "--fault",
        action="append",
        default=[],
        metavar="KIND,WHERE,TIME,SIZE",
        help="bias, gain, drift, stuck or nan on record WHERE; jam, runaway, offset or mass of blade WHERE; grid; yaw; "
        "lidar (blind for SIZE seconds)",
    )
    add("--damper", action="append", default=[], type=Path, metavar="StC.dat", help="a mass damper in the nacelle")
    add("--step", type=common.positive, default=0.01, metavar="SECONDS", help="between controller calls (default 0.01)")
    common.add_turbine(parser)
    common.add_run_options(parser, "the plant's pitch actuator (default: the file's, or 1,0.7 for another --library)")
    add("-o", "--output", type=Path, metavar="FILE.csv", help="also write the time series and log channels")
    common.add_uncompiled(parser)
    common.add_json(parser)


def run(arguments: argparse.Namespace) -> None:
    from rotorloop.bindings.formats import series_file
    from rotorloop.bindings.hosts.builtin import simulate

    a, controller = arguments, common.controller_of(arguments)
    deck = common.turbine_for(a.file, a.turbine)
    written = [(a.output, outputs.SERIES), (a.plot, outputs.PICTURE)]
    outputs.claim(written, a.file, deck, a.library, *a.damper, *a.law)
    if a.seed is not None and not (a.turbulence or a.waves):
        common.warn("--seed has no effect without --turbulence or --waves")
    if isinstance(controller, Path) and not a.actuator:
        common.warn("the plant has a pitch actuator of 1 Hz and damping 0.7; name another with --actuator, or ideal")
    turbine = common.open_turbine(deck)
    with common.progress("simulating", a.seconds, "s") as show, common.stdout_to_stderr():
        result = simulate(
            controller, wind=a.wind, turbulence=a.turbulence, seed=1 if a.seed is None else a.seed, seconds=a.seconds,
            turbine=turbine, library=a.library, shear=a.shear, yaw_error_deg=a.yaw_error, gust=a.gust, faults=a.fault,
            dt=a.step, waves=a.waves, dampers=a.damper, progress=show, extreme=a.extreme, lateral=a.lateral,
            heading_deg=a.heading, parked=a.parked, actuator=a.actuator,
        )  # fmt: skip
    if a.output:
        series_file.write_csv(a.output, result.series)
    common.draw_run(a, result, f"{a.file.name} on the built-in plant, as {turbine.name}")
    common.report(result, a.json)
