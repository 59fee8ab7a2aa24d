"""The standard's gust with a turn in class B turbulence, with and without `events`, and what they cost without a gust.

The gust comes at 11 to 15 m/s, turns either way, and begins between 60 and 200 s. `--openfast` adds it to TurbSim's
fields on a coarse deck of the NREL 5 MW, which needs the rosco package.
"""

import argparse
import json
import struct
import sys
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))  # for the reference decks, which the tests locate

import fleet_runs
import numpy as np
from compare import member_of
from spread import spread
from tqdm import tqdm

import rotorloop
from rotorloop.bindings.hosts import openfast, pass_through, turbsim
from rotorloop.bindings.hosts.run import Run
from rotorloop.bindings.hosts.scenario import Scenario
from rotorloop.simulation import gusts, wind
from rotorloop.turbine.turbine import machine_of

FIRST_SEED, AFTER, STEP = 6000, 20.0, 0.05
PEAKS = {"speed": ("RotSpeed",), "tower": ("TwrBsMyt",), "blade": ("RootMyc1", "RootMyc2", "RootMyc3")}
HEAD = struct.Struct("<h4i12fi")  # of TurbSim's file


def cases(count: int, latest: int = 200) -> list[tuple[float, int, float, str]]:
    """Return winds, seeds, starts, and the gusts as `simulate` spells them."""
    starts = np.random.default_rng(0).integers(60, latest, count)
    return [(11.0 + 2 * i % 5, FIRST_SEED + i, float(t), f"ecd{'+-'[i % 2]},{t}") for i, t in enumerate(starts)]


def outcome(run: Run, start: float) -> dict[str, float]:
    """Return the peaks, and the time until the host is told of the gust."""
    late = run.series["Time"] > start
    told = [float(text.split()[0]) - start for text in run.messages if "extreme event" in text]
    peaks = {name: float(max(np.abs(run.series[c][late]).max() for c in names)) for name, names in PEAKS.items()}
    return peaks | {"delay": min((time for time in told if 0 < time < 10), default=np.inf)}


def both(tuned):
    return tuple(tuned.replace({"events.enabled": enabled}) for enabled in (True, False))


def on_plant(tuned, count: int, turbine=None) -> list[list[dict[str, float]]]:
    def run(parameters, mean, seed, start, gust):
        weather = {"wind": mean, "turbulence": "B", "seed": seed, "lateral": True, "gust": gust}
        return outcome(
            rotorloop.simulate(parameters, turbine=turbine, seconds=start + AFTER, dt=STEP, **weather), start
        )

    return [[run(parameters, *case) for parameters in both(tuned)] for case in tqdm(cases(count), disable=None)]


def _add_to_field(path: Path, gust: gusts.Gust, mean: float, machine) -> None:
    """Turn and raise the wind of TurbSim's file. Its rotor stands upwind of the tower, and meets the field sooner."""
    content = path.read_bytes()
    head = list(HEAD.unpack_from(content))
    rows, columns, tower, frames = head[1:5]
    slope, offset, start = np.array(head[11:17:2]), np.array(head[12:17:2]), HEAD.size + head[17]
    speed = (np.frombuffer(content, "<i2", offset=start).reshape(frames, rows * columns + tower, 3) - offset) / slope
    time = head[7] * np.arange(frames) - abs(machine.nacelle.overhang) / mean
    added = gusts.history(gust, mean, machine.hub_height, machine.radius, time)
    last = np.clip((time[-1] - time)[:, None] / 5, 0, 1)  # the field repeats, so the gust must be gone at its end
    level = (speed[..., 0] + last * added.speed[:, None] + 1j * speed[..., 1]) * np.exp(1j * last * added.turn[:, None])
    speed[..., 0], speed[..., 1] = level.real, level.imag
    head[11:17] = [500.0, 0.0] * 3
    path.write_bytes(HEAD.pack(*head) + content[HEAD.size : start] + np.round(500 * speed).astype("<i2").tobytes())


def gusty(entry, deck: Path, program: Path, folder: Path, file: Path, mean: float, seed: int, spelt: str) -> dict:
    machine, sigma = machine_of(rotorloop.Turbine.from_deck(deck)), wind.deviation(mean, "B")
    gust = gusts.read(spelt, mean, "B")
    seconds, field = gust.start + AFTER, folder.parent / f"wind-{mean:g}-{seed}-{spelt}.bts"
    if not field.exists():
        (home := folder / "wind").mkdir(parents=True)
        text = turbsim.input_text(mean, sigma, 0.2, machine.hub_height, machine.radius, 2 * seconds, seed, 11)
        turbsim.generate(text, program.with_name("turbsim"), home, home / field.name)
        _add_to_field(home / field.name, gust, mean, machine)
        (home / field.name).rename(field)
    scenario = Scenario(mean, seconds, 0, 0, sigma, seed)
    main, home = fleet_runs._prepare(entry, deck, file, rotorloop.Parameters.load(file), scenario, folder, field=field)
    return outcome(Run({}, openfast.run(main, str(program)).series, pass_through.messages(home)), gust.start)


def in_openfast(count: int, out: Path, settings: dict[str, object]) -> list[list[dict[str, float]]]:
    member = member_of("NREL 5 MW", out)
    entry, files = member.entry, (member.folder / "on.toml", member.folder / "off.toml")
    turbine = rotorloop.Turbine.from_deck(entry.deck, rated_power=entry.power, rated_rpm=entry.rpm)
    for parameters, file in zip(both(rotorloop.tune(turbine, settings, trial=False)), files, strict=True):
        parameters.save(file)
    return [[member.run(gusty, file, mean, seed, gust) for file in files] for mean, seed, _, gust in cases(count, 90)]


def summary(pairs: list[list[dict[str, float]]]) -> dict[str, str]:
    delays = np.array([on["delay"] for on, _ in pairs])
    found = delays[np.isfinite(delays)]
    return {
        "recognised": f"{len(found)} of {len(delays)}",
        "delay": f"{np.median(delays):.1f} s ({found.min(initial=np.inf):.1f} to {found.max(initial=0):.1f})",
        **{name: spread([on[name] / off[name] - 1 for on, off in pairs], "+.1%") for name in PEAKS},
    }


def cost(tuned, seeds: int, winds=(8, 11, 13, 16, 20)) -> dict[str, object]:
    """Return the changes in normal turbulence."""
    pairs = [
        [rotorloop.simulate(p, wind=mean, turbulence="B", seed=seed, lateral=True, dt=0.05) for p in both(tuned)]
        for seed, mean in enumerate(tqdm(winds * seeds, disable=None), FIRST_SEED)
    ]
    names = ("power_mean", "tower_fa_del", "blade_del", "pitch_rate_rms")
    changes = {name: spread([on.figures[name] / off.figures[name] - 1 for on, off in pairs], "+.3%") for name in names}
    return changes | {"hours": len(pairs) / 6, "messages": sum(len(on.messages) for on, _ in pairs)}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, epilog="example: gusts.py --runs 4 --openfast build/gusts")
    parser.add_argument("--runs", type=int, default=40, help="with a gust (default 40)")
    parser.add_argument("--openfast", type=Path, metavar="FOLDER", help="run them in OpenFAST, in this folder")
    parser.add_argument("--plain", action="store_true", help="tune without the search for the best life")
    a = parser.parse_args()
    settings: dict[str, object] = {"tuning.site_seeds": 0} if a.plain else {}
    if a.openfast:
        found = {"gust": summary(in_openfast(a.runs, a.openfast.resolve(), settings))}
    else:
        tuned = rotorloop.tune(rotorloop.Turbine.nrel5mw(), settings)
        found = {"gust": summary(on_plant(tuned, a.runs)), "no gust": cost(tuned, max(a.runs // 7, 1))}
    print(json.dumps(found, indent=1))


if __name__ == "__main__":
    main()
