"""Run a recording through the controller in open loop, and write every log channel as CSV and as a plot."""

import argparse
import json
import sys
from pathlib import Path

from rotorloop.bindings.cli import common

EXAMPLE = "rotorloop replay run.outb turbine.toml -o channels.csv"


def declare(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("trace", type=Path, metavar="TRACE", help="rows of 128 float32 avrSWAP records, OpenFAST output, or CSV")
    add("file", type=Path, metavar="FILE", help="a parameter file")
    add(
        "-o",
        "--output",
        type=Path,
        metavar="FILE.csv",
        help="the plot goes beside it (default: TRACE-replay.csv, here)",
    )
    parser.add_argument("--json", action="store_true", help="print each channel's mean and last value as JSON")


def run(arguments: argparse.Namespace) -> None:
    from rotorloop.bindings import plots, series_file
    from rotorloop.bindings.hosts.recording import replay
    from rotorloop.parameters.values import Parameters

    table = arguments.output or Path(f"{arguments.trace.stem}-replay.csv")
    plot = table.with_name(f"{table.stem}{'-plot' * (table.suffix.lower() == '.png')}.png")
    for output in (table, plot):
        common.refuse_overwriting(output, arguments.trace, arguments.file)
    parameters = Parameters.load(arguments.file)
    with common.progress("replaying", 100, "%") as show:
        result = replay(arguments.trace, parameters, show)
    series_file.write_csv(table, result.series)
    plots.draw_channels(plot, arguments.trace.name, result.series)
    if arguments.json:
        channels = {name: {"mean": values.mean(), "last": values[-1]} for name, values in result.series.items()}
        print(json.dumps({"table": str(table), "plot": str(plot), "channels": channels, "messages": result.messages}))
        return
    for message in result.messages:
        print(f"warning: {message}", file=sys.stderr)
    print(f"Wrote {table} and {plot}")
