"""A deck's blade planform, with the polars of its airfoil files."""

import math

import numpy as np

from rotorloop.blocks.declare import Array
from rotorloop.turbine.blade import Planform
from rotorloop.turbine.deck_file import DeckFile, words

FLAP_TABLES = 3  # the AFTabMod that interpolates on UserProp
FLAP_ATTACK = np.radians(np.arange(0, 7))  # over which a flap's lift is averaged


def _capped(polar: Array, file: DeckFile) -> Array:
    """Even in steady flow, AeroDyn's Beddoes-Leishman models give no more than attached flow would.

    That caps the normal force and the suction along the chord apart, so it changes the drag too. AeroDyn's wake still
    answers to the polar as it is written. Both lower the best tip-speed ratio.
    """
    polar = polar.copy()
    slope = file.number("C_nalpha", default=0.0) if file.flag("InclUAdata", False) else 0.0
    if slope > 0 and file.has("alpha0"):
        attack, least_drag = polar[:, 0], file.number("Cd0", default=0.0)
        line = slope * (attack - math.radians(file.number("alpha0", default=0.0)))
        force = (polar[:, 1] + 1j * (polar[:, 2] - least_drag)) * np.exp(-1j * attack)  # normal - j suction
        suction = file.number("eta_e", default=1.0) * line * np.tan(attack)
        chordwise = np.where(attack > 0, np.minimum(-force.imag, suction), np.maximum(-force.imag, suction))
        capped = (np.minimum(force.real, line) - 1j * chordwise) * np.exp(1j * attack)
        rows = (np.abs(attack) < 0.5) & (line > 0)
        polar[rows, 1], polar[rows, 2] = capped.real[rows], capped.imag[rows] + least_drag
    return polar


def _is_beddoes_leishman(aero: DeckFile) -> bool:
    if aero.has("UA_Mod"):
        return aero.number("UA_Mod") in (2, 3)
    return aero.number("AFAeroMod", default=1) == 2 and aero.number("UAMod", default=0) in (2, 3)


def _polar(file: DeckFile, columns: list[int]) -> Array:
    """The first table of an airfoil file, which may stand in a file of its own behind an @."""
    after, count = file.place("NumAlf"), file.count("NumAlf")
    for index in range(after + 1, min(after + 5, len(file.lines))):
        if file.lines[index].lstrip().startswith("@"):
            file, after = file.named_at(index, words(file.lines[index])[0]), -1
            break
    return file.numbers(after, count, columns, "the polar") * [math.pi / 180, 1, 1]


def _tables(file: DeckFile, flapped: bool) -> dict[float, DeckFile]:
    """Return an airfoil's tables by their flap angle. Without flaps, the first one stands for the angle 0."""
    if not flapped or file.number("NumTabs", default=1) < 2:
        return {0.0: file}
    name = "UserProp" if file.has("UserProp") else "Ctrl"
    return {part.number(name): part for part in file.parts(name)}


def _airfoil(file: DeckFile, aero: DeckFile, columns: list[int]) -> tuple[Array, Array, float, float]:
    """Return the loads' and the wake's polar at no flap angle, the lift for a unit angle, and the largest angle."""
    tables = _tables(file, aero.number("AFTabMod", default=1) == FLAP_TABLES)
    at_rest, low, high = tables[min(tables, key=abs)], min(tables), max(tables)
    written = _polar(at_rest, columns)
    polar = _capped(written, at_rest) if _is_beddoes_leishman(aero) else written
    if low == high:
        return polar, written, 0.0, 0.0
    least, most = (np.interp(FLAP_ATTACK, *_polar(tables[angle], columns).T[:2]).mean() for angle in (low, high))
    return polar, written, float(most - least) / (high - low), max(min(-low, high), 0.0)


def read_planform(aero: DeckFile) -> Planform:
    file = aero.file("ADBlFile(1)")
    headings = ("BlSpn", "BlChord", "BlTwist", "BlCrvAC", "BlAFID")
    span, chord, twist, prebend, airfoils = file.table("NumBlNds", *headings, positive=("BlSpn", "BlChord"))
    count = aero.count("NumAFfiles")
    if airfoils.min() < 1 or airfoils.max() > count:
        raise file.error(
            file.place("NumBlNds"), f"BlAFID must be from 1 to {count}, the NumAFfiles of {aero.path.name}"
        )
    named = [(i, words(aero.lines[i])) for i in range(aero.place("AFNames"), len(aero.lines))]
    named = [(i, row) for i, row in named if row and not row[0].startswith("!")]
    if len(named) < count:
        raise aero.error(len(aero.lines) - 1, f"the file is cut off: AFNames has {len(named)} of its {count} names")
    columns = [int(aero.number(f"InCol_{name}", 1, 20)) - 1 for name in ("Alfa", "Cl", "Cd")]
    used = [int(a) - 1 for a in airfoils]
    read = {n: _airfoil(aero.named_at(named[n][0], named[n][1][0]), aero, columns) for n in set(used)}
    polars, written, flap_lift, ranges = zip(*(read[n] for n in used), strict=True)
    flap_range = min(filter(None, ranges), default=0.0)
    return Planform(span, chord, np.radians(twist), list(polars), prebend, np.array(flap_lift), flap_range, [*written])
