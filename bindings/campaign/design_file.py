"""The `[design]` table of a campaign file: which load cases, and each turbine's design basis."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass

from rotorloop.bindings.campaign import basis
from rotorloop.bindings.campaign.basis import Basis, SeaStates
from rotorloop.bindings.campaign.load_cases import LOAD_CASES, Depth
from rotorloop.bindings.campaign.table import Table
from rotorloop.bindings.hosts.builtin import LONGEST_RUN
from rotorloop.parameters.values import Parameters
from rotorloop.simulation.lifetime import Site
from rotorloop.turbine import operation
from rotorloop.turbine.classes import REFERENCE_WIND
from rotorloop.turbine.turbine import Turbine, machine_of

SETS = ("quick", "full")
SEAS = ("normal", "severe", "one_year", "fifty_year")
# What a turbine's entry may state: its range, the key of a parameter file that stands in, and what is assumed without.
RATINGS = {
    "rated_power": (1, 1e9, "turbine.rated_power", None),
    "rated_speed_rpm": (0.1, 1e3, "turbine.rated_speed_rpm", None),
    "cut_in": (1, 10, "supervisor.cut_in_wind", 3.0),
    "cut_out": (10, 40, "supervisor.cut_out_wind", 25.0),
    "pitch_rate_deg_s": (0.1, 100, "actuator.max_rate_deg_s", 10.0),
}
TURBINE_KEYS = ("deck", "rated_wind", *RATINGS)


@dataclass(frozen=True)
class Design:
    """One turbine's part of a campaign. `notes` say what was assumed."""

    load_cases: list[str]
    basis: Basis
    depth: Depth
    notes: list[str]


def _load_cases(design: Table, offshore: bool, notes: list[str]) -> list[str]:
    """A name such as 2 or "2.x" stands for its whole group."""
    if "load_cases" not in design.values:
        if offshore and "severe" not in design.table("sea").values:
            notes.append("DLC 1.6 is left out, since [design.sea.severe] is not given.")
        return [name for name in LOAD_CASES if name != "1.6" or (offshore and "severe" in design.table("sea").values)]
    given, chosen = design.values["load_cases"], set()
    for word in given if isinstance(given, list) else [given]:
        name = re.sub(r"^dlc\s*|\.x$", "", str(word).strip().lower())
        if not (found := {known for known in LOAD_CASES if name in (known, known[0])}):
            raise design.error("load_cases", f"there is no load case {word!r:.60}; there are {', '.join(LOAD_CASES)}")
        chosen |= found if offshore or name == "1.6" else found - {"1.6"}
    if not chosen:
        raise design.error("load_cases", "load_cases is empty")
    if "1.6" in chosen and not offshore:
        raise design.error("load_cases", "1.6 needs a deck with a substructure in water, or with a floating platform")
    if "1.6" in chosen and "severe" not in design.table("sea").values:
        raise design.error(
            "load_cases", "1.6 needs the site's severe sea: give height and period in [design.sea.severe]"
        )
    return sorted(chosen)


def _sea_states(table: Table) -> SeaStates:
    table.allow("winds", "height", "period")
    winds = table.series("winds", 0, 100, 0)
    heights, periods = table.series("height", 0, 30), table.series("period", 2.5, 30)
    if sorted(set(winds)) != winds:
        raise table.error("winds", "winds must increase")
    if not len(winds) == len(heights) == len(periods):
        raise table.error("height", "give one height and one period, or one of each for each of winds")
    return SeaStates(tuple(winds), tuple(heights), tuple(periods))


def _seas(design: Table, turbine: Turbine, load_cases: Sequence[str], notes: list[str]) -> dict[str, SeaStates]:
    table, machine = design.table("sea"), machine_of(turbine)
    table.allow(*SEAS)
    seas = {name: _sea_states(table.table(name)) for name in table.values}
    if machine.wave_loads is None:
        notes += ["[design.sea] does not apply, since this turbine does not stand in water."] * bool(seas)
        return {}
    if "normal" not in seas and machine.sea:
        seas["normal"] = SeaStates((0.0,), (machine.sea.height,), (machine.sea.period,))
        notes.append(f"The normal sea is the deck's at every wind: {machine.sea.height:g} m, {machine.sea.period:g} s.")
    elif "normal" not in seas:
        notes.append("No normal sea is given: OpenFAST keeps the deck's waves, and the built-in plant has none.")
    for name, users in (("fifty_year", {"6.1", "6.2"}), ("one_year", {"6.3"})):
        if name not in seas and (short := sorted(users & set(load_cases))):
            notes.append(
                f"DLC {' and '.join(short)}: the sea is the normal one, since [design.sea.{name}] is not given."
            )
    return seas


def _ratings(entry: Table, turbine: Turbine, own: Parameters | None, notes: list[str]) -> dict[str, float]:
    found, known = {}, {"rated_power": turbine.rated_power, "rated_speed_rpm": turbine.rated_rpm}
    for name, (low, high, key, usual) in RATINGS.items():
        if name in entry.values:
            found[name] = entry.number(name, low, high)
        elif (value := (own and own.get(key)) or known.get(name)) and low <= value <= high:
            found[name] = value
        elif usual:
            found[name] = usual
            notes.append(f"{name} is assumed to be {usual:g}.")
        else:
            example = '{ deck = "DECK.fst", rated_power = 5e6, rated_speed_rpm = 12.1 }'
            raise entry.error(name, f"load cases need the turbine's {name}: under [turbines], write NAME = {example}")
    return found


def _depth(top: Table, design: Table, floating: bool, cut_in: float, cut_out: float) -> Depth:
    if (name := design.text("set", "full").lower()) not in SETS:
        raise design.error("set", f"set must be {' or '.join(SETS)}, not {name[:60]!r}")
    quick = name == "quick"
    settling = design.number("settling", 5, 1000, (30 if quick else 60) * (2 if floating else 1))
    seconds = top.number("seconds", settling + 5, LONGEST_RUN, settling + (300 if quick else 600))
    seeds = top.numbers("seeds", 0, 2**31 - 1, whole=True) if "seeds" in top.values else range(1, 3 if quick else 7)
    winds = tuple(top.numbers("winds", cut_in, cut_out)) if "winds" in top.values else None
    return Depth(quick, tuple(map(int, seeds)), settling, seconds, winds)


def read(top: Table, entry: Table, turbine: Turbine, own: Parameters | None) -> Design:
    """`entry` is the turbine's table, and `own` the first of our parameter files for it."""
    design, site, machine = top.table("design"), top.table("site"), machine_of(turbine)
    design.allow("class", "set", "load_cases", "settling", "heading_deg", "upflow_deg", "sea")
    if "turbulence" in top.values:
        raise top.error("turbulence", "with [design], the turbulence follows from its class; leave this key out")
    if not (named := re.fullmatch(r"(III|II|I|[123])[ -]?(A\+|A|B|C)", design.text("class").upper())):
        raise design.error("class", 'class must be I, II or III and then A+, A, B or C, as in "IIB"')
    wind_class = "I" * int(named[1]) if named[1].isdigit() else named[1]

    notes: list[str] = []
    offshore, ratings = machine.wave_loads is not None, _ratings(entry, turbine, own, notes)
    load_cases = _load_cases(design, offshore, notes)
    power, speed = ratings["rated_power"], ratings["rated_speed_rpm"] * math.pi / 30
    best = operation.optimum(machine, 0.0)
    rated = (
        entry.number("rated_wind", 4, 30)
        if "rated_wind" in entry.values
        else basis.rated_wind(machine, best, power, speed)
    )
    if not ratings["cut_in"] + 2 < rated < ratings["cut_out"] - 2:
        raise entry.error(
            "rated_power", f"the rated wind is {rated:g} m/s, which is not well inside the operating range"
        )
    mean_wind = 0.2 * REFERENCE_WIND[wind_class]
    made = Basis(
        machine, best, wind_class, named[2],
        Site(site.number("mean_wind", 1, 30, mean_wind), site.number("weibull_shape", 1, 10, 2)),
        power, speed, rated, ratings["cut_in"], ratings["cut_out"], math.radians(ratings["pitch_rate_deg_s"]),
        shear=top.number("shear", -1, 1, 0.14 if offshore else 0.2),
        heading=math.radians(design.number("heading_deg", -180, 180, 0)),
        upflow=math.radians(design.number("upflow_deg", -20, 20, 0)),
        seas=_seas(design, turbine, load_cases, notes),
    )  # fmt: skip
    return Design(load_cases, made, _depth(top, design, machine.floating, made.cut_in, made.cut_out), notes)
