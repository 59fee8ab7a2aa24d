"""Run a recording through the controller in open loop, write every log channel as CSV, and plot the main ones."""

import argparse
import json
import sys
from pathlib import Path

from rotorloop.bindings.cli import common, outputs
from rotorloop.files import InputError

EXAMPLE = "rotorloop replay run.outb turbine.toml -o channels.csv\n  rotorloop replay turbine-1.blackbox"


def declare(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "trace",
        type=Path,
        metavar="TRACE",
        help="a black box, OpenFAST output, CSV, or rows of 128 float32 avrSWAP records",
    )
    add("file", type=Path, nargs="?", metavar="FILE", help="a parameter file; a black box holds its own")
    add(
        "-o",
        "--output",
        type=Path,
        metavar="FILE.csv",
        help="the plot goes beside it (default: TRACE-replay.csv, here)",
    )
    common.add_uncompiled(parser)
    parser.add_argument("--json", action="store_true", help="print each channel's mean and last value as JSON")


def run(arguments: argparse.Namespace) -> None:
    from rotorloop.bindings.formats import series_file
    from rotorloop.bindings.hosts import black_box, recording
    from rotorloop.bindings.reports import run_plots

    table = arguments.output or Path(f"{arguments.trace.stem}-replay.csv")
    plot = outputs.plot_beside(table)
    outputs.claim([(table, outputs.SERIES), (plot, outputs.PICTURE)], arguments.trace, arguments.file, *arguments.law)
    parameters = common.load(arguments.file) if arguments.file else None
    with common.progress("replaying", 100, "%") as show, common.stdout_to_stderr():
        if black_box.is_one(arguments.trace):
            result = black_box.replay(arguments.trace, parameters, show)
        elif parameters:
            result = recording.replay(arguments.trace, parameters, show)
        else:
            raise InputError(f"{arguments.trace}: is no black box, so name a parameter file after it")
    series_file.write_csv(table, result.series)
    run_plots.draw_replay(plot, f"Replay of {arguments.trace.name}", result)
    if arguments.json:
        channels = {name: {"mean": values.mean(), "last": values[-1]} for name, values in result.series.items()}
        found = {"table": str(table), "plot": str(plot), "channels": channels, "messages": result.messages}
        print(json.dumps(found | {name: bool(value) for name, value in result.figures.items()}))
        return
    for message in result.messages:
        print(f"warning: {message}", file=sys.stderr)
    if result.figures.get("exact"):
        print("Every demand is the recorded one, bit for bit")
    print(f"Wrote {table} and {plot}")
