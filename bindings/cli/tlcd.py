"""Design a tuned liquid column damper against a barge's pitch and roll. The defaults are Tong's 5 MW barge."""

import argparse
import json
from pathlib import Path

from rotorloop import files
from rotorloop.bindings.cli import common, outputs
from rotorloop.files import InputError

EXAMPLE = "rotorloop tlcd --wave-height 4.5 --pitch-share 5 --barge hull_mass=6e6 -o liquid.dat"


def declare(parser: argparse.ArgumentParser) -> None:
    def add(flag: str, default: float, unit: str, text: str) -> None:
        kind = common.percent if unit == "PERCENT" else common.positive
        parser.add_argument(flag, type=kind, default=default, metavar=unit, help=f"{text} (default {default})")

    add("--pitch-share", 6, "PERCENT", "liquid that moves in pitch, of the mass of barge and turbine")
    add("--roll-share", 4, "PERCENT", "the same in roll")
    add("--max-height", 7, "M", "of the liquid in the columns, at rest")
    add("--density", 917, "KG_PER_M3", "of the liquid")
    add("--wave-height", 5.5, "M", "significant, of every sea")
    add("--side-waves", 15, "PERCENT", "wave moment in roll, of that in pitch")
    parser.add_argument(
        "--periods", type=common.positive, nargs=2, default=[10.0, 15.0], metavar="S",
        help="least and greatest peak period of the seas (default 10 15)",
    )  # fmt: skip
    parser.add_argument(
        "--barge", action="append", default=[], metavar="NAME=VALUE", help="a figure of the barge; --list names them"
    )
    parser.add_argument("--list", action="store_true", help="print the barge's figures, and design nothing")
    parser.add_argument("--starts", type=int, default=40, help="of the search in each plane (default 40)")
    parser.add_argument("--seed", type=int, default=1, help="of the waves (default 1)")
    parser.add_argument("-o", "--output", type=Path, metavar="FILE", help="a structural-control file for OpenFAST")
    common.add_openfast_version(parser)
    common.add_json(parser)


def _figures(assignments: list[str], names: list[str]) -> dict[str, float]:
    found = {}
    for text in assignments:
        name, _, value = (part.strip().lower() for part in text.partition("="))
        if name not in names:
            raise InputError(f"--barge {text}: the name must be one of {', '.join(names)}")
        try:
            found[name] = float(value)
        except ValueError:
            raise InputError(f"--barge {text}: needs a number{', with a decimal point' * (',' in value)}") from None
    return found


def run(arguments: argparse.Namespace) -> None:
    from dataclasses import asdict, fields
    from itertools import count

    from rotorloop.bindings.formats import damper_file
    from rotorloop.offshore import liquid_as_masses, liquid_damper
    from rotorloop.offshore.barge import Barge

    common.say_laws_unused(arguments)
    a = arguments
    barge = Barge(**_figures(a.barge, [f.name for f in fields(Barge)]))
    if a.list and a.output:
        raise InputError("--list designs nothing, so it has nothing to write to --output")
    if a.list:
        lines = (f"{f.name:<17}{getattr(barge, f.name):>11.5g}  {f.metadata['doc']}" for f in fields(Barge))
        print(json.dumps(asdict(barge)) if a.json else "\n".join(lines))
        return
    if not (1 <= a.starts <= 1000 and a.seed >= 0 and max(a.pitch_share, a.roll_share) <= 30):
        raise InputError("--starts must be from 1 to 1000, --seed at least 0, and each share at most 30 percent")
    outputs.claim([(a.output, outputs.DAMPER)], *a.law)
    periods = min(a.periods), max(a.periods)
    brief = liquid_damper.Brief(
        a.pitch_share / 100, a.roll_share / 100, a.max_height, a.density, a.wave_height, periods, a.side_waves / 100
    )
    with common.progress("searching", 2 * a.starts, "start") as show:
        done = count(1)
        pitch, roll = liquid_damper.design(barge, brief, a.starts, a.seed, lambda: show(next(done)))

    unseen, area, planes = brief.waves(barge, a.seed + 1), pitch.mass / a.density, {}
    cases = {"pitch": (barge, pitch, unseen), "roll": (liquid_damper.sideways(barge), roll, brief.side_waves * unseen)}
    for name, (body, tubes, waves) in cases.items():
        deviation, peak = liquid_damper.reduction(body, tubes, waves)
        planes[name] = {
            "pipe_length_m": tubes.length, "pipe_area_m2": tubes.ratio * area, "head_loss": tubes.head_loss,
            "frequency_rad_s": tubes.frequency,
            "deviation_cut_percent": 100 * deviation, "peak_cut_percent": 100 * peak,
        }  # fmt: skip
    whole = {
        "column_height_m": pitch.height,
        "column_area_m2": area,
        "liquid_mass_kg": liquid_as_masses.liquid_mass(pitch, roll),
        "barge_frequency_rad_s": float(barge.squared_frequencies[0]) ** 0.5,
    }
    masses = [liquid_as_masses.moving_part(plane, *case) for plane, case in enumerate(cases.values())]
    rest = liquid_as_masses.rigid_part(pitch, roll, sum(part.mass for part in masses))
    rigid = dict(zip(("mass_kg", "height_m", "pitch_inertia_kg_m2", "roll_inertia_kg_m2"), rest, strict=True))
    if a.output:
        title = "A damper for mode 1, by rotorloop"
        text = damper_file.render(masses, -pitch.height, title, apart=True, version=a.openfast_version)
        files.write_text(a.output, text)
    if a.json:
        print(json.dumps(whole | planes | {"rigid_part": rigid}))
        return
    print(*(f"{name:<24}{value:>12.6g}" for name, value in whole.items()), f"{'pitch':>36}{'roll':>12}", sep="\n")
    for name in planes["pitch"]:
        print(f"{name:<24}" + "".join(f"{plane[name]:>12.4g}" for plane in planes.values()))
    print("The cuts are those in other waves than the design has seen.")
    if a.output:
        print(
            f'In ServoDyn\'s file, set NumSStC to 1 and SStCfiles to "{a.output}". That is the liquid that swings. '
            "Add the rest to the platform, with its centre of mass at this height over the waterline:",
            *(f"  {name:<22}{value:>12.6g}" for name, value in rigid.items()),
            sep="\n",
        )
