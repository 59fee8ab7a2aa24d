"""The summary of design load cases as tables for the terminal, as CSV, and as one HTML page."""

import base64
import io
from collections.abc import Iterator
from pathlib import Path

import jinja2

from rotorloop import files
from rotorloop.bindings.campaign import charts, peaks, report
from rotorloop.bindings.campaign.design_summary import LIFETIME, LIMITS
from rotorloop.bindings.campaign.load_cases import LOAD_CASES
from rotorloop.bindings.campaign.summary import Summary
from rotorloop.simulation.lifetime import CASE_UNITS

TEMPLATE = Path(__file__).with_name("report.html")
EXTREMES = {name: (title, unit) for name, (title, unit, _) in (peaks.LOADS | LIMITS).items()}
LABELS = {**report.LABELS, "load_case": "load case", "variant": "variant", "yaw_error_deg": "yaw error [deg]"}
FINDINGS_SHOWN = 10


def _value(column: Summary, table: str, name: str) -> float | None:
    entry = column[table].get(name)
    return entry["value"] if isinstance(entry, dict) else entry  # type: ignore[no-any-return]


def _cell(column: Summary, table: str, name: str) -> str:
    if (value := _value(column, table, name)) is None:
        return "" if column["complete"] else "incomplete"
    ratio = column["ratios"] and column["ratios"][table].get(name)
    governing = f", {column[table][name]['case'].partition(',')[0]}" if table == "extremes" else ""
    return report.number(value) + (f" ({ratio['value']:.3f})" if ratio else "") + governing


def lines(summary: Summary) -> Iterator[str]:
    for turbine, part in summary["design"].items():
        columns = part["controllers"]
        rows = [[turbine, "", *columns]]
        for table, figures in (("extremes", EXTREMES), ("lifetime", LIFETIME)):
            each = (
                [title, unit, *(_cell(c, table, name) for c in columns.values())]
                for name, (title, unit) in figures.items()
            )
            rows += [row for row in each if any(row[2:])]
        yield from report.aligned(rows)
        for controller, column in columns.items():
            found = column["findings"]
            yield from (f"{controller}, {entry['case']}: {entry['finding']}." for entry in found[:FINDINGS_SHOWN])
            if len(found) > FINDINGS_SHOWN:
                yield f"{controller} has {len(found) - FINDINGS_SHOWN} more findings; see report.html."
        yield from part["notes"]
    yield report.tally(summary)


def _picture(columns: dict[str, Summary]) -> str:
    buffer = io.BytesIO()
    charts.draw_load_cases(buffer, columns, EXTREMES)
    return base64.b64encode(buffer.getvalue()).decode()


def page(summary: Summary) -> str:
    engine = jinja2.Environment(autoescape=True, trim_blocks=True, lstrip_blocks=True, undefined=jinja2.StrictUndefined)
    engine.filters |= {"number": report.number, "one_line": report.one_line}
    return engine.from_string(TEMPLATE.read_text(encoding="utf-8")).render(
        summary=summary, extremes=EXTREMES, lifetime=LIFETIME, load_cases=LOAD_CASES, tally=report.tally(summary),
        value=_value, picture=_picture,
    )  # fmt: skip


def write(summary: Summary, folder: Path) -> None:
    report.write_cases(summary, folder, LABELS, CASE_UNITS | peaks.UNITS)
    report.write_csv(
        folder / "extremes.csv",
        ["turbine", "controller", "load", "unit", "design value", "safety factor", "governing case"],
        (
            [turbine, controller, name, EXTREMES[name][1], entry["value"], entry["factor"], entry["case"]]
            for turbine, part in summary["design"].items()
            for controller, column in part["controllers"].items()
            for name, entry in column["extremes"].items()
        ),
    )
    files.write_text(folder / "report.html", page(summary))
