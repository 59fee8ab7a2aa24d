"""The speed loop at one station with every other loop closed, for trying laws on it in class B turbulence."""

from typing import NamedTuple

import numpy as np

from rotorloop.blocks.declare import Array
from rotorloop.linear.system import Response, selector
from rotorloop.tuning import fatigue, speed_filter
from rotorloop.tuning.design import Design, Station
from rotorloop.turbine import ports

NAME = "collective pitch"
_ROWS = ("generator_speed", "fore_aft_position", "applied_pitch")


class Deviations(NamedTuple):
    """Of speed and collective pitch rate; `tower` is in proportion to a damage-equivalent load."""

    speed: float
    tower: float
    travel: float


class SpeedLoop:
    """A law is given by its response from the filtered speed to the pitch."""

    def __init__(self, d: Design, station: Station) -> None:
        self.frequency = frequency = station.feedback.frequency
        plant = d.closed(station, *(name for name in d.laws if name != NAME))
        whole = plant.response(frequency)
        response = selector(_ROWS, plant.outputs) @ whole
        self.by_pitch: Response = response[:, :, plant.inputs.index("pitch")]
        self.by_wind: Response = response @ selector(plant.inputs, ports.WIND)
        self.filter: Response = speed_filter.model(d).response(frequency)[:, 0, 0]
        self.weights = np.stack([frequency**0, frequency**0.5, frequency**2], axis=1)
        self.turbulence = fatigue.Turbulence(d.machine, station.point, frequency)
        cyclic = selector(("", *ports.APPLIED[1:3]), plant.outputs) @ whole @ selector(plant.inputs, ports.WIND)
        self.cyclic_travel = self.turbulence.on_blade(cyclic, 2)  # which no collective law changes much
        law = d.laws[NAME](d, station)
        assert law is not None
        self.present: Response = law.response(frequency)[:, 0, 0] / self.filter

    def sensitivity(self, law: Response) -> Response:
        return 1 / (1 - law * self.filter * self.by_pitch[:, 0])

    def closed(self, law: Response) -> tuple[Response, Response]:
        """Return the three rows' responses to added pitch, and to the mean and the two cyclic winds."""
        by_pitch = self.by_pitch * self.sensitivity(law)[:, None]
        return by_pitch, self.by_wind + (by_pitch * (law * self.filter)[:, None])[:, :, None] * self.by_wind[:, :1]

    def variances(self, law: Response) -> Array:
        """Return each row's variance at each frequency."""
        return self.turbulence.power(self.closed(law)[1])

    def deviations(self, variances: Array) -> Deviations:
        return Deviations(*np.sqrt((variances * self.weights).sum(axis=0)).tolist())
