"""Run IEC design load cases, or a grid of winds and seeds, and compare controllers by their loads and energy."""

import argparse
import json
import sys
from pathlib import Path

from rotorloop.bindings.cli import common

EXAMPLE = """rotorloop campaign study.toml --workers 4

where study.toml holds (at most 10000 cases; the same command resumes):
  host = "builtin"        # or "openfast"
  winds = [8, 12, 16, 20]
  seeds = [1, 2]
  seconds = 660
  [turbines]
  "5 MW" = "nrel5mw"      # or a deck
  [controllers]
  ROSCO = { library = "libdiscon.so", file = "DISCON.IN" }
  ours = { file = "turbine.toml" }

For design load cases, leave out winds, seeds and seconds, and add:
  [design]
  class = "IB"
  set = "quick"           # or "full"
  load_cases = [1.3, 2]   # all, if left out"""
MOST_WORKERS, FAILURES_SHOWN = 256, 10


def _workers(text: str) -> int:
    if not text.isdecimal() or not 1 <= int(text) <= MOST_WORKERS:
        raise argparse.ArgumentTypeError(f"needs a whole number from 1 to {MOST_WORKERS}, not {text!r}")
    return int(text)


def _address(text: str) -> str:
    if not text.rpartition(":")[2].isdecimal() or ":" not in text:
        raise argparse.ArgumentTypeError(f"needs an address such as tcp://HOST:8786, not {text!r}")
    return text


def declare(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("grid", type=Path, metavar="GRID.toml", help="the campaign file")
    parser.add_argument("--out", type=Path, metavar="FOLDER", help="for the results (default: GRID-campaign, here)")
    parser.add_argument("--keep-series", action="store_true", help="also keep each case's time series")
    add = parser.add_mutually_exclusive_group().add_argument
    add("--workers", type=_workers, metavar="N", help="cases at a time on this machine (default: one for each core)")
    add("--scheduler", type=_address, metavar="ADDRESS", help="of a Dask cluster that shares this file system")
    common.add_json(parser)


def run(arguments: argparse.Namespace) -> None:
    from rotorloop.bindings.campaign import (
        cluster,
        design_report,
        design_summary,
        grid,
        report,
        schedule,
        store,
        summary,
    )

    a, study = arguments, grid.read(arguments.grid)
    folder = a.out or Path(f"{a.grid.stem}-campaign")
    with store.claim(folder) as stored, stored.replacing_failures():
        plan = schedule.plan(study.cases, stored, keep := a.keep_series or study.keep_series)
        reused = sum(key in plan.outcomes for key in plan.keys.values())
        if any(not job.case.library for job in plan.jobs.values()):
            common.build_library()  # once, and not in every worker
        if plan.jobs:
            with (
                cluster.remote(a.scheduler) if a.scheduler else cluster.local(a.workers, len(plan.jobs)) as client,
                common.progress("campaign", len(plan.jobs), "case") as show,
            ):
                schedule.run(plan, stored, client, study.timeout, show)
        results = plan.results()
        kept = {case: stored.series(key) for case, key in plan.keys.items() if keep and not results[case].error}
        series = {case: path.relative_to(stored.folder).as_posix() for case, path in kept.items()}
        if study.designs:
            found = design_summary.summarise(results, study.designs, reused, series)
        else:
            found = summary.summarise(results, study.site, reused, series)
        with stored.replacing_reports():
            (design_report if study.designs else report).write(found, folder)

    print(
        json.dumps(found) if a.json else "\n".join((design_report if study.designs else report).lines(found)),
        flush=True,
    )
    failures = [f"failed: {case}: {report.one_line(out.error)}" for case, out in results.items() if out.error]
    notes = failures[:FAILURES_SHOWN]
    if len(failures) > FAILURES_SHOWN:
        notes.append(f"and {len(failures) - FAILURES_SHOWN} more failures; see cases.csv")
    if warned := sum(bool(outcome.messages) for outcome in results.values()):
        notes.append(f"warning: the controller gave warnings in {warned} of the cases; see cases.csv")
    where = f"The report is {folder / 'report.html'}" if study.designs else f"Tables and plots are in {folder}"
    print(*notes, where, sep="\n", file=sys.stderr)
    if failures:
        sys.exit(1)
