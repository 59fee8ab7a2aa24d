"""Measure a turbine's modes and its answer to pitch from a log of closed-loop operation with test signals."""

import argparse
import json
import sys
from pathlib import Path
from typing import Any

from rotorloop.bindings.cli import common, outputs
from rotorloop.files import InputError

EXAMPLE = "rotorloop identify run.outb --turbine NREL-5MW.fst -o model.json"
METHODS = ("ssarx", "direct", "parsim", "n4sid", "indirect", "joint", "iv")
DOUBTFUL = 0.01  # a residual test's chance


def declare(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("log", type=Path, metavar="LOG", help="OpenFAST output, a log of `rotorloop simulate`, or CSV")
    add("--turbine", metavar="DECK.fst", help=f"a deck, or {common.BUILT_IN}, to show beside what is measured")
    add("--parameters", type=Path, metavar="FILE", help="the file that ran, if the log lacks its test signals")
    add("--method", type=str.lower, choices=METHODS, default=METHODS[0], help=f"(default {METHODS[0]})")
    add("--order", type=int, choices=range(2, 61), metavar="N", help="of each model (default: chosen from the data)")
    add("--column", action="append", default=[], metavar="SIGNAL=COLUMN", help="such as 'torque=Moment [kNm]'")
    add(
        "-o",
        "--output",
        type=Path,
        metavar="MODEL.json",
        help="the plot goes beside it (default: LOG-model.json, here)",
    )
    common.add_json(parser)


def _judgement(part: dict[str, Any]) -> str:
    tests = (("white", part["white_chance"]), ("independent", part["independent_chance"]))
    verdicts = ", ".join(name if chance >= DOUBTFUL else f"not {name}" for name, chance in tests)
    return f"{part['order']:>6}{part['variance_accounted_for']:>9.2%}  {verdicts}"


def _print(figures: dict[str, Any], titles: dict[str, str]) -> None:
    print(f"{figures['seconds']:.0f} s, by {figures['method']}. Intervals are of 95%; tests are on held-out data")
    print(f"{'':<17}{'frequency [Hz]':>18}{'deck':>8}{'damping [%]':>15}{'deck':>7}{'order':>6}{'VAF':>9}  residuals")
    for name, m in figures["modes"].items():
        frequency, damping = (f"{m[key] * x:.{n}f}" if key in m else "" for key, x, n in
                              (("deck_frequency_hz", 1, 4), ("deck_damping", 100, 2)))  # fmt: skip
        print(
            f"{titles[name]:<17}{m['frequency_hz']:>8.4f} +- {m['frequency_error_hz']:.4f}{frequency:>8}"
            f"{100 * m['damping']:>7.2f} +-{100 * m['damping_error']:>5.2f}{damping:>7}{_judgement(m)}"
        )
    if cyclic := figures["cyclic"]:
        print(f"{titles['cyclic']:<65}{_judgement(cyclic)}")
        keys = ("harmonics", "gain", "gain_error", "phase_deg", "phase_error_deg")
        for n, gain, error, phase, spread in zip(*(cyclic[key] for key in keys), strict=True):
            print(f"  at {n:+.1f}p: {gain / 1e6:6.1f} +-{error / 1e6:5.1f} MN m/rad, {phase:+5.0f} +-{spread:3.0f} deg")
    if actuator := figures["actuator"]:
        print(f"pitch actuator: {actuator['frequency_hz']:.2f} Hz, damping {actuator['damping']:.2f}")


def run(arguments: argparse.Namespace) -> None:
    from rotorloop.bindings.formats import log_signals, log_units
    from rotorloop.bindings.reports import identified_plot
    from rotorloop.identification import model_file
    from rotorloop.identification.instruments import Actuator
    from rotorloop.identification.survey import HERTZ, survey
    from rotorloop.identification.views import CYCLIC, MODES
    from rotorloop.parameters.values import Parameters
    from rotorloop.tuning import identified
    from rotorloop.turbine.linear import linearise
    from rotorloop.turbine.turbine import machine_of

    a, titles = arguments, {name: view.title for name, view in (MODES | {"cyclic": CYCLIC}).items()}
    model = a.output or Path(f"{a.log.stem}-model.json")
    plot = outputs.plot_beside(model)
    outputs.claim([(model, outputs.MODEL), (plot, outputs.PICTURE)], a.log, a.turbine, a.parameters, *a.law)
    parameters = Parameters.load(a.parameters) if a.parameters else None
    machine = machine_of(common.open_turbine(a.turbine)) if a.turbine else None
    with common.progress("reading", 100, "%") as show:
        ratings = log_units.Ratings(machine.radius, machine.drive_train.gear_ratio) if machine else None
        chosen = log_signals.read_choices(a.column)
        log = log_signals.read(a.log, chosen, parameters, lambda share: show(100 * share), ratings)
    expected = {"fore_aft": machine.fore_aft.frequency, "side": machine.side.frequency} if machine else {}
    with common.progress("identifying", len(titles), "model") as show:
        found = survey(log, a.method, a.order, expected, show)
    warnings = [f"{titles[name]}: {why}" for name, why in found.undetermined.items()]
    if not found.findings:
        raise InputError("\n  ".join([f"{a.log}: nothing can be identified from it", *warnings]))
    warnings += log.notes
    for name, part in found.findings.items():
        if part.closed:
            warnings.append(
                f"{titles[name]}: {' and '.join(part.closed)} lacks excitation, so its loop counts in the damping"
            )

    figures, deck = model_file.figures(found), None
    warnings += [
        f"{titles[name]}: the log has under four samples in its period, so do not trust its damping"
        for name, mode in figures["modes"].items()
        if mode["undersampled"]
    ]
    measured = model_file.measured(figures, str(a.log))
    if machine:
        point = identified.operating_point(machine, measured)
        deck = linearise(machine, point)
        for name, pole in identified.poles(machine, point, measured).items():
            figures["modes"][name] |= {"deck_frequency_hz": abs(pole) / HERTZ, "deck_damping": -pole.real / abs(pole)}
    identified_plot.draw(plot, a.log.name, found, deck, measured.actuator or Actuator(HERTZ, 0.7))
    model_file.save(model, found, figures)
    if a.json:
        print(json.dumps({"file": str(model), "plot": str(plot), **figures, "warnings": warnings}))
    else:
        _print(figures, titles)
        print(f"Wrote {model} and {plot}")
    for warning in warnings:
        print(f"warning: {warning}", file=sys.stderr)
