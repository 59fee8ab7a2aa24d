"""The margins that a tuned file states: those of `analyze`, at the host's shortest and longest step."""

from typing import NamedTuple

import numpy as np

from rotorloop.analysis import periodic
from rotorloop.analysis.model import Model
from rotorloop.linear.feedback import Feedback
from rotorloop.parameters.values import Parameters
from rotorloop.review.as_filed import AsFiled, Regime
from rotorloop.review.loops import usual_winds
from rotorloop.tuning import optimiser, pitch, tuner
from rotorloop.tuning.design import SHORTEST_STEP, Design

Margins = dict[str, tuple[float, float]]  # each loop's least modulus margin, and its wind
EASING, MOST_EASINGS = 0.95, 6


class _Place(NamedTuple):
    model: Model
    regime: Regime
    feedbacks: list[Feedback]  # for each step


def as_filed(d: Design) -> AsFiled:
    return AsFiled(d.machine, Parameters(d.values), d["actuator.longest_step"])


def _place(d: AsFiled, model: Model, regime: Regime) -> _Place:
    steps, passing = (SHORTEST_STEP, d["actuator.longest_step"]), [3 * model.point.speed, 6 * model.point.speed]
    plants = [periodic.actuated(model.mean, d.actuators(model.point, step / 2)) for step in steps]
    return _Place(model, regime, [Feedback(plant, passing) for plant in plants])


def _places(d: AsFiled) -> list[_Place]:
    return [_place(d, *found) for found in filter(None, map(d.settle, usual_winds(d)))]


def _margins(d: AsFiled, place: _Place) -> dict[str, float]:
    laws = d.laws_for(place.model, place.regime, place.feedbacks[0].plant)
    found = [feedback.margins_or_zeros(laws) for feedback in place.feedbacks]
    return {name: min(margins[name] for margins in found) for name in laws}


def _ease(d: Design, place: _Place, margins: dict[str, float]) -> bool:
    """Lower each load loop that is short of its margin, at the entries on either side. Returns whether any was."""
    short = [name for name, margin in margins.items() if 0 < margin < d["tuning.modulus_margin"] - 0.005]
    keys = [key for name in short for key in optimiser.GAINS.get(name, ()) if key not in {*d.fixed, *pitch.GAINS}]
    above = int(np.searchsorted(d.table("schedule.pitch"), place.model.point.pitch))
    for key in keys:
        for station in d.above_rated[max(above - 1, 0) : above + 1]:
            d.put_at(key, station, EASING * d.at(key, station))
    return bool(keys)


def settle(d: Design) -> Margins:
    """Return the margins. The tuner has seen only the entries of its tables, so first ease what falls short between."""
    if not (filed := as_filed(d)).can_be_analysed:
        return tuner.least_margins(d)
    places = _places(filed)
    found = [_margins(filed, place) for place in places]
    for _ in range(MOST_EASINGS):
        if not any([_ease(d, place, margins) for place, margins in zip(places, found, strict=True)]):  # noqa: C419
            break
        filed = as_filed(d)
        found = [_margins(filed, place) for place in places]
    return _least(filed, places, found)


def least(filed: AsFiled) -> Margins:
    """Return the margins of a file as it stands."""
    places = _places(filed) if filed.can_be_analysed else []
    return _least(filed, places, [_margins(filed, place) for place in places])


def _least(filed: AsFiled, places: list[_Place], found: list[dict[str, float]]) -> Margins:
    winds = [place.model.point.wind for place in places]
    each = {name: [(m[name], wind) for m, wind in zip(found, winds, strict=True) if name in m] for name in filed.laws}
    return {name: min(pairs) for name, pairs in each.items() if pairs}
