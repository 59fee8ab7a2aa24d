"""The FMU's variables, and its modelDescription.xml for FMI 2 and 3."""

import re
import uuid
from collections import Counter
from dataclasses import dataclass
from importlib.metadata import version
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from rotorloop import records
from rotorloop.bindings.interface import signals
from rotorloop.bindings.interface.channels import CHANNELS
from rotorloop.bindings.interface.signals import Signal

IDENTIFIER, USUAL_STEP = "rotorloop", 0.01
_BASE_UNITS = {
    "N": {"kg": 1, "m": 1, "s": -2},
    "Pa": {"kg": 1, "m": -1, "s": -2},
    "W": {"kg": 1, "m": 2, "s": -3},
    **{name: {name: 1} for name in ("kg", "m", "s", "rad")},
}


@dataclass(frozen=True)
class Variable:
    name: str
    causality: str
    signal: Signal


def _group(prefix: str, causality: str, *members: Signal) -> list[Variable]:
    return [Variable(prefix + signal.name, causality, signal) for signal in members]


_INPUTS = _group("", "input", *signals.MEASUREMENTS) + _group("farm.", "input", *signals.SETPOINTS)
_OUTPUTS = _group("demand.", "output", *signals.DEMANDS) + _group("", "output", *signals.STATUS[:2])
_SETTINGS = [
    *_group("", "parameter", Signal("step", "s", "The controller's own step")),
    *_group("", "local", Signal("start_time", "s", "Time of its first step")),
    *_group("", "independent", Signal("time", "s", "Time")),
]


def _variables() -> list[Variable]:
    """A variable's place here is its value reference. The order is that of `unit_values` in unit.h."""
    return _INPUTS + _OUTPUTS + _SETTINGS + _group("log.", "local", *(Signal(c.name, c.unit, c.doc) for c in CHANNELS))


def token() -> str:
    return f"{{{uuid.uuid5(uuid.NAMESPACE_OID, repr([variable.name for variable in _variables()]))}}}"


def header() -> bytes:
    """Return unit_facts.h."""
    output, setting = len(_INPUTS), len(_INPUTS + _OUTPUTS)
    return (
        f'#define UNIT_TOKEN "{token()}"\n#define UNIT_STEP {USUAL_STEP}\n'
        f"enum {{ UNIT_FIRST_OUTPUT = {output}, UNIT_FIRST_SETTING = {setting}, "
        f"UNIT_FIRST_CHANNEL = {setting + len(_SETTINGS)} }};\n"
    ).encode()


def _spell(unit: str) -> str:
    """As Modelica does, which most importers parse."""
    return "1" if unit == "-" else unit.replace(" ", ".").replace("^", "")


def _define(parent: Element, unit: str) -> None:
    """A unit that is not made of the known ones gets a name only."""
    defined, powers = SubElement(parent, "Unit", name=_spell(unit)), Counter[str]()
    for sign, part in zip((1, -1), unit.split("/"), strict=False):
        for name, power in re.findall(r"([A-Za-z%]+)\^?(\d*)", part):
            if name not in _BASE_UNITS:
                return
            powers.update({base: sign * int(power or 1) * times for base, times in _BASE_UNITS[name].items()})
    SubElement(defined, "BaseUnit", {base: str(power) for base, power in powers.items() if power})


def _declare(parent: Element, reference: int, variable: Variable, fmi: int) -> None:
    facts = {"name": variable.name, "valueReference": str(reference), "description": variable.signal.doc}
    facts |= {"causality": variable.causality}
    typed = {"unit": _spell(variable.signal.unit)}
    if variable.causality == "input":
        typed["start"] = "0"
    if variable.causality == "parameter":
        facts["variability"] = "fixed"
        typed |= {"start": str(USUAL_STEP), "min": str(records.SHORTEST_STEP), "max": str(records.LONGEST_STEP)}
    if fmi == 2:
        SubElement(SubElement(parent, "ScalarVariable", facts), "Real", typed)
    else:
        SubElement(parent, "Float64", facts | typed)


def _structure(parent: Element, fmi: int) -> None:
    """An output depends on the inputs during initialisation only, so a plant and this make no algebraic loop."""
    outputs = range(len(_INPUTS), len(_INPUTS + _OUTPUTS))
    for group, entry, more in (("Outputs", "Output", {"dependencies": ""}), ("InitialUnknowns", "InitialUnknown", {})):
        holder = SubElement(parent, group) if fmi == 2 else parent
        for reference in outputs:
            if fmi == 2:
                SubElement(holder, "Unknown", {"index": str(reference + 1)} | more)
            else:
                SubElement(holder, entry, {"valueReference": str(reference)} | more)


def xml(fmi: int) -> bytes:
    state = "FMUstate" if fmi == 2 else "FMUState"
    root = Element(
        "fmiModelDescription", {"guid" if fmi == 2 else "instantiationToken": token()}, fmiVersion=f"{fmi}.0",
        modelName=IDENTIFIER, description="Wind-turbine controller", variableNamingConvention="structured",
        generationTool=f"rotorloop {version('rotorloop')}",
    )  # fmt: skip
    able = ["canHandleVariableCommunicationStepSize", f"canGetAndSet{state}", f"canSerialize{state}"]
    able += ["canNotUseMemoryManagementFunctions"] * (fmi == 2)
    SubElement(root, "CoSimulation", dict.fromkeys(able, "true"), modelIdentifier=IDENTIFIER)
    units = SubElement(root, "UnitDefinitions")
    for unit in sorted({variable.signal.unit for variable in _variables()}):
        _define(units, unit)
    categories = SubElement(root, "LogCategories")
    for name in ("logStatusWarning", "logStatusError"):
        SubElement(categories, "Category", name=name)
    SubElement(root, "DefaultExperiment", startTime="0", stopTime="60", stepSize=str(USUAL_STEP))
    variables = SubElement(root, "ModelVariables")
    for reference, variable in enumerate(_variables()):
        _declare(variables, reference, variable, fmi)
    _structure(SubElement(root, "ModelStructure"), fmi)
    indent(root)
    return bytes(tostring(root, "UTF-8", xml_declaration=True))
