"""What the library does beside the control law, on a thread of its own. No kernel reads these sections."""

from rotorloop.blocks.declare import parameters, quantity


@parameters
class Farm:
    """Takes set-points from a plant controller over UDP: power, yaw offset, pitch offset and a stop."""

    port: int = quantity(low=0, high=65535, default=0, doc="UDP port, or 0 for none. Each turbine needs its own")
    all_interfaces: bool = quantity(default=False, doc="Obey anyone on the network, not only this machine")


@parameters
class BlackBox:
    """Keeps the latest steps, and writes them to a file after a trip, for `rotorloop replay`."""

    enabled: bool = quantity(default=False, doc="Whether to keep them")
    before: float = quantity("s", low=0.1, high=3600, default=30, doc="Least time to keep from before the trip")
    after: float = quantity("s", low=0, high=3600, default=10, doc="Time to go on recording")
