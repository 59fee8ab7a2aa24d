"""The stability report: one HTML file with its plots inside it, and no scripts."""

import base64
import io
from collections.abc import Iterable, Sequence
from html import escape

from matplotlib.figure import Figure

from rotorloop.analysis.edge import REACH
from rotorloop.bindings.reports import stability_offshore
from rotorloop.bindings.reports import stability_plots as plots
from rotorloop.bindings.reports.stability import STEPPED, Figures
from rotorloop.review.loops import Review
from rotorloop.review.offshore_review import OffshoreReview

LISTED_DAMPING = 0.7
_STYLE = """
body { font: 15px/1.45 system-ui, sans-serif; color: #1c2128; background: #fff; max-width: 72em; margin: 2em auto;
       padding: 0 1em; overflow-wrap: break-word }
img { max-width: 100% }
table { border-collapse: collapse; margin: 1em 0; font-variant-numeric: tabular-nums }
th, td { padding: .2em .7em; text-align: right; border-bottom: 1px solid #d8dce2 }
th:first-child, td:first-child { text-align: left }
summary { cursor: pointer }
.unstable { color: #c42b1c }
"""
_STEPS = {"wind": "A step of 1 m/s in the wind", "reference": "A step of 1% in the speed's reference"}
_COLUMNS = {
    "unstable_gain_factor": "unstable at gain factor",
    "unstable_frequency_hz": "oscillating at [Hz]",
    "lower_gain_factor": "unstable below factor",
    "gain_margin_db": "gain margin [dB]",
    "phase_margin_deg": "phase margin [deg]",
    "crossover_hz": "crossover [Hz]",
    "disk_margin": "disk margin",
    "disk_gain_margin_db": "disk gain [dB]",
    "disk_phase_margin_deg": "disk phase [deg]",
    "modulus_margin": "modulus margin",
}


def _cell(value: object) -> str:
    if isinstance(value, bool):
        return "yes" if value else "NO"
    if isinstance(value, float):
        return f"{value:.3g}"
    return "-" if value is None else str(value)


def summary(figures: Figures) -> list[list[str]]:
    """Return a table, with its heading, of each loop's least margins."""
    rows = [["loop", *(_COLUMNS[key] for key in next(iter(figures["least"].values())))]]
    for name, least in figures["least"].items():
        cells = (f"{at['value']:.3g} at {at['wind']:.3g} m/s" if at["wind"] else "-" for at in least.values())
        rows.append([name, *cells])
    return rows


def _tag(name: str, text: str) -> str:
    return f"<{name}>{escape(text)}</{name}>"


def _table(heading: Iterable[str], rows: Iterable[Iterable[object]]) -> str:
    lines = ["".join(_tag("th", title) for title in heading)]
    lines += ["".join(_tag("td", _cell(value)) for value in row) for row in rows]
    return "<table>\n" + "".join(f"<tr>{line}</tr>\n" for line in lines) + "</table>"


def _folded(title: str, content: str) -> str:
    return f"<details>{_tag('summary', title)}\n{content}</details>"


def _image(figure: Figure, description: str) -> str:
    figure.savefig(data := io.BytesIO(), format="png", dpi=100)
    return f'<img alt="{escape(description)}" src="data:image/png;base64,{base64.b64encode(data.getvalue()).decode()}">'


def _margins(figures: Figures, reviews: Sequence[Review]) -> list[str]:
    heading, *rows = summary(figures)
    parts = [
        _tag("h2", "Least margins"),
        _tag(
            "p",
            "Each loop is broken at its demands, with the others closed. A dash is a limit that is not reached: no "
            f"factor from {1 / REACH:g} to {REACH:g} changes stability, or the loop's gain never crosses 1. Where the "
            "closed loop is unstable the margins are zero, and a gain factor below 1 is the one that would cure it.",
        ),
        _table(heading, rows),
        _image(plots.margins(figures), "Margins of every loop against the wind"),
        _tag("h2", "Loops"),
    ]
    for name in figures["least"]:
        present = [point for point in figures["points"] if name in point["loops"]]
        cells = ([point["wind"], *(point["loops"][name][key] for key in _COLUMNS)] for point in present)
        parts += [
            _tag("h3", name),
            _image(plots.loop(name, reviews), f"Gain, phase and Nyquist curves of the {name} loop"),
            _table(["wind [m/s]", *_COLUMNS.values()], cells),
        ]
    return parts


def _steps(figures: Figures, reviews: Sequence[Review]) -> list[str]:
    parts, peaks = [], {key: f"peak {words}" for key, words, _ in STEPPED.values()}
    for name, title in _STEPS.items():
        if present := [point for point in figures["points"] if name in point["steps"]]:
            rows = ([p["wind"], *map(p["steps"][name].get, (*peaks, "settling_time"))] for p in present)
            parts += [
                _tag("h3", title),
                _image(plots.steps(name, reviews), title),
                _table(["wind [m/s]", *peaks.values(), "the speed settles in [s]"], rows),
            ]
    about = "Changes from the steady point, with every loop closed, at each wind where that is stable."
    return [_tag("h2", "Step responses"), _tag("p", about), *parts] if parts else []


def _modes(figures: Figures, reviews: Sequence[Review]) -> list[str]:
    parts = [
        _tag("h2", "Closed-loop modes"),
        _tag("p", f"Modes with a damping ratio under {LISTED_DAMPING:g}, named after the part with the largest share."),
        _image(plots.modes(reviews), "Frequency and damping of the closed-loop modes against the wind"),
    ]
    for point in figures["points"]:
        rows = (
            [mode["part"], mode["share"], mode["frequency_hz"], mode["damping_ratio"]]
            for mode in point["modes"]
            if mode["damping_ratio"] < LISTED_DAMPING
        )
        table = _table(["mostly", "share", "frequency [Hz]", "damping ratio"], rows)
        parts.append(_folded(f"{point['wind']:.3g} m/s", table))
    return parts


def _floquet(figures: Figures, reviews: Sequence[Review]) -> list[str]:
    names = list(dict.fromkeys(name for review in reviews for name in review.floquet.unstable_gains))
    heading = ["wind [m/s]", "stable", "period [s]", "largest multiplier", "growth rate [1/s]"]
    rows = []
    for point in figures["points"]:
        f = point["floquet"]
        largest = f["largest_multiplier"] and f"{f['largest_multiplier']:.5g}"
        limits = map(f["unstable_gain_factor"].get, names)
        rows.append([point["wind"], f["stable"], f["period"], largest, f["growth_rate"], *limits])
    return [
        _tag("h2", "Floquet analysis"),
        _tag(
            "p",
            "The whole loop with individual pitch modulated by the azimuth, as the controller runs it. It is stable "
            "when every multiplier is inside the unit circle. Where the multivariable law stands in for 1p and 2p, it "
            "is part of this loop, and its gain limit is in its own table above.",
        ),
        _image(plots.floquet(reviews), "Floquet multipliers, and the gain limit of each harmonic"),
        _table([*heading, *(f"{name}: unstable at gain factor" for name in names)], rows),
    ]


def _offshore(figures: Figures, reviews: Sequence[OffshoreReview]) -> list[str]:
    waves = figures["waves"]
    parts = [
        _tag("h2", "Wind and waves"),
        _tag(
            "p",
            f"Class B turbulence, and waves of {waves['height']:g} m and {waves['period']:g} s that run "
            f"{waves['direction_deg']:g} degrees to the left of downwind. The open plant goes from torque and pitch "
            "to speed and the tower's bending, each over what it may use. Fatigue is the 1 Hz equivalent range of the "
            "moment at the tower's base, for an exponent of 4.",
        ),
    ]
    for point, review in zip(figures["points"], reviews, strict=True):
        zeros = (
            [path, ", ".join(f"{x:.3g} ± {y:.3g}j" if y else f"{x:.3g}" for x, y in found) or None]
            for path, found in point["right_half_plane_zeros"].items()
        )
        cases = {f"tower frequency times {case['factor']:g}": case for case in point["tower_frequency"]}
        cases["without tower dampers"] = point["without_tower_dampers"]
        names = list(next((case["std"] for case in cases.values() if case["stable"]), {}))
        rows = (
            [title, case["stable"], *map(case["std"].get, names), max(case["fatigue"], default=None)]
            for title, case in cases.items()
        )
        parts += [
            _tag("h3", f"{point['wind']:.3g} m/s"),
            _image(stability_offshore.directions(review), "Singular values, relative gain and condition numbers"),
            _table(["path", "right-half-plane zeros [rad/s]"], zeros),
            _image(stability_offshore.responses(review), "Response spectra, and fatigue around the tower"),
            _table(["case", "stable", *(f"std of {name}" for name in names), "worst fatigue [kN m]"], rows),
        ]
    return parts


def render(figures: Figures, reviews: Sequence[Review], offshore: Sequence[OffshoreReview] = ()) -> str:
    title = f"Stability of {figures['file']}"
    points = {"wind": "wind [m/s]", "regime": "regime", "rotor_speed_rpm": "speed [rpm]", "pitch_deg": "pitch [deg]"}
    points["stable"] = "stable"
    verdict = "<h2>Stable at every wind</h2>" if figures["stable"] else '<h2 class="unstable">Unstable</h2>'
    parts = [
        '<!DOCTYPE html>\n<html lang="en"><head><meta charset="utf-8">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        f"{_tag('title', title)}<style>{_STYLE}</style></head><body>",
        _tag("h1", title),
        _tag("p", f"Turbine: {figures['turbine']}. Model: {figures['model']}. Controller step: {figures['step']:g} s."),
        verdict,
        f"<ul>{''.join(_tag('li', note) for note in figures['notes'])}</ul>",
        _folded("Operating points", _table(points.values(), ([p[key] for key in points] for p in figures["points"]))),
        *_margins(figures, reviews),
        *_steps(figures, reviews),
        *_modes(figures, reviews),
        *_floquet(figures, reviews),
        *(_offshore(figures["offshore"], offshore) if offshore else []),
        "</body></html>\n",
    ]
    return "\n".join(parts)
