"""Design tuned mass dampers for a turbine's tower, and write OpenFAST's structural-control files for them."""

import argparse
import json
import math
from contextlib import ExitStack
from pathlib import Path
from typing import TYPE_CHECKING, Any

from rotorloop import files
from rotorloop.bindings.cli import common, outputs
from rotorloop.files import InputError

if TYPE_CHECKING:
    from rotorloop.offshore.mass_damper import Group
    from rotorloop.offshore.scole import Beam

EXAMPLE = "rotorloop damper NREL-5MW.fst --mass 20000 --plane both -o damper.dat"
PLANES = {"fore-aft": (0,), "side": (1,), "both": (0, 1)}
USUAL_SHARE, LARGEST_SHARE = 0.02, 0.2  # of the mass of the tower and what it carries
MOST_MASSES, MOST_MODES = 15, 3


def declare(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("deck", metavar="DECK.fst", help=f"an OpenFAST main file, or {common.BUILT_IN}")
    add("--mass", type=common.positive, metavar="KG", help="of all dampers together (default 2%% of the turbine's)")
    add("--plane", type=str.lower, choices=PLANES, default="side", help="both share one mass (default side)")
    add("--norm", type=str.lower, choices=("h2", "hinf"), default="h2", help="h2 for random loads, hinf for harmonic")
    add("--count", type=int, default=1, help=f"masses for each mode, up to {MOST_MASSES} (default 1)")
    add("--modes", type=int, default=1, help=f"bending modes to damp, up to {MOST_MODES} (default 1)")
    add("--robust", action="store_true", help="also serve a tower whose frequencies are 10%% off")
    add("--max-loss", type=common.percent, metavar="PERCENT", help="by which --robust may raise the norm")
    add("-o", "--output", type=Path, metavar="FILE", help="the file to write; those of several masses are numbered")
    common.add_openfast_version(parser)
    common.add_json(parser)


def _check(a: argparse.Namespace) -> None:
    if not (1 <= a.count <= MOST_MASSES and 1 <= a.modes <= MOST_MODES):
        raise InputError(f"--count must be from 1 to {MOST_MASSES}, and --modes from 1 to {MOST_MODES}")
    if a.plane == "both" and a.count * a.modes > 1:
        raise InputError("--plane both takes one mass; design several for each plane on its own")
    if a.max_loss and not a.robust:
        raise InputError("--max-loss needs --robust")


def _design(a: argparse.Namespace, beam: "Beam") -> tuple[list["Group"], dict[str, Any]]:
    from rotorloop.offshore.mass_damper import Norm, Problem, design

    mass, norm, problem = a.mass or USUAL_SHARE * beam.total_mass, Norm(a.norm), Problem(beam, a.modes, relative=True)
    if not 1e-4 * beam.total_mass <= mass <= LARGEST_SHARE * beam.total_mass:
        raise InputError(
            f"--mass {mass:g}: it must be from 0.01 to 20 percent of the turbine's {beam.total_mass:.0f} kg"
        )
    groups = design(problem, mass, a.count, norm)
    if a.robust:
        groups = design(
            problem, mass, a.count, norm, True, problem.norm(groups, norm) * (1 + (a.max_loss or math.inf) / 100)
        )
    return groups, {
        "norm_ratio": problem.norm(groups, norm) / problem.norm([], norm),
        "groups": [
            {
                "tower_hz": float(frequency) / (2 * math.pi), "height_m": g.height, "masses_kg": g.masses.tolist(),
                "stiffness_n_m": g.stiffness, "damping_n_s_m": g.damping, "frequency_hz": g.frequency / (2 * math.pi),
                "damping_ratio": g.damping_ratio,
            }
            for g, frequency in zip(groups, beam.frequencies, strict=False)
        ],
    }  # fmt: skip


def _paths(a: argparse.Namespace) -> list[Path]:
    if not a.output:
        return []
    count = a.modes * a.count
    return [a.output.with_stem(f"{a.output.stem}-{i + 1}") for i in range(count)] if count > 1 else [a.output]


def _write(a: argparse.Namespace, designs: dict[int, list["Group"]], top: float) -> dict[str, list[str]]:
    """Return the files by the letter of their place in ServoDyn: N for the nacelle, T for the tower."""
    from rotorloop.bindings.formats import damper_file
    from rotorloop.simulation.mass_dampers import Damper

    written: dict[str, list[str]] = {}
    with ExitStack() as stack:
        for index, path in enumerate(_paths(a)):
            mode, i = divmod(index, a.count)
            groups = {plane: found[mode] for plane, found in designs.items()}
            dampers = [Damper(plane, g.masses[i], g.stiffness, g.damping) for plane, g in groups.items()]
            height = next(iter(groups.values())).height
            title = f"A damper for mode {mode + 1}, by rotorloop"
            text = damper_file.render(dampers, height * (height < top), title, version=a.openfast_version)
            stack.enter_context(files.replacing(path)).write_text(text, encoding="ascii", newline="\n")
            written.setdefault("T" if height < top else "N", []).append(str(path))
    return written


def run(arguments: argparse.Namespace) -> None:
    from rotorloop.offshore.scole import beam_of
    from rotorloop.turbine.turbine import machine_of

    common.say_laws_unused(arguments)
    a = arguments
    _check(a)
    outputs.claim([(path, outputs.DAMPER) for path in _paths(a)], a.deck, *a.law)
    machine = machine_of(common.open_turbine(a.deck))
    if machine.floating:
        raise InputError(f"{a.deck}: the tower's model needs a fixed foundation, and this turbine floats")
    designs, figures = {}, {}
    with common.progress("designing", len(PLANES[a.plane]), "plane") as show:
        for done, plane in enumerate(PLANES[a.plane], 1):
            designs[plane], figures[("fore_aft", "side")[plane]] = _design(a, beam_of(machine, plane))
            show(done)
    written = _write(a, designs, machine.columns[0].length) if a.output else {}
    if a.json:
        print(json.dumps(figures | {"nacelle_files": written.get("N", []), "tower_files": written.get("T", [])}))
        return
    for name, found in figures.items():
        print(f"{name.replace('_', '-')}: the norm falls to {100 * found['norm_ratio']:.1f}% of the bare tower's")
        for mode, g in enumerate(found["groups"], 1):
            print(
                f"  mode {mode} at {g['tower_hz']:.3f} Hz, {g['height_m']:.1f} m above the tower's base: "
                f"{', '.join(f'{mass:.0f}' for mass in g['masses_kg'])} kg, "
                f"each on {g['stiffness_n_m']:.0f} N/m and {g['damping_n_s_m']:.0f} N s/m"
            )
    for place, paths in written.items():
        print(
            f"In ServoDyn's file, set Num{place}StC to {len(paths)} and {place}StCfiles to", *(f'"{p}"' for p in paths)
        )
