"""The headline figures of Tong, "Control of Large Offshore Wind Turbines", chapters 4 to 6, beside ours."""

import tempfile
from dataclasses import replace
from pathlib import Path

import control
import numpy as np
from plain import tune

from rotorloop import Parameters, Turbine, simulate
from rotorloop.bindings.formats import damper_file
from rotorloop.linear.system import series
from rotorloop.offshore import liquid_damper
from rotorloop.offshore.barge import Barge
from rotorloop.offshore.loop_shaping import THESIS_BANDWIDTH, pressure_law
from rotorloop.offshore.mass_damper import Norm, Problem, design
from rotorloop.offshore.scole import beam_of
from rotorloop.simulation.mass_dampers import Damper
from tests.offshore import thesis
from tests.support import MACHINE

Row = tuple[str, str, str, str]
SEEDS = (1, 2)


def _figures(parameters: Parameters, wind: float, **case) -> dict[str, float]:
    runs = [simulate(parameters, wind=wind, turbulence="A", seed=seed, seconds=460, **case).figures for seed in SEEDS]
    return {name: float(np.mean([run[name] for run in runs])) for name in runs[0]}


def _changes(new: dict[str, float], old: dict[str, float], *names: str) -> str:
    return ", ".join(f"{100 * (new[name] / old[name] - 1):+.0f}%" for name in names)


def _mass_dampers(collective: Parameters) -> list[Row]:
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
    for norm, name, theirs in ((Norm.H2, "H2", "8.84, 8.26"), (Norm.H_INFINITY, "H∞", "35.7, 28.3")):
        found = [problem.norm(design(problem, thesis.SMALL_DAMPER_MASS, count, norm), norm) for count in (1, 11)]
        rows.append(
            (f"Two modes: {name} norm with 1 and 11 masses each", theirs, f"{found[0]:.3g}, {found[1]:.3g}", "")
        )

    groups = [design(Problem(beam_of(MACHINE, plane)), thesis.DAMPER_MASS)[0] for plane in (0, 1)]
    passive = collective.replace({"side_damper.enabled": False, "fore_aft_damper.enabled": False})
    with tempfile.TemporaryDirectory() as folder:
        dampers = [Damper(plane, g.mass, g.stiffness, g.damping) for plane, g in enumerate(groups)]
        (file := Path(folder, "damper.dat")).write_text(damper_file.render(dampers, 0, "both planes"))
        found = _changes(_figures(passive, 18, dampers=[file]), _figures(passive, 18), "tower_fa_del", "tower_ss_del")
    why = "The built-in plant has no lateral turbulence, and this turbine no waves, to ring the tower"
    return [*rows, ("Fore-aft and side-side fatigue with that damper, 18 m/s", "-21%, -70%", found, why)]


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
    pi = hydrostatic.replace({"lpv.enabled": False, "lidar.enabled": False})
    wound_up = hydrostatic.replace({"lpv.anti_windup": False})
    high, rated = _figures(hydrostatic, 18), _figures(hydrostatic, 11.4)
    return [
        (
            "LPV with lidar against PI, 18 m/s: power deviation, pitch rate, fore-aft fatigue", "-22%, -18%, -15%",
            _changes(high, _figures(pi, 18), "power_std", "pitch_rate_rms", "tower_fa_del"),
            "Our PI is optimised and has a tower damper beside it. Our power varies mostly with the side-side damper",
        ),
        (
            "Its compensator at 11.4 m/s: fore-aft fatigue, mean power", "-21%, -1%",
            _changes(rated, _figures(wound_up, 11.4), "tower_fa_del", "power_mean"),
            "Peak shaving flattens our thrust at rated, and without the compensator our windup is still bounded",
        ),
    ]  # fmt: skip


def _liquid_damper() -> list[Row]:
    barge, brief = Barge(), liquid_damper.Brief()
    (pitch, roll), waves = liquid_damper.design(barge, brief), brief.waves(barge, 2)
    cuts = [100 * liquid_damper.reduction(b, pitch, waves)[0] for b in (barge, replace(barge, thrust_slope=0.0))]
    rolling = 100 * liquid_damper.reduction(liquid_damper.sideways(barge), roll, brief.side_waves * waves)[0]
    return [
        (
            "Liquid damper: pipe length, column height, area ratio, head loss", "30.2 m, 7.0 m, 0.51, 2.2",
            f"{pitch.length:.1f} m, {pitch.height:.1f} m, {pitch.ratio:.2f}, {pitch.head_loss:.1f}",
            "Other random waves, in which the thesis's design would spill. The optimum is flat",
        ),
        (
            "Its cut in the barge's pitch deviation", "19 to 23%", f"{cuts[0]:.0f} to {cuts[1]:.0f}%",
            "The design model with and without the rotor's damping; the thesis's FAST runs have pitch control",
        ),
        ("The same in roll", "31 to 42%", f"{rolling:.0f}%", "Beam waves roll ours; the thesis has none"),
    ]  # fmt: skip


def rows() -> list[Row]:
    """Return each figure's name, the thesis's value, ours, and the reason where they differ."""
    turbine, collective = Turbine.nrel5mw(), {"ipc.harmonics": []}
    hydrostatic = tune(turbine, collective | {f"{part}.enabled": True for part in ("hydrostatic", "lpv", "lidar")})
    return [*_mass_dampers(tune(turbine, collective)), *_pressure_loop(), *_pitch(hydrostatic), *_liquid_damper()]


if __name__ == "__main__":
    for row in rows():
        print(" | ".join(row))
