"""Compare rotorloop with ROSCO over a turbine's life, in OpenFAST, and write the tables and the plot of the manual.

It needs the rosco package and `make openfast`, takes about 40 minutes on two cores, and resumes.
"""

import argparse
import json
import re
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))  # for ROSCO's tuning, which the tests share

import fleet_runs
import numpy as np
import opponent
from fleet_member import Member
from fleet_runs import TUNED, Entry
from matplotlib.figure import Figure

from rotorloop.bindings.reports import plots
from rotorloop.simulation import lifetime
from tests import programs, rosco
from tests.support import DECKS, ROSCO_DECKS, ROSCO_LIBRARY

ROOT = Path(__file__).resolve().parents[1]
SITE, SECONDS, WINDS = lifetime.Site(8.5, 2), 660, (5.5, 8, 10, 12, 16, 20)
TURBINES = {  # the deck, the winds and the seeds
    "NREL 5 MW": ("5mw", (*WINDS, 24), (201, 202, 203)),
    "NREL 2.8 MW": ("2.8mw", WINDS, (101,)),
    "IEA 15 MW": ("15mw", WINDS, (101,)),
}
HEADLINE, BY_HAND, OPTIMISED, DECKS_OWN = "NREL 5 MW", "tuned by hand", "optimised", "the deck's tuning"
OPTIMISED_SEEDS = 1
FIGURES = {
    "power_mean": "Energy", "blade_del": "Blade", "tower_fa_del": "Tower fore-aft", "tower_ss_del": "Tower side-side",
    "tilt_del": "Hub tilt", "yaw_del": "Hub yaw", "shaft_torque_del": "Shaft torque", "pitch_travel": "Pitch travel",
    "bearing_wear": "Bearing wear",
}  # fmt: skip
DRAWN = ("power_mean", "blade_del", "tower_fa_del", "pitch_travel")


class Comparison:
    """The runs of two controllers, each a list over the winds of lists over the seeds."""

    def __init__(self, winds, ours, theirs) -> None:
        self.winds, self.runs, self.seeds = winds, (ours, theirs), range(len(ours[0]))

    def _ratio(self, name: str, shares, seeds) -> float:
        weights = np.repeat(shares, len(seeds))
        ours, theirs = (
            lifetime.combine([runs[seed] for runs in by_wind for seed in seeds], name, weights) for by_wind in self.runs
        )
        return ours / theirs if theirs else np.nan

    def spread(self, name: str, wind: float | None = None) -> tuple[float, float, float]:
        """Return the ratio at a wind or over the life: of all seeds, and the least and the greatest of one alone."""
        shares = SITE.shares(self.winds) if wind is None else np.equal(self.winds, wind) * 1.0
        alone = [self._ratio(name, shares, [seed]) for seed in self.seeds]
        return self._ratio(name, shares, self.seeds), min(alone), max(alone)

    def cells(self, wind: float | None = None, ranges: bool = True) -> list[str]:
        def cell(name):
            digits = 3 if wind is None or name == "power_mean" else 2
            whole, low, high = (f"{x:.{digits}f}" for x in self.spread(name, wind))
            if "nan" in whole:
                return "ROSCO has none"
            ranges_too = ranges and len(self.seeds) > 1 and "nan" not in low + high
            return f"{whole} ({low} to {high})" if ranges_too else whole

        return [*map(cell, FIGURES)]


def member_of(name: str, out: Path) -> Member:
    path, power, rpm = DECKS[TURBINES[name][0]]
    substeps, method = (2, 3) if name == "NREL 2.8 MW" else (1, 1)  # Runge-Kutta's needs a gearbox without losses
    return Member(name, Entry(ROSCO_DECKS / path, power, rpm, "5.0.0", 0.05, substeps, (), method, 15, True), out)


def opponents(member: Member) -> dict[str, Path]:
    if member.name != HEADLINE:
        return {DECKS_OWN: member.write_rosco()}
    if not (best := member.folder / "ROSCO-optimised.IN").exists():
        best.with_suffix(".json").write_text(json.dumps(opponent.optimise(best)))
    return {BY_HAND: rosco.write_tuning(member.folder / "ROSCO.IN", harmonics=1), OPTIMISED: best}


def compare(member: Member, jobs: int) -> dict[str, Comparison]:
    """Ours is tuned from the deck as it comes, with nothing but its ratings."""
    _, winds, seeds = TURBINES[member.name]
    ratings = ("--rated-power", str(member.entry.power), "--rated-speed", str(member.entry.rpm))

    def runs(seeds, file, *library):
        def at(wind):
            return [member.run(fleet_runs.turbulence, file, wind, seed, SECONDS, *library) for seed in seeds]

        with ThreadPoolExecutor(jobs) as pool:
            return list(pool.map(at, winds))

    ours = runs(seeds, member.tune(TUNED, *ratings, source=member.entry.deck)[0])
    if said := [message for by_seed in ours for run in by_seed for message in run["messages"]]:
        sys.exit(f"{member.name}: the controller reported {said[0]}")
    found = {}
    for title, file in opponents(member).items():
        count = OPTIMISED_SEEDS if title == OPTIMISED else len(seeds)
        found[title] = Comparison(winds, [each[:count] for each in ours], runs(seeds[:count], file, ROSCO_LIBRARY))
    return found


def table(heading: str, rows: dict[str, list[str]]) -> str:
    lines = [
        [heading, *FIGURES.values()],
        ["---"] * (1 + len(FIGURES)),
        *([title, *row] for title, row in rows.items()),
    ]
    return "".join(f"| {' | '.join(line)} |\n" for line in lines)


def draw(path: Path, found: dict[str, Comparison]) -> None:
    figure = Figure(figsize=(10, 2.9), layout="constrained")
    for axes, name in zip(figure.subplots(1, len(DRAWN)), DRAWN, strict=True):
        for colour, (title, one) in zip(plots.COLOURS[1:], found.items(), strict=True):
            whole, low, high = np.transpose([one.spread(name, wind) for wind in one.winds])
            axes.plot(one.winds, whole, "o-", color=colour, markersize=3, label=f"over ROSCO {title}")
            axes.fill_between(one.winds, low, high, color=colour, alpha=0.15, linewidth=0)
        lives = ", ".join(f"{one.spread(name)[0]:.3f}" for one in found.values())
        axes.axhline(1, color="black", linewidth=0.8)
        axes.set_title(f"{FIGURES[name]}{' fatigue' * name.endswith('_del')}\nlifetime {lives}", fontsize=10)
        axes.set_xlabel("mean wind [m/s]")
    figure.legend(*axes.get_legend_handles_labels(), loc="outside lower center", ncols=2, frameon=False)
    plots.save(figure, path)


def publish(page: Path, mark: str, text: str) -> None:
    """Replace the table that follows the page's mark."""
    written, count = re.subn(rf"(<!-- {mark} -->\n\n)(\|.*\n)*", lambda found: found[1] + text, page.read_text())
    assert count == 1, f"{page} has no place for {mark}"
    page.write_text(written)
    print(text)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, epilog="example: compare.py --jobs 8")
    parser.add_argument("--jobs", type=int, default=2, help="runs at a time (default 2)")
    parser.add_argument("--out", type=Path, default=Path("build/compare"), metavar="FOLDER", help="for the runs")
    a = parser.parse_args()
    if not (ROSCO_DECKS and programs.openfast("5.0.0")):
        parser.exit(2, "compare.py needs ROSCO's decks and OpenFAST 5.0.0, which `make test` installs\n")
    found = {name: compare(member_of(name, a.out.absolute()), a.jobs) for name in TURBINES}
    headline, results = found[HEADLINE], ROOT / "docs" / "results.md"
    rows = {title.capitalize(): one.cells(ranges=False) for title, one in headline.items()}
    publish(ROOT / "README.md", "lifetime", table("Over ROSCO", rows))
    rows = {f"{name}, {title}": one.cells() for name, each in found.items() for title, one in each.items()}
    publish(results, "lifetime", table("Over ROSCO on the", rows))
    rows = {f"{wind:g} m/s": headline[BY_HAND].cells(wind) for wind in headline[BY_HAND].winds}
    publish(results, "by wind", table("Mean wind", rows))
    draw(ROOT / "docs" / "comparison.png", headline)


if __name__ == "__main__":
    main()
