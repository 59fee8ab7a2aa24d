"""Compare rotorloop with ROSCO on the NREL 5 MW deck, at 12, 16 and 20 m/s in class B turbulence.

Tunes the deck, runs a campaign, and writes compare.md and compare.png. It needs the rosco package, and resumes.
"""

import argparse
import json
import subprocess
import sys
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))  # for ROSCO's tuning, which the tests share

from rotorloop import files
from rotorloop.bindings.reports import plots
from tests.rosco import write_tuning
from tests.support import DECKS, ROSCO_DECKS, ROSCO_LIBRARY

WINDS = [12, 16, 20]
HOSTS = {"builtin": "the built-in plant", "openfast": "OpenFAST"}
FIGURES = {
    "blade_del": "Blade fatigue", "tilt_del": "Hub tilt fatigue", "yaw_del": "Hub yaw fatigue",
    "tower_ss_del": "Tower side-side fatigue", "tower_fa_del": "Tower fore-aft fatigue",
    "speed_std": "Speed deviation", "pitch_rate_rms": "Pitch rate, rms", "power_mean": "Mean power",
}  # fmt: skip


def rotorloop(*words: object) -> str:
    command = [sys.executable, "-c", "import sys; from rotorloop.bindings.cli.main import main; sys.exit(main())"]
    done = subprocess.run([*command, *map(str, words)], stdout=subprocess.PIPE, text=True)
    if done.returncode:
        sys.exit(done.returncode)
    return done.stdout


def run_campaign(a: argparse.Namespace) -> dict:
    name, power, rpm = DECKS["5mw"]
    deck = ROSCO_DECKS / name
    rotorloop("tune", deck, "--rated-power", power, "--rated-speed", rpm, "-o", a.out / "rotorloop.toml")
    with files.replacing(a.out / "ROSCO.IN") as scratch:
        write_tuning(scratch, harmonics=1)
    files.write_text(
        a.out / "grid.toml",
        f'host = "{a.host}"\nwinds = {WINDS}\nseeds = {a.seeds}\nseconds = {a.seconds}\nturbulence = "B"\nstep = 0.01\n'
        f'[turbines]\n"NREL 5 MW" = {json.dumps(str(deck), ensure_ascii=False)}\n[controllers]\n'
        f'ROSCO = {{ library = {json.dumps(str(ROSCO_LIBRARY), ensure_ascii=False)}, file = "ROSCO.IN" }}\n'
        'rotorloop = { file = "rotorloop.toml" }\n',
    )
    workers = ("--workers", a.workers) if a.workers else ()
    return json.loads(rotorloop("campaign", a.out / "grid.toml", "--out", a.out / "campaign", "--json", *workers))


def ratios(summary: dict) -> dict[str, np.ndarray]:
    """Return ours over ROSCO's at each wind, by the figure's label."""
    theirs, ours = (column["by_wind"] for column in summary["turbines"]["NREL 5 MW"].values())
    return {
        label: np.array([a[name] / b[name] if b[name] else np.nan for a, b in zip(ours, theirs, strict=True)])
        for name, label in FIGURES.items()
    }


def table(found: dict[str, np.ndarray], caption: str) -> str:
    rows = [
        ["rotorloop / ROSCO", "Mean", *(f"{wind} m/s" for wind in WINDS)],
        ["---", *["---:"] * (1 + len(WINDS))],
        *([label, f"**{each.mean():.3f}**", *(f"{x:.3f}" for x in each)] for label, each in found.items()),
    ]
    return "".join(f"| {' | '.join(row)} |\n" for row in rows) + f"\n{caption}\n"


def draw(path: Path, found: dict[str, np.ndarray], caption: str) -> None:
    figure = Figure(figsize=(6.5, 3.3), layout="constrained")
    axes = figure.subplots()
    bars = axes.barh(list(found), [each.mean() for each in found.values()], 0.65, color=plots.COLOURS[1])
    axes.bar_label(bars, fmt="%.3f", label_type="center", color="white", fontsize=9)
    axes.axvline(1, color="black", linewidth=0.8)
    axes.invert_yaxis()
    axes.set_xlabel("rotorloop / ROSCO, mean over the winds")
    axes.spines[["top", "right"]].set_visible(False)
    figure.suptitle(caption, fontsize=9, wrap=True)
    plots.save(figure, path)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, epilog="example: compare.py --host openfast --seeds 1 2")
    add = parser.add_argument
    add("--host", choices=HOSTS, default="builtin", help="the plant (default builtin)")
    add("--seeds", type=int, nargs="+", default=[1, 2, 3], metavar="SEED", help="of the turbulence (default 1 2 3)")
    add("--seconds", type=float, default=660.0, help="of each case; the first minute is not counted (default 660)")
    add("--workers", type=int, metavar="N", help="cases at a time (default: one for each core)")
    add("--out", type=Path, default=Path("build/compare"), metavar="FOLDER", help="default: build/compare")
    a = parser.parse_args()
    if not ROSCO_DECKS:
        parser.exit(2, "compare.py needs ROSCO and its decks: pip install --no-deps rosco==2.10.6\n")
    found = ratios(run_campaign(a))
    seeds = f"seed{'s' * (len(a.seeds) > 1)} {', '.join(map(str, a.seeds))}"
    caption = f"NREL 5 MW on {HOSTS[a.host]}, class B turbulence, {seeds}, {a.seconds:g} s a case."
    files.write_text(a.out / "compare.md", text := table(found, caption))
    draw(a.out / "compare.png", found, caption)
    print(text, end="")
    print(f"Wrote {a.out / 'compare.md'} and {a.out / 'compare.png'}", file=sys.stderr)


if __name__ == "__main__":
    main()
