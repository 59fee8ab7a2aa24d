"""Bode plots of an identified model, beside the spectral estimate and the deck's model."""

from functools import partial
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from rotorloop.bindings.reports.plots import COLOURS, save
from rotorloop.blocks.declare import Array
from rotorloop.identification.instruments import Actuator
from rotorloop.identification.model import Model
from rotorloop.identification.survey import DERIVATIVES, HERTZ, Finding, Survey
from rotorloop.identification.views import MODES, Log
from rotorloop.linear.system import Response, System


def _of_deck(deck: System, actuator: Actuator, log: Log, source: str, target: str, frequency: Array) -> Response | None:
    """The deck's linear model has no moment at the tower's base."""
    if (sensor := log.sensors.get(target)) == "moment":
        return None
    row = deck.outputs.index(f"{target}_position" if sensor else target)
    response = deck.response(frequency)[:, row] * (1j * frequency[:, None]) ** DERIVATIVES[sensor or "position"]
    own = response[:, deck.inputs.index(source)]
    if not log.demands or source == "torque":
        return np.asarray(own)
    if source == "pitch":
        return np.asarray(own * actuator.response(frequency))
    # The actuators turn with the blades, where a cyclic demand is a faster and a slower wave.
    faster, slower = (actuator.response(frequency + sign * (log.rotor_speed or 0.0)) for sign in (1, -1))
    other = (
        response[:, deck.inputs.index("pitch_sin")]
        if source == "pitch_cos"
        else -response[:, deck.inputs.index("pitch_cos")]
    )
    return np.asarray(0.5 * own * (faster + slower) + 0.5j * other * (faster - slower))


def _strongest(found: Finding) -> int:
    """Return the driving input that explains the most of the first output."""
    sources = found.roles.tests or found.roles.inputs
    places = [i for i, name in enumerate(found.inputs) if name in found.view.driving]
    output = found.roles.outputs[0]
    return max(places, key=lambda i: found.spectra.coherence(output, (sources[i],)) @ found.spectra.power(output))


def _magnitude(found: Finding, frequency: Array, place: int, model: Model) -> Array:
    return np.abs(found.response(model, frequency)[:, 0, place])


def draw(path: Path, title: str, survey: Survey, deck: System | None, actuator: Actuator) -> None:
    figure = Figure(figsize=(1 + 4 * len(survey.findings), 8), layout="constrained")
    figure.suptitle(title, parse_math=False)
    panels = figure.subplots(3, len(survey.findings), sharex="col", squeeze=False, height_ratios=[3, 2, 1.3])
    for (name, found), (size, phase, coherence) in zip(survey.findings.items(), panels.T, strict=True):
        s, place, roles = found.spectra, _strongest(found), found.roles
        source, target = found.inputs[place], found.outputs[0]
        frequency = np.geomspace(0.1, 0.75 * np.pi, 500) / found.step
        shown = (s.frequency >= frequency[0]) & (s.frequency <= frequency[-1])
        middle, spread = found.estimate.interval(partial(_magnitude, found, frequency, place))
        size.fill_between(frequency / HERTZ, middle - spread, middle + spread, color=COLOURS[1], alpha=0.2, linewidth=0)
        curves = {
            "spectral estimate": (
                s.frequency[shown],
                found.in_si(s.response(roles), s.frequency)[shown, 0, place],
                ".",
            ),
            f"{survey.method}, 95%": (frequency, found.response(found.estimate.plant, frequency)[:, 0, place], "-"),
            "deck": (frequency, deck and _of_deck(deck, actuator, survey.log, source, target, frequency), "--"),
        }
        for colour, (label, (at, response, style)) in zip(COLOURS, curves.items(), strict=True):
            if response is not None:
                size.loglog(at / HERTZ, np.abs(response), style, color=colour, label=label, markersize=3)
                phase.plot(at / HERTZ, np.angle(response, deg=True), style, color=colour, markersize=3)
        explained = s.coherence(roles.outputs[0], roles.tests or roles.inputs)
        coherence.plot(s.frequency[shown] / HERTZ, explained[shown], color=COLOURS[0])
        mode = f": {found.values[0] / HERTZ:.3f} Hz, {found.values[1]:.2%}" if name in MODES else ""
        size.set(title=found.view.title + mode, ylim=(0.3 * np.percentile(middle, 5), 3 * middle.max()))
        size.set_ylabel(
            f"{target} {survey.log.sensors.get(target, '')}".strip().replace("_", " ")
            + f" / {source} [SI]".replace("_", " ")
        )
        phase.set(ylabel="phase [deg]", ylim=(-180, 180), yticks=range(-180, 181, 90))
        coherence.set(xlabel="frequency [Hz]", ylabel=f"coherence with\n{'test signals' if roles.tests else 'inputs'}")
        coherence.set_ylim(0, 1)
        size.legend(fontsize=8)
    save(figure, path)
