"""Report every loop's margins over the wind range, the closed-loop modes and the Floquet multipliers."""

import argparse
import json
import re
import sys
from pathlib import Path

from rotorloop.bindings.cli import common, outputs
from rotorloop.files import InputError

EXAMPLE = "rotorloop analyze iea15.toml --turbine IEA-15.fst --lin linearizations/ -o iea15.html"
MOST_WINDS = 200


def _winds(text: str) -> list[float]:
    winds = [common.positive(word) for word in text.split(",")]
    if not all(1 <= wind <= 60 for wind in winds) or len(winds) > MOST_WINDS:
        raise argparse.ArgumentTypeError(f"needs up to {MOST_WINDS} speeds from 1 to 60 m/s, not {text[:60]!r}")
    if re.fullmatch(r"\d+,\d", text) and winds[1] < winds[0]:
        common.warn(f"--wind {text} is taken as two winds; write one with a decimal point")
    return winds


def declare(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("file", type=Path, metavar="FILE", help="a parameter file; its values are analysed as they stand")
    common.add_turbine(parser)
    add(
        "--lin",
        type=Path,
        nargs="+",
        action="extend",
        metavar="PATH",
        help="OpenFAST .lin files, or folders of them, to use in place of the built-in model (32 MiB each at most)",
    )
    add(
        "--wind",
        type=_winds,
        action="extend",
        metavar="M_PER_S,...",
        help="winds to analyse (default: every 2 m/s from cut-in to the storm stop, or those of the .lin files)",
    )
    add(
        "--waves",
        metavar="HEIGHT,PERIOD[,DEGREES]",
        help="the sea for an offshore deck's spectra and fatigue (default: the deck's, or else the file's design sea)",
    )
    add("--step", type=common.positive, default=0.01, metavar="SECONDS", help="between controller calls (default 0.01)")
    add("-o", "--output", type=Path, metavar="FILE.html", help="the report (default: FILE-analysis.html, here)")
    common.add_json(parser)


def run(arguments: argparse.Namespace) -> None:
    from rotorloop import files
    from rotorloop.bindings.formats import lin_models
    from rotorloop.bindings.hosts.builtin import check_match
    from rotorloop.bindings.reports import stability, stability_offshore, stability_report
    from rotorloop.review import offshore_review
    from rotorloop.review.as_filed import AsFiled
    from rotorloop.review.loops import review
    from rotorloop.simulation import waves
    from rotorloop.tuning import floating_gains
    from rotorloop.turbine.hydrostatic import as_driven
    from rotorloop.turbine.turbine import machine_of

    a, source = arguments, str(arguments.file)
    if not 0.001 <= a.step <= 0.25:
        raise InputError(f"--step must be from 0.001 to 0.25 s, not {a.step:g}")
    output, paths = a.output or Path(f"{a.file.stem}-analysis.html"), lin_models.paths_in(a.lin or [])
    parameters, deck = common.load(a.file), common.turbine_for(a.file, a.turbine)
    outputs.claim([(output, outputs.REPORT)], a.file, deck, *paths, *a.law)
    turbine = common.open_turbine(deck)
    turbine = as_driven(turbine, parameters["hydrostatic.enabled"])
    check_match(parameters, turbine, source)
    if a.waves and paths:
        raise InputError("--waves needs the built-in model, since .lin files hold no wave loads")
    sea = waves.parse(a.waves, machine_of(turbine)) if a.waves else machine_of(turbine).sea
    with common.progress("reading", len(paths), "file") as show:
        groups = lin_models.read_samples(paths, show)
    if paths:
        groups = stability.choose_samples(groups, a.wind, parameters, source)
    try:
        d = AsFiled(machine_of(turbine), parameters, a.step)
        if not d.can_be_analysed:
            raise InputError("the analysis needs a rotor of three blades that pitch")
    except InputError as error:
        raise InputError(f"{source}: {error}") from None
    cases = stability.lin_cases(d, groups) if paths else stability.built_in_cases(d, a.wind, source)
    at_sea = stability.offshore_cases(d, cases) if d.machine.wave_loads and not paths else []

    with common.progress("analysing", len(cases.models) + len(at_sea) + 1, "wind") as show:
        reviews = []
        for model, regime in cases.models:
            reviews.append(review(d, model, regime))
            show(len(reviews))
        offshore, sea = [], sea or floating_gains.design_sea(d)
        for model, regime in at_sea:
            offshore.append(offshore_review.review(d, model, regime, sea))
            show(len(reviews) + len(offshore))
        notes = [*stability.notes_on(d, reviews), *cases.notes]
        if not any(r.loops for r in reviews):
            raise InputError(f"{(a.lin or [source])[0]}: no loop can be closed. {' '.join(notes)}")
        figures = {
            "file": source,
            "turbine": turbine.name,
            "model": "OpenFAST .lin files" if paths else "built-in",
            "step": a.step,
            "report": str(output),
            "notes": notes,
            **stability.figures_of(reviews),
            **({"offshore": stability_offshore.figures_of(offshore, sea)} if offshore else {}),
        }
        files.write_text(output, stability_report.render(figures, reviews, offshore))

    if a.json:
        print(json.dumps(figures, allow_nan=False))
    else:
        for name, *cells in stability_report.summary(figures):
            print(f"{name:<20}" + "".join(f"{cell:>{24 if i == 0 else 20}}" for i, cell in enumerate(cells)))
        worst = max(reviews, key=lambda r: abs(r.floquet.multipliers[0]))
        print(f"Largest Floquet multiplier: {abs(worst.floquet.multipliers[0]):.5g} at {worst.point.wind:.3g} m/s")
        print(f"Wrote {output}")
    for note in figures["notes"]:
        print(f"warning: {note}", file=sys.stderr)
