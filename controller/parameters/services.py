"""What the library does beside the control law. No kernel reads these sections."""

from rotorloop.blocks.declare import Text, parameters, quantity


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


@parameters
class Zmq:
    """Trades measurements for set-points with a farm controller, as ROSCO does over ZeroMQ. The step waits for it."""

    enabled: bool = quantity(default=False, doc="Whether to")
    address: Text = quantity(capacity=264, default="tcp://localhost:5555", doc="The server's")
    id: int = quantity(low=0, high=999_999, default=0, doc="By which the server knows this turbine")
    period: float = quantity("s", low=1e-4, high=1e5, default=1, doc="Between two exchanges; a whole number of steps")
    timeout: float = quantity("s", low=0.01, high=1e6, default=60, doc="Longest wait for it, by the wall clock")


@parameters
class Log:
    """Writes chosen channels to a file while the host runs, in the layout of ROSCO's `.dbg`."""

    enabled: bool = quantity(default=False, doc="Whether to")
    channels: Text = quantity(capacity=8192, default="all", doc="Names of channels, or of groups of them")
    period: float = quantity("s", low=0, high=1e5, default=0, doc="Between two rows, to the nearest step; 0 is each")
