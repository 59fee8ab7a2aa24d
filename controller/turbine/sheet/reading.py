"""A data sheet and its Cp table, as a machine that stands in for the real one."""

from dataclasses import replace
from pathlib import Path

from rotorloop.files import InputError
from rotorloop.turbine import cp_table
from rotorloop.turbine.machine import Machine
from rotorloop.turbine.sheet import plausibility, scope, structure
from rotorloop.turbine.sheet.fit import fit_rotor
from rotorloop.turbine.sheet.parsing import read_sheet
from rotorloop.turbine.sheet.region import Region


def read_machine(path: Path) -> Machine:
    sheet = read_sheet(path)
    plausibility.check(sheet)
    frame = structure.frame(sheet)
    try:
        region = Region(sheet, cp_table.read(sheet.cp_table))
    except InputError as error:
        raise sheet.error("cp_table", str(error)) from None
    region.check()
    fit = fit_rotor(frame, region)
    return replace(fit.machine, stated=scope.stated(region, fit), notes=scope.notes(region, fit))
