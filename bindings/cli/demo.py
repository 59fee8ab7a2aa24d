"""Tune the NREL 5 MW, build the library, and run it in turbulent wind with and without individual pitch."""

import argparse
import json
from pathlib import Path

from rotorloop.bindings.cli import common, outputs

EXAMPLE = "rotorloop demo --out rotorloop-demo"
WIND, SECONDS = 16.0, 660.0


def declare(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--out", type=Path, default=Path("rotorloop-demo"), metavar="FOLDER",
        help="for the parameter file, the library and the plot (default rotorloop-demo)",
    )  # fmt: skip
    common.add_json(parser)


def run(arguments: argparse.Namespace) -> None:
    from rotorloop.bindings import library
    from rotorloop.bindings.hosts.builtin import simulate
    from rotorloop.bindings.reports import plots
    from rotorloop.bindings.trial.tuning import DESIGNED, tune_and_try

    file, built, plot = (arguments.out / name for name in ("nrel5mw.toml", "librotorloop.so", "demo.png"))
    outputs.claim([(file, outputs.PARAMETERS), (built, outputs.LIBRARY), (plot, outputs.PICTURE)], *arguments.law)
    turbine = common.open_turbine(common.BUILT_IN)
    with common.progress("tuning", 100, "%") as show:
        parameters = tune_and_try(turbine, {}, False, lambda _, share: show(100 * share / DESIGNED)).parameters
    parameters.save(file)
    common.build_library()
    library.build(built)

    runs = {}
    for title, variant in (
        ("collective pitch", parameters.replace({"ipc.harmonics": []})),
        ("individual pitch", parameters),
    ):
        with common.progress(title, SECONDS, "s") as show:
            runs[title] = simulate(variant, wind=WIND, turbulence="B", seconds=SECONDS, library=built, progress=show)
    heading = f"NREL 5 MW at {WIND:g} m/s, class B turbulence, on the built-in plant"
    plots.compare_runs(plot, heading, runs)
    if arguments.json:
        print(json.dumps({title: result.figures for title, result in runs.items()}))
        return
    before, after = (result.figures for result in runs.values())
    change = {name: round(100 * (after[name] / before[name] - 1), 1) for name in before if before[name]}
    print(f"{heading}. A `_del` is a 1 Hz damage-equivalent load.\n")
    common.print_table({title: result.figures for title, result in runs.items()} | {"change, %": change})
    print(f"\nWrote {file}, {built} and {plot}")
