"""The result of a run on any host."""

from dataclasses import dataclass, field

from rotorloop.blocks.declare import Array


@dataclass(frozen=True)
class Run:
    """`figures` are loads, power and speed; `series` the time series; `messages` the controller's warnings."""

    figures: dict[str, float]
    series: dict[str, Array] = field(repr=False)
    messages: list[str]
    recorded: dict[str, Array] = field(default_factory=dict, repr=False, compare=False)  # of a replay, in SI
