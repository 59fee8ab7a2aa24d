"""A campaign's summary as a table for the terminal, and as files."""

import csv
import json
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path

from rotorloop import files
from rotorloop.bindings.campaign import charts
from rotorloop.bindings.campaign.summary import Summary
from rotorloop.simulation.lifetime import CASE_UNITS, UNITS

LABELS = {"turbine": "turbine", "controller": "controller", "wind": "wind [m/s]", "seed": "seed"}


def one_line(text: str) -> str:
    """What a foreign library says may hold anything, a terminal's escape codes included."""
    return " ".join("".join(c if c.isprintable() else " " for c in text).split())


def number(value: float) -> str:
    return f"{value:.4g}" if abs(value) < 1000 else f"{value:.0f}"


def aligned(rows: Sequence[Sequence[str]]) -> Iterator[str]:
    """Yield a table whose first two columns are text, and then an empty line."""
    widths = [max(map(len, cells)) for cells in zip(*rows, strict=True)]
    for row in rows:
        yield "   ".join(cell.rjust(widths[i]) if i > 1 else cell.ljust(widths[i]) for i, cell in enumerate(row))
    yield ""


def tally(summary: Summary) -> str:
    return "Cases: {ran} ran, {reused} reused, {failed} failed.".format(**summary["counts"])


def _cell(name: str, column: Summary, with_ratio: bool) -> str:
    if not column["lifetime"]:
        return "incomplete"
    value, ratio = column["lifetime"][name], (column["ratio"] or {}).get(name)
    return f"{number(value)} ({ratio:.3f})" if with_ratio and ratio is not None else number(value)


def lines(summary: Summary) -> Iterator[str]:
    """Yield a table for each turbine, with its controllers side by side."""
    for turbine, columns in summary["turbines"].items():
        rows = [[turbine, "", *columns]]
        for name, unit in UNITS.items():
            rows.append([name, unit, *(_cell(name, column, i > 0) for i, column in enumerate(columns.values()))])
        yield from aligned(rows)
    site = summary["site"]
    yield (
        f"The wind bins cover {sum(summary['shares']):.1%} of the time at a mean of {site['mean_wind']:g} m/s "
        f"(Weibull shape {site['weibull_shape']:g})."
    )
    yield tally(summary)


def _inert(cell: object) -> object:
    """A spreadsheet would run text that starts like a formula."""
    return f"'{cell}" if isinstance(cell, str) and cell.lstrip().startswith(("=", "+", "-", "@")) else cell


def write_csv(path: Path, heading: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    with files.replacing(path) as scratch, scratch.open("w", encoding="utf-8", newline="") as file:
        # Quotes keep a name whole in a spreadsheet that splits at semicolons too.
        csv.writer(file, quoting=csv.QUOTE_NONNUMERIC).writerows([heading, *(map(_inert, row) for row in rows)])


def write_cases(summary: Summary, folder: Path, labels: Mapping[str, str], units: Mapping[str, str]) -> None:
    """Write the summary and the table of all cases. `labels` are the headings of what names a case, by its key."""
    files.write_text(folder / "summary.json", json.dumps(summary, indent=1) + "\n")
    kept = ["series"] * any(case["series"] for case in summary["cases"])
    write_csv(
        folder / "cases.csv",
        [*labels.values(), *(f"{name} [{unit}]" for name, unit in units.items()), "messages", "error", *kept],
        (
            [
                *map(case.get, labels),
                *map(case["figures"].get, units),
                one_line(" | ".join(case["messages"])),
                one_line(case["error"]),
                *map(case.get, kept),
            ]
            for case in summary["cases"]
        ),
    )


def write(summary: Summary, folder: Path) -> None:
    write_cases(summary, folder, LABELS, CASE_UNITS)
    write_csv(
        folder / "lifetime.csv",
        ["turbine", "controller", *(f"{name} [{unit}]" for name, unit in UNITS.items())],
        (
            [turbine, controller, *map((column["lifetime"] or {}).get, UNITS)]
            for turbine, columns in summary["turbines"].items()
            for controller, column in columns.items()
        ),
    )
    plots = [folder / f"turbine-{number}.png" for number in range(1, len(summary["turbines"]) + 1)]
    for path, turbine in zip(plots, summary["turbines"], strict=True):
        charts.draw(path, summary, turbine)
