"""The headline figures of Tong, "Control of Large Offshore Wind Turbines", chapters 4 to 6, beside ours.

The runs are on his monopile, in his winds and seas. The baseline is his own controller, tong_baseline.py, with none
of our load control. Fatigue has his exponent of 3, but is that of the tower's base, 30 m above his at the mud line.
"""

import math
import tempfile
from pathlib import Path

import control
import numpy as np
from oc3 import monopile
from plain import tune
from scipy.signal import periodogram
from spread import spread

from rotorloop import Parameters, add_law, simulate
from rotorloop.bindings.formats import damper_file
from rotorloop.linear.system import series
from rotorloop.offshore import liquid_damper
from rotorloop.offshore.barge import Barge
from rotorloop.offshore.loop_shaping import THESIS_BANDWIDTH, pressure_law
from rotorloop.offshore.mass_damper import Group, Norm, Problem, design
from rotorloop.offshore.scole import beam_of
from rotorloop.simulation import figures
from rotorloop.simulation.mass_dampers import Damper
from rotorloop.turbine.sea import Sea
from rotorloop.turbine.turbine import machine_of
from tests.offshore import thesis

Row = tuple[str, str, str, str]
Runs = list[dict[str, float]]
SEEDS = (11, 12, 13)
TURBINE = monopile()
BARE = {  # his turbine has no load control and no trip
    **{f"{part}.enabled": False for part in ("fore_aft_damper", "side_damper", "min_pitch", "relief")},
    "ipc.harmonics": [], "actuator.max_rate_deg_s": 8, "supervisor.overspeed_trip": 2.5,
}  # fmt: skip
HIS_PI = {"tong_baseline.enabled": True}
HIS_TORQUE = HIS_PI | {"tong_baseline.pitches": False}
MODAL_MASSES = 0.08095, 0.09988  # of the small beam, eq. 4.113
RESONANCE = 0.2, 0.36  # Hz
BARGE_SEAS = Sea(4.7, 13.4), Sea(5.5, 15.5), Sea(2.0, 12.0), Sea(4.5, 11.0)  # his four events


def _runs(parameters: Parameters, **case) -> Runs:
    found = []
    for seed in SEEDS:
        run = simulate(parameters, turbine=TURBINE, seed=seed, seconds=460, dt=0.02, lateral=True, **case)
        kept = figures.counted(run.series)
        loads = {name: figures.equivalent_load(kept[name], 3, 400) for name in ("TwrBsMyt", "TwrBsMxt")}
        hertz, power = periodogram(kept["TwrBsMxt"], 1 / (kept["Time"][1] - kept["Time"][0]))
        ringing = math.sqrt(power[(hertz > RESONANCE[0]) & (hertz < RESONANCE[1])].sum())
        found.append(run.figures | loads | {"ringing": ringing})
    return found


def _changes(new: Runs, old: Runs, *names: str) -> str:
    pairs = list(zip(new, old, strict=True))
    return ", ".join(spread([a[name] / b[name] - 1 for a, b in pairs], "+.0%") for name in names)


def _textbook(problem: Problem, norm: Norm) -> list[Group]:
    """Return Warburton's dampers for H2, or Den Hartog's, each with 2% of its mode's mass."""
    ratio, beam = 0.02, problem.beam
    tuning, damping = 1 / (1 + ratio), math.sqrt(3 * ratio / (8 + 8 * ratio))
    if norm == Norm.H2:
        tuning *= math.sqrt(1 + ratio / 2)
        damping = math.sqrt(ratio * (1 + 0.75 * ratio) / (4 * (1 + ratio) * (1 + ratio / 2)))
    masses = ratio * np.array(MODAL_MASSES)
    modes = zip(problem.heights, masses, beam.frequencies, strict=False)
    return [Group(height, mass, tuning * frequency, damping) for height, mass, frequency in modes]


def _designs() -> list[Row]:
    rows = []
    for name, beam, theirs in (
        ("fore-aft", thesis.FORE_AFT, "61,515 N/m, 7,519 N s/m"),
        ("side-side", thesis.SIDE, "60,565 N/m, 7,406 N s/m"),
    ):
        (group,) = design(Problem(beam), thesis.DAMPER_MASS)
        rows.append(
            (f"Best {name} damper of 20 t", theirs, f"{group.stiffness:,.0f} N/m, {group.damping:,.0f} N s/m", "")
        )
    problem = Problem(thesis.SMALL_BEAM, 2, 0.3, torque=False)
    for norm, name, rule, theirs in (
        (Norm.H2, "H2", "Warburton's", "11.2, 8.84, 8.26"),
        (Norm.H_INFINITY, "H∞", "Den Hartog's", "109, 35.7, 28.3"),
    ):
        best = (design(problem, thesis.SMALL_DAMPER_MASS, count, norm) for count in (1, 11))
        found = ", ".join(f"{problem.norm(groups, norm):.3g}" for groups in (_textbook(problem, norm), *best))
        rows.append((f"Two modes: {name} norm by {rule} rule, and with 1 and 11 masses each", theirs, found, ""))
    return rows


def _mass_damper(parameters: Parameters) -> list[Row]:
    groups = [design(Problem(beam_of(machine_of(TURBINE), plane)), thesis.DAMPER_MASS)[0] for plane in (0, 1)]
    dampers, rows = [Damper(plane, g.mass, g.stiffness, g.damping) for plane, g in enumerate(groups)], []
    with tempfile.TemporaryDirectory() as folder:
        (file := Path(folder, "damper.dat")).write_text(damper_file.render(dampers, 0, "both planes"))
        for wind, height, theirs in ((10, 2, "-15%, -70%"), (18, 3.5, "-21%, -70%")):
            case = {"wind": wind, "turbulence": 15, "waves": f"{height},12.4"}
            damped, bare = (_runs(parameters, dampers=files, **case) for files in ([file], []))
            what = f"Fore-aft and side-side fatigue with that damper: {wind} m/s, 15%, waves of {height} m"
            why = (
                f"Side-side, the resonance changes by {_changes(damped, bare, 'ringing')}; the rest is torque and the "
                "blades' modes. Fore-aft, ours is mostly waves and thrust, below the resonance"
            )
            rows.append((what, theirs, _changes(damped, bare, "TwrBsMyt", "TwrBsMxt"), why))
    return rows


def _pressure_loop() -> list[Row]:
    law = pressure_law(thesis.CIRCUIT, THESIS_BANDWIDTH, 0)
    opened = series(law.system(), thesis.CIRCUIT.model())
    frequency = np.geomspace(0.1, 300, 1000)
    response = -opened.response(frequency)[:, 0, 0]
    gain, phase = control.stability_margins(control.frd(response, frequency))[:2]
    loop = control.ss(opened.a, opened.b[:, :1], -opened.c[:1], 0)
    settling = control.step_info(control.feedback(loop), np.linspace(0, 2, 2001))["SettlingTime"]
    found = f"{law.level:.2f}, {phase:.0f}°, {20 * np.log10(gain):.1f} dB, {settling:.2f} s"
    why = "The thesis gives no line model. Ours has one more pole, and a level 10% above the least"
    return [("Pressure loop: level, phase and gain margin, settling time", "1.78, 73°, 11.3 dB, 0.22 s", found, why)]


def _pitch(hydrostatic: Parameters) -> list[Row]:
    def runs(wind: float, changes: dict[str, object]) -> Runs:
        return _runs(hydrostatic.replace(changes), wind=wind, turbulence="A", extreme=True, waves="6,10")

    names, winds = ("power_std", "pitch_rate_rms", "TwrBsMyt", "TwrBsMxt"), (18, 11.4)
    (high, rated), his = ([runs(wind, law) for wind in winds] for law in (HIS_TORQUE, HIS_PI))
    wound_up = [runs(wind, HIS_PI | {"tong_baseline.back_calculation": 0}) for wind in winds]
    our_pi = runs(18, HIS_TORQUE | {"lpv.enabled": False, "lidar.enabled": False})
    uncompensated = runs(11.4, HIS_TORQUE | {"lpv.anti_windup": False})
    return [
        (
            "LPV with lidar against his PI with anti-windup, in extreme turbulence at 18 m/s and waves of 6 m: "
            "power deviation, pitch rate, fore-aft and side-side fatigue", "-22%, -18%, -15%, -27%",
            _changes(high, his[0], *names),
            "Another method in part: the synthesis gives our law's dynamics, and the whole model its gains",
        ),
        ("The same at 11.4 m/s", "-4%, -16%, -20%, -27%", _changes(rated, his[1], *names), ""),
        ("Against his plain PI, 18 m/s", "-27%, -27%, -50%, -28%", _changes(high, wound_up[0], *names), ""),
        (
            "The same at 11.4 m/s", "-7%, -38%, -70%, -65%", _changes(rated, wound_up[1], *names),
            "That PI has no anti-windup, so this hangs on how long the lulls last",
        ),
        (
            "Against our own PI, 18 m/s: the same four, and speed deviation", "Not tried",
            _changes(high, our_pi, *names, "speed_std"),
            "So in pitch rate and fatigue, most of the gain over his PI is had by tuning a PI",
        ),
        (
            "The LPV law's compensator at 11.4 m/s: fore-aft fatigue, mean power", "-21%, -1%",
            _changes(rated, uncompensated, "TwrBsMyt", "power_mean"), "",
        ),
    ]  # fmt: skip


def _liquid_damper() -> list[Row]:
    barge, brief = Barge(), liquid_damper.Brief()
    pitch, roll = liquid_damper.design(barge, brief, starts=8)
    seas = [np.array([barge.wave_moments(sea, 600, 100 + seed)]) for sea in BARGE_SEAS for seed in SEEDS]
    pitching = [liquid_damper.reduction(barge, pitch, waves)[0] for waves in seas]
    rolling = [liquid_damper.reduction(liquid_damper.sideways(barge), roll, brief.side_waves * w)[0] for w in seas]
    return [
        (
            "Liquid damper: pipe length, column height, area ratio, head loss", "30.2 m, 7.0 m, 0.51, 2.2",
            f"{pitch.length:.1f} m, {pitch.height:.1f} m, {pitch.ratio:.2f}, {pitch.head_loss:.1f}",
            "Other random waves, in which the thesis's design would spill. The optimum is flat",
        ),
        (
            "Its cut in the barge's pitch deviation, in his four seas", "19 to 23%", spread(pitching, ".0%"),
            "On his design model, whose rotor damps with its pitch held; his FAST runs have pitch control",
        ),
        ("The same in roll", "31 to 42%", spread(rolling, ".0%"), "Beam waves roll ours; the thesis has none"),
    ]  # fmt: skip


def rows() -> list[Row]:
    """Return each figure's name, the thesis's value, ours, and the reason where they differ."""
    geared = tune(TURBINE, BARE | {"drive_train_damper.enabled": False})
    hydrostatic = tune(TURBINE, BARE | {f"{part}.enabled": True for part in ("hydrostatic", "lpv", "lidar")})
    with add_law(Path(__file__).with_name("tong_baseline.py")):
        damper, pitch = _mass_damper(geared.replace(HIS_PI)), _pitch(hydrostatic)
    return [*_designs(), *damper, *_pressure_loop(), *pitch, *_liquid_damper()]


if __name__ == "__main__":
    for row in rows():
        print(" | ".join(row))
