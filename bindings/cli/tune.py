"""Derive every gain from a deck, a windIO file or a data sheet, try the result, and write a parameter file."""

import argparse
import json
import re
import shlex
import sys
from contextlib import ExitStack
from itertools import chain
from pathlib import Path
from typing import TYPE_CHECKING

from rotorloop import file_kinds, files
from rotorloop.bindings.cli import common, outputs, retune
from rotorloop.files import InputError

if TYPE_CHECKING:
    from rotorloop.bindings.life.front import Point
    from rotorloop.bindings.trial.tuning import Result
    from rotorloop.tuning.identified import Correction
    from rotorloop.turbine.turbine import Turbine

EXAMPLE = "rotorloop tune IEA-15.fst --rated-power 15e6 --rated-speed 7.56 --class IB --pitch-rate 4 -o iea15.toml"
EXAMPLE += "\n  rotorloop tune iea15.toml --speed-loop 0.2,1.4 -o iea15-slow.toml"
TABLE_SPACING, PLOT_SPACING = 2.0, 0.25  # m/s
_GAINS = ("pitch.", "torque.", "ipc.", "fore_aft_damper.")  # of the loops that a conversion carries over
_KEYS = {  # of the flags that give one value
    "rated_power": "turbine.rated_power",
    "rated_speed": "turbine.rated_speed_rpm",
    "cut_in": "supervisor.cut_in_wind",
    "cut_out": "supervisor.cut_out_wind",
    "min_speed": "torque.min_speed_rpm",
    "pitch_rate": "actuator.max_rate_deg_s",
    "min_pitch": "actuator.min_angle_deg",
    "host_step": "actuator.longest_step",
}
_OF_THE_SEARCH = {
    f"tuning.{name}"
    for name in ("energy_weight", "wear_weight", "power_loss", "mean_wind", "weibull_shape", "site_turbulence")
}


def _class(text: str) -> dict[str, float]:
    from rotorloop.turbine.classes import REFERENCE_INTENSITY, REFERENCE_WIND

    if not (found := re.fullmatch(r"(I{1,3}|[123]) ?(A\+?|B|C)", text.strip().upper())):
        raise argparse.ArgumentTypeError(f"needs I, II or III and then A+, A, B or C, such as IB, not {text!r}")
    wind = REFERENCE_WIND["I" * int(found[1]) if found[1].isdigit() else found[1]]
    turbulence = dict.fromkeys(("tuning.reference_turbulence", "tuning.site_turbulence"), REFERENCE_INTENSITY[found[2]])
    return {"tuning.reference_wind": wind, "tuning.mean_wind": 0.2 * wind, **turbulence}


def _site(text: str) -> dict[str, float]:
    if text.count(",") > 1 or ("," in text and "." not in text):  # 8,5 may well be meant as eight and a half
        raise argparse.ArgumentTypeError(f"needs MEAN or MEAN,SHAPE with a decimal point, such as 8.0,2, not {text!r}")
    return dict(zip(("tuning.mean_wind", "tuning.weibull_shape"), map(common.positive, text.split(",")), strict=False))


def _actuator(text: str) -> dict[str, float]:
    hertz, damping = common.actuator(text)
    return {"actuator.frequency_hz": hertz, "actuator.damping": damping, "actuator.follows_rate": False}


def _speed_loop(text: str) -> dict[str, float]:
    if text.count(",") != 1 or "." not in text:
        raise argparse.ArgumentTypeError(f"needs RAD_PER_S,DAMPING with a decimal point, such as 0.6,0.7, not {text!r}")
    return dict(
        zip(("tuning.speed_frequency", "tuning.speed_damping"), map(common.positive, text.split(",")), strict=True)
    )


def declare(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "deck",
        metavar="DECK.fst",
        help=f"an OpenFAST main file, a windIO .yaml, a data sheet .toml or {common.BUILT_IN}; or a file to tune again",
    )
    add("--rated-power", type=common.positive, metavar="WATTS", help="rated electrical power; a deck needs it")
    add("--rated-speed", type=common.positive, metavar="RPM", help="rated rotor speed; a deck needs it")
    add("--cut-in", type=common.positive, metavar="M_PER_S", help="mean wind to start at (assumed: 3)")
    add("--cut-out", type=common.positive, metavar="M_PER_S", help="highest mean wind to run in (assumed: 25)")
    add("--min-speed", type=common.number, metavar="RPM", help="least rotor speed (assumed: the best one at cut-in)")
    add("--class", type=_class, dest="iec_class", metavar="CLASS", help="of IEC 61400-1, such as IIB (assumed: IA)")
    add("--site", type=_site, metavar="MEAN[,SHAPE]", help="its Weibull wind, in m/s (assumed: the class's, or 8.5,2)")
    add(
        "--actuator",
        type=_actuator,
        metavar="HZ,DAMPING",
        help="of the pitch, or ideal (assumed: the deck's, or 1,0.7)",
    )
    add("--pitch-rate", type=common.positive, metavar="DEG_PER_S", help="its fastest rate (assumed: 10)")
    add("--min-pitch", type=common.number, metavar="DEGREES", help="its least angle (assumed: 0)")
    add("--host-step", type=common.positive, metavar="SECONDS", help="longest step of the host (assumed: 0.05)")
    add(
        "--speed-loop", type=_speed_loop, metavar="RAD_PER_S,DAMPING",
        help="as ROSCO's omega_pc and zeta_pc (default: the gains that cut loads most)",
    )  # fmt: skip
    add("--from-rosco", type=Path, metavar="DISCON.IN", help="carry over this ROSCO tuning, ratings included")
    add("--open-loop", type=Path, metavar="CSV", help="time series to play in place of the loops' demands")
    add("--identified", type=Path, metavar="MODEL.json", help="tune for what `rotorloop identify` measured")
    add("--set", action="append", default=[], metavar="section.key=value", help="hold a value, and tune around it")
    add("--no-trial", action="store_true", help="make no run on the non-linear plant, for the life or as a trial")
    add("-o", "--output", type=Path, required=True, metavar="FILE", help="the parameter file to write")
    add("--plot", type=Path, metavar="FILE.png", help="also draw the steady curves")
    add("--front", type=Path, metavar="FILE.png", help="also draw what energy and pitch travel buy; it takes minutes")
    add(
        "--beside", type=Path, nargs=2, action="append", default=[], metavar=("ANY.so", "ITS_FILE"),
        help="another controller to mark in that picture, such as ROSCO",
    )  # fmt: skip
    add("--cp-table", type=Path, metavar="FILE.txt", help="also write the rotor's Cp, Ct and Cq, in ROSCO's format")
    common.add_json(parser)


def _check_outputs(a: argparse.Namespace, in_place: bool) -> None:
    """A file that is tuned again `in_place` is an input, and its edits are held."""
    files.check_writable(a.output)
    kinds = outputs.PARAMETERS, outputs.PICTURE, outputs.PICTURE, outputs.CP_TABLE
    inputs = a.deck, a.from_rosco, a.open_loop, a.identified, *chain(*a.beside), *a.law
    outputs.claim(zip((None if in_place else a.output, a.plot, a.front, a.cp_table), kinds, strict=True), *inputs)


def _check_front(a: argparse.Namespace) -> None:
    if a.beside and not a.front:
        raise InputError("--beside marks a controller in the picture of --front, so give that too")
    if a.front and (a.no_trial or a.from_rosco):
        raise InputError("--front needs the search for the best life, which --no-trial and --from-rosco leave out")
    for path in chain(*a.beside):
        if not path.is_file():
            raise InputError(f"--beside {path}: cannot be read: no such file")


def _flagged(a: argparse.Namespace) -> dict[str, object]:
    """Return the values that the flags give."""
    from rotorloop.parameters.values import check_each

    flags = {f"--{name.replace('_', '-')}": {key: vars(a)[name]} for name, key in _KEYS.items()}
    flags |= {"--class": a.iec_class or {}, "--site": a.site or {}, "--actuator": a.actuator or {}}
    found: dict[str, object] = {}
    for flag, values in (flags | {"--speed-loop": a.speed_loop or {}}).items():
        try:
            found |= check_each({key: value for key, value in values.items() if value is not None})
        except InputError as error:
            raise InputError(f"{flag}: {error}") from None
    return found


def _doubts(a: argparse.Namespace, result: "Result") -> list[str]:
    """Return what was asked for and disagrees with the rest, or had no effect."""
    from rotorloop.review import edits

    flagged, held, p = _flagged(a), common.assignments(a.set), result.parameters
    found = edits.about(
        p, [*flagged, *held, *(key for key in p if a.open_loop and key.startswith("open_loop.") and p[key])]
    )
    found += [
        f"--set {key} takes the place of the flag that gives it"
        for key in held
        if flagged.get(key, held[key]) != held[key]
    ]
    if isinstance(result.attempt.life, str) and (
        unused := ["--site"] * bool(a.site) + [k for k in held if k in _OF_THE_SEARCH]
    ):
        found.append(f"without the search for the best life, {' and '.join(unused)} had no effect")
    if "tuning.speed_damping" in held and not p["tuning.speed_frequency"]:
        found.append("tuning.speed_damping has no effect without tuning.speed_frequency; see --speed-loop")
    return found


def _settings(a: argparse.Namespace, turbine: "Turbine") -> tuple[dict[str, object], list[str]]:
    """Return what the tuner must hold, and what a ROSCO file has that does not carry over."""
    from rotorloop.bindings.formats import open_loop_file
    from rotorloop.bindings.rosco.conversion import Conversion
    from rotorloop.tuning import pitch

    settings: dict[str, object] = {}
    left_out: list[str] = []
    if a.from_rosco:
        with file_kinds.expecting(a.from_rosco, file_kinds.ROSCO):
            converted = Conversion(a.from_rosco, turbine)
        settings, left_out = converted.settings, converted.left_out
    if a.open_loop:
        settings = {name: value for name, value in settings.items() if not name.startswith("open_loop.")}
        settings |= open_loop_file.read(a.open_loop)
    if a.speed_loop:
        settings = {name: value for name, value in settings.items() if name not in pitch.GAINS}
    settings |= _flagged(a) | common.assignments(a.set)
    ratings = {
        "--rated-power WATTS": turbine.rated_power or settings.get(_KEYS["rated_power"]),
        "--rated-speed RPM": turbine.rated_rpm or settings.get(_KEYS["rated_speed"]),
    }
    if missing := [flag for flag, rating in ratings.items() if rating is None]:
        what = "a deck holds no ratings" if a.deck.lower().endswith(".fst") else "does not state all ratings"
        raise InputError(f"{a.deck}: {what}; give {' and '.join(missing)}")
    return settings, left_out


def _tune(a: argparse.Namespace, turbine: "Turbine") -> tuple["Result", list[str]]:
    from rotorloop.bindings.trial.findings import PITCH_AND_TORQUE
    from rotorloop.bindings.trial.tuning import tune_and_try
    from rotorloop.identification import model_file
    from rotorloop.tuning import identified
    from rotorloop.tuning.design import Design

    settings, left_out = _settings(a, turbine)
    correction: Correction | None = None
    if a.identified:
        correction = identified.correct(turbine, settings, model_file.load(a.identified))
        turbine, settings = correction.turbine, correction.settings

    def finish(d: Design) -> None:
        d.remarks += [f"Not carried over from ROSCO: {text}" for text in left_out]
        if correction:
            correction.finish(d)

    is_set = a.speed_loop or any(text.strip().lower().startswith(_GAINS) for text in a.set)
    carried = PITCH_AND_TORQUE if a.from_rosco and not is_set else ()
    if not a.no_trial:
        common.build_library()
    with ExitStack() as stack:
        bars = {}

        def show(attempt: int, share: float) -> None:
            if attempt not in bars:
                stack.close()
                bars[attempt] = stack.enter_context(common.progress("tuning again" if attempt else "tuning", 100, "%"))
            bars[attempt](100 * share)

        show(0, 0.0)
        with common.stdout_to_stderr():
            no_search = "ROSCO's tuning is carried over" if a.from_rosco else ""
            return tune_and_try(turbine, settings, not a.no_trial, show, finish, carried, no_search), left_out


def _write_extras(a: argparse.Namespace, turbine: "Turbine", result: "Result") -> list[Path]:
    from rotorloop.review import curves
    from rotorloop.turbine import cp_table

    if a.plot:
        from rotorloop.bindings.reports import plots

        plots.draw_curves(a.plot, turbine.name, curves.curves(result.attempt.filed, PLOT_SPACING))
    if a.cp_table:
        files.write_text(a.cp_table, cp_table.render(cp_table.of_machine(result.attempt.design.machine)))
    return [path for path in (a.plot, a.cp_table) if path]


def _front(a: argparse.Namespace, turbine: "Turbine", result: "Result") -> list["Point"]:
    from rotorloop.bindings.life import front
    from rotorloop.bindings.life.runs import Foreign
    from rotorloop.bindings.reports import front_plot

    if isinstance(life := result.attempt.life, str):
        raise InputError(f"--front has nothing to draw, since {life}. The parameter file is written")
    with common.progress("trading", 100, "%") as bar, common.stdout_to_stderr():
        others = [Foreign(*pair) for pair in a.beside]
        points = front.points(life, result.parameters, others, lambda share: bar(100 * share))
    front_plot.draw(a.front, turbine.name, points)
    return points


def run(arguments: argparse.Namespace) -> None:
    from rotorloop.bindings.life import front
    from rotorloop.parameters.source import FAILED
    from rotorloop.review import curves
    from rotorloop.turbine import natural

    a = retune.resolved(arguments, declare, _flagged)
    _check_front(a)
    _check_outputs(a, in_place=a is not arguments and a.output.exists() and a.output.samefile(arguments.deck))
    turbine = common.open_turbine(a.deck)
    result, left_out = _tune(a, turbine)
    doubts = [*result.warnings, *_doubts(a, result)]
    parameters, steady, output = result.parameters, curves.curves(result.attempt.filed, TABLE_SPACING), a.output
    if result.failures and output.exists():
        output = output.with_name(f"{output.stem}.failed{output.suffix}")
        outputs.claim([(output, outputs.PARAMETERS)])
    said = [note for note in parameters.notes if not note.startswith((FAILED, "Warning: "))]
    parameters.notes += (f"Command: {shlex.join(['rotorloop', *a.words])}",)
    parameters.save(output)
    written = [output, *_write_extras(a, turbine, result)]
    points = _front(a, turbine, result) if a.front and not result.failures else []
    written += [a.front] * bool(points)
    if a.json:
        margins = result.attempt.margins
        figures = {
            "file": str(output),
            "loops": {name: {"modulus_margin": round(m, 3), "wind": round(u, 1)} for name, (m, u) in margins.items()},
            "warnings": doubts,
            "left_out": left_out,
            "failures": result.failures,
            "assumed": result.assumed,
            "retuned_with": result.attempt.changes,
            "frequencies_hz": natural.frequencies(result.attempt.design.machine)._asdict(),
            "curves": steady,
            "front": [point._asdict() for point in points],
        }
        print(json.dumps(figures))
    else:
        traded = front.table(points) if points else []
        print(
            *said, "Steady curves:", *curves.table(steady), *traded, f"Wrote {', '.join(map(str, written))}", sep="\n"
        )
    for warning in doubts:
        print(f"warning: {warning}", file=sys.stderr)
    for failure in result.failures:
        print(f"rotorloop: the tuning failed. {failure}", file=sys.stderr)
    if result.failures:
        kept = f", and {a.output} is as it was" * (output != a.output)
        print(f"rotorloop: do not use {output}; it is there to be studied{kept}", file=sys.stderr)
        sys.exit(1)
