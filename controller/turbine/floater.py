"""What a floating platform offers the tower's base: its mass and weight, the water's forces, and its mooring.

As in Lemmer et al., the radiation has no memory, and heave and yaw are held.
"""

import numpy as np

from rotorloop.turbine import hull, hydrodyn, mooring_files, potential_flow, rigid_body, sea, substructure
from rotorloop.turbine.deck_file import DeckFile
from rotorloop.turbine.rigid_body import FREQUENCIES, HEADINGS, Body
from rotorloop.turbine.sea import WaveLoads
from rotorloop.turbine.substructure import PLANES
from rotorloop.turbine.tower import Foundation, Radiation

DEEP = 1000.0  # m, where a deck gives no depth


def foundations(body: Body, base_height: float) -> tuple[tuple[Foundation, Foundation], WaveLoads | None]:
    """Return the fore-aft and side-side foundation of a tower that stands on the body, and the waves' loads."""
    moves = np.zeros((2, 6, 2))
    for move, (plane, sign) in zip(moves, PLANES, strict=True):  # from the base's translation and slope
        move[plane] = sign[:, None] * np.array([[1, -base_height], [0, 1]])
    fore_aft, side = (
        Foundation(
            stiffness=move.T @ body.stiffness @ move,
            mass=move.T @ body.mass @ move,
            damping=move.T @ body.damping @ move,
            height=base_height,
            radiation=Radiation(FREQUENCIES, move.T @ body.added_mass @ move, move.T @ body.radiation @ move),
        )
        for move in moves
    )
    loads = np.einsum("hfk,pkb->hfpb", body.waves, moves)
    return (fore_aft, side), WaveLoads(HEADINGS, FREQUENCIES, loads) if loads.any() else None


def read_platform(main: DeckFile, structure: DeckFile, notes: list[str]) -> Body:
    """Return all but the turbine itself. Raises NotImplementedError for what this model cannot describe."""
    density, depth = sea.water_setting(main, "WtrDens", sea.WATER_DENSITY), sea.water_setting(main, "WtrDpth", DEEP)
    centre = [structure.number(f"PtfmCM{axis}t", default=0.0) for axis in "xyz"]
    inertia = np.diag([structure.number(f"Ptfm{turn}Iner", 0, default=0.0) for turn in "RPY"])
    body = rigid_body.weights(centre, structure.number("PtfmMass", 0), inertia)
    if main.number("CompHydro", default=0) != 1:
        raise NotImplementedError("it has no HydroDyn")
    hydro = main.file("HydroFile")
    if hydro.number("PotMod") not in (0, 1):
        raise NotImplementedError(f"PotMod is {hydro.text('PotMod')}")
    body += potential_flow.read_bodies(hydro, density, depth, notes)
    body += hull.in_water(hydrodyn.read_members(hydro, density), density, depth)
    if main.number("CompSub", default=0):
        body += substructure.read_rigid(main.file("SubFile"))
        notes.append("The platform has SubDyn's mass, but is modelled as rigid: the real tower frequency is lower.")
    if kind := main.number("CompMooring", default=0):
        if kind not in (mooring_files.MAP, mooring_files.FEA, mooring_files.MOORDYN):
            raise NotImplementedError("its mooring is OrcaFlex's")
        body += mooring_files.read(main.file("MooringFile"), kind, density, depth).on_platform()
    return body
