"""Measure what each option does on the built-in plant, and write docs/figures.md. It needs the rosco package."""

import argparse
import sys
import tempfile
from functools import cache
from itertools import product
from pathlib import Path

import numpy as np
from scipy import signal
from tqdm import tqdm

ROOT = Path(__file__).resolve().parents[1]
sys.path.insert(0, str(ROOT))  # for the reference decks, which the tests locate

from plain import tune  # noqa: E402

from rotorloop import Turbine, files, simulate  # noqa: E402
from rotorloop.bindings.cli.common import stdout_to_stderr  # noqa: E402
from rotorloop.bindings.cli.main import main as rotorloop  # noqa: E402
from rotorloop.bindings.rosco.discon_file import RoscoFile  # noqa: E402
from tests.support import DECKS, FLOATER, ROSCO_DECKS, ROSCO_LIBRARY, between  # noqa: E402

SEEDS = (41, 42, 43)
NAMES = {
    "speed_std": "Speed deviation", "pitch_rate_rms": "Pitch rate", "blade_del": "Blade fatigue", "power_mean": "Power",
    "tower_fa_del": "Fore-aft fatigue", "tower_ss_del": "Side-side fatigue", "power_std": "Power's deviation",
    "platform_pitch_std": "Platform pitch deviation", "shaft_bending_max": "Peak shaft bending",
    "speed_max": "Peak speed", "tower_fa_max": "Peak fore-aft moment", "tilt_del": "Hub tilt fatigue",
    "shaft_torque_del": "Shaft torque fatigue",
}  # fmt: skip
HEAD = f"""# What each option does

`make figures` writes this page. All is on the built-in plant, with the NREL 5 MW unless stated, in class B
turbulence, over {len(SEEDS)} seeds at each wind. A figure is the mean, and the range of the single runs.
The tunings leave out the [search for the best life](tuning.md#the-whole-life), so that one thing changes at a time.
[Results](results.md) has what was measured in OpenFAST.

| What | Wind, m/s | Figure | Mean | Range |
|---|---|---|---|---|
"""


@cache
def turbine(name):
    if name == "5mw":
        return Turbine.nrel5mw()
    deck, power, rpm = FLOATER if name == "floater" else DECKS[name]
    return Turbine.from_deck(ROSCO_DECKS / deck, rated_power=power, rated_rpm=rpm)


@cache
def tuned(name="5mw", *on):
    return tune(turbine(name), {f"{section}.enabled": True for section in on})


def runs(parameters, winds, **case):
    case = {"turbulence": "B", "seconds": 460, "dt": 0.02} | case
    return [simulate(parameters, wind=wind, seed=seed, **case) for wind, seed in product(winds, SEEDS)]


def row(what, winds, figure, values, digits=2):
    low, mean, high = (f"{f(values):.{digits}f}" for f in (np.min, np.mean, np.max))
    return f"| {what} | {', '.join(map(str, winds))} | {figure} | {mean} | {low} to {high} |\n"


def ratios(what, winds, on, off, *names):
    for i, name in enumerate(names):
        values = [a.figures[name] / b.figures[name] for a, b in zip(on, off, strict=True)]
        yield row(*((what, winds) if i == 0 else ("", ())), NAMES[name], values, 3 if name == "power_mean" else 2)


def compared(what, winds, on, off, *names, **case):
    return ratios(what, winds, runs(on, winds, **case), runs(off, winds, **case), *names)


def pitch_loops():
    seen = "speed_std", "pitch_rate_rms", "tower_fa_del", "blade_del"
    unshaved = tune(turbine("5mw"), {"tuning.thrust_limit": 1})
    yield from compared("Peak shaving, over none", (10, 12), tuned(), unshaved, "power_mean", *seen[2:])
    yield from compared("A lidar of five points, over none", (14, 18), tuned("5mw", "lidar"), tuned(), *seen)
    yield from compared("The LPV law, over the PI", (14, 18), tuned("5mw", "lpv"), tuned(), *seen)


def seeking():
    winds, case = (6, 9), {"seconds": 2000, "dt": 0.04}
    best = runs(tuned(), winds, **case)
    for factor, on in ((1.64, False), (1.64, True), (1, True)):
        wrong = tuned().replace({"torque.gain": factor * tuned()["torque.gain"], "esc.enabled": on})
        pairs = zip(runs(wrong, winds, **case), best, strict=True)
        values = [between(a, "GenPwr", 1000).mean() / between(b, "GenPwr", 1000).mean() for a, b in pairs]
        what = f"{'Extremum seeking from' if on else 'A fixed torque gain of'} {factor:g} times the tuned gain"
        yield row(what, winds, "Power after 1000 s, over that with the tuned gain", values, 3)


def observers():
    winds, band = (8, 12, 16, 20), signal.butter(2, (0.2, 0.5), "bandpass", fs=20, output="sos")
    found = runs(tuned(), winds, yaw_error_deg=10)
    errors = [np.sqrt(np.mean((between(r, "wind_estimate", 60) - between(r, "RtVAvgxh", 60)) ** 2)) for r in found]
    yield row("The observers, at a yaw error of 10°", winds, "Rms error of the wind's estimate, m/s", errors)
    errors = [abs(np.degrees(between(r, "yaw_misalignment", 60).mean()) - 10) for r in found]
    yield row("", (), "Error of the mean yaw misalignment, degrees", errors, 1)
    pairs = ([signal.sosfiltfilt(band, between(r, name, 60)) for name in ("tower_velocity", "QD_TFA1")] for r in found)
    yield row("", (), "Correlation of the tower's velocity, 0.2 to 0.5 Hz", [np.corrcoef(*p)[0, 1] for p in pairs])


def faults():
    winds = (12, 16, 20)
    for what, fault in {
        "A root moment jumps by 1.1 MN m": "bias,30,60,1.1e6",
        "Its gain becomes 1.5": "gain,30,60,1.5",
        "It sticks": "stuck,30,60",
        "A blade sticks": "jam,1,60",
        "A blade runs to fine pitch at 8°/s": "runaway,1,60,-0.14",
        "The grid is lost": "grid,0,60",
    }.items():
        said = [run.messages for run in runs(tuned(), winds, faults=[fault], seconds=160, dt=0.01)]
        missed = f"; missed in {said.count([])} of {len(said)} runs" * ([] in said)
        yield row(what, winds, f"Reported after, s{missed}", [float(m[0].split()[0]) - 60 for m in said if m])
    conventional = tuned().replace({"shutdown.method": "conventional"})
    for what, fault, name in (
        ("a stuck blade", "jam,1,60", "shaft_bending_max"),
        ("no grid", "grid,0,60", "tower_fa_max"),
    ):
        title = f"The predictive stop with {what}, over the conventional one"
        yield from compared(title, winds, tuned(), conventional, name, "speed_max", faults=[fault], seconds=120)


def passive():
    winds, undamped = (14, 18), tuned().replace({"side_damper.enabled": False})
    with tempfile.TemporaryDirectory() as folder:
        rotorloop(["damper", "nrel5mw", "--plane", "both", "-o", str(file := Path(folder, "damper.dat"))])
        for what, parameters in (("off", undamped), ("on", tuned())):
            on, off = runs(parameters, winds, dampers=[file]), runs(parameters, winds)
            title = f"The mass damper of `--plane both`, over none, with the side-side damper {what}"
            yield from ratios(title, winds, on, off, "tower_ss_del", "tower_fa_del")
    winds = (8, 12, 18)
    found = runs(tuned("5mw", "hydrostatic"), winds, dt=0.01, seconds=200)
    errors = [np.std(between(r, "line_pressure", 60) - between(r, "pressure_setpoint", 60)) / 1e6 for r in found]
    yield row("A hydrostatic drive train, at 31 MPa rated", winds, "Deviation of the pressure's error, MPa", errors)


def floating():
    winds, case, deck = (14, 18), {"turbine": turbine("floater"), "waves": "deck"}, ROSCO_DECKS / FLOATER[0]
    changes = {"PA_Mode": 0, "LoggingLevel": 0, "PerfFileName": f'"{next(deck.parents[1].glob("*/Cp_Ct*"))}"'}
    with tempfile.TemporaryDirectory() as folder:
        (file := Path(folder, "DISCON.IN")).write_text(
            RoscoFile(deck.with_name(f"{deck.stem}_DISCON.IN")).edited(changes)
        )
        theirs = runs(file, winds, library=ROSCO_LIBRARY, **case)
    title = "The floating IEA 15 MW in its deck's waves, over ROSCO's tuning for it, which has no individual pitch"
    seen = "speed_std", "platform_pitch_std", "tower_fa_del", "blade_del", "power_mean", "pitch_rate_rms"
    yield from ratios(title, winds, runs(tuned("floater"), winds, **case), theirs, *seen)


def monopile():
    winds, case = (10, 16), {"turbine": turbine("15mw"), "waves": "4.5,9.5,90"}
    by_torque = tune(turbine("15mw"), {"tuning.side_pitch_share": 0})
    undamped = runs(by_torque.replace({"side_damper.enabled": False}), winds, **case)
    for what, parameters in (("damping by torque alone", by_torque), ("`support_lqr`", tuned("15mw", "support_lqr"))):
        title = f"The IEA 15 MW monopile in waves of 4.5 m across the wind: {what}, over no damper"
        seen = "tower_ss_del", "tower_fa_del", "power_mean", "power_std"
        yield from ratios(title, winds, runs(parameters, winds, **case), undamped, *seen)


def side_pitch():
    shifted = tune(turbine("5mw"), {"tuning.side_pitch_share": 1})
    seen = "power_std", "tower_ss_del", "tower_fa_del", "tilt_del", "shaft_torque_del", "pitch_rate_rms"
    yield from compared("`tuning.side_pitch_share` of 1, over the default 0", (20,), shifted, tuned(), *seen)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("-o", "--output", type=Path, default=ROOT / "docs/figures.md", help="default: docs/figures.md")
    output, text = parser.parse_args().output, HEAD
    if not ROSCO_DECKS:
        parser.exit(2, "figures.py needs ROSCO and its decks: pip install --no-deps rosco==2.10.6\n")
    with stdout_to_stderr():
        for part in tqdm(
            (pitch_loops, seeking, observers, faults, passive, floating, monopile, side_pitch), disable=None
        ):
            text += "".join(part())
    files.write_text(output, text)
    print(f"Wrote {output}")


if __name__ == "__main__":
    main()
