"""What the two weights trade: the life of each tuning that they give, beside other controllers'."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from rotorloop.bindings.life.runs import CHECKING_SEED, Figures, Foreign, Runs
from rotorloop.bindings.life.search import weights_of
from rotorloop.bindings.life.tuning import Life
from rotorloop.parameters.values import Parameters

WEIGHTS = {"wear": (0.05, 0.2, 0.3, 0.5, 1.5), "energy": (2, 4, 8, 16, 64)}
SHOWN = {
    "power_mean": "Energy", "pitch_travel": "Pitch travel", "bearing_wear": "Bearing wear", "blade_del": "Blade",
    "tower_fa_del": "Tower fore-aft", "tilt_del": "Hub tilt",
}  # fmt: skip


class Point(NamedTuple):
    """`knob` is a key of WEIGHTS, or empty for another controller. The figures are over those of the tuned file."""

    knob: str
    label: str
    figures: Figures


def points(
    life: Life, tuned: Parameters, others: Sequence[Foreign], progress: Callable[[float], object] = lambda share: None
) -> list[Point]:
    """The figures come from winds that the search has not seen."""
    d, found = life.levers.design, list[Point]()
    runs = Runs(d, CHECKING_SEED)
    base = runs.life(runs.at(tuned, runs.winds))

    def note(knob: str, label: str, controller: Parameters | Foreign) -> None:
        figures = runs.life(runs.at(controller, runs.winds))
        found.append(Point(knob, label, {name: round(figures[name] / (base[name] or 1), 4) for name in SHOWN}))
        progress(len(found) / (len(others) + sum(map(len, WEIGHTS.values()))))

    for other in others:
        note("", other.file.name, other)
    for knob, weights in WEIGHTS.items():
        for weight in weights:
            choices = life.search.best({**weights_of(d), knob: weight}, None if knob == "energy" else life.floor)
            note(knob, f"{weight:g}", Parameters(life.levers.pulled(choices).values))
    return found


def table(found: Sequence[Point]) -> list[str]:
    rows = [["Over the tuned file", *SHOWN.values()]]
    for knob, label, figures in found:
        rows.append([f"tuning.{knob}_weight={label}" if knob else label, *(f"{x:.3f}" for x in figures.values())])
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return ["  ".join([row[0].ljust(widths[0]), *map(str.rjust, row[1:], widths[1:])]) for row in rows]
