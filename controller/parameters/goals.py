"""What the tuner aims for. A parameter file records these; the library reads past them."""

from rotorloop.blocks.declare import parameters, quantity


@parameters
class Goals:
    """What `rotorloop tune` aimed for. They take effect through `tune --set`; editing them here changes nothing."""

    modulus_margin: float = quantity(
        low=0.1, high=0.9, default=0.5, doc="Least distance of each loop's Nyquist curve from -1"
    )
    speed_frequency: float = quantity(
        low=0.02, high=1, default=0.3, doc="Natural frequency of the speed loop, over rated rotor speed"
    )
    speed_damping: float = quantity(low=0.3, high=5, default=0.9, doc="Damping ratio of the speed loop")
    thrust_limit: float = quantity(low=0.5, high=1, default=0.85, doc="Share of the peak thrust that shaving leaves")
    bandwidth_1p: float = quantity(low=0, high=2, default=0.35, doc="Bandwidth of the 1p loop, over rated rotor speed")
    bandwidth_2p: float = quantity(low=0, high=2, default=0.25, doc="The same for the 2p loop")
    bandwidth_3p: float = quantity(low=0, high=2, default=0.04, doc="The same for the 3p loop")
    fore_aft_damping: float = quantity(low=0, high=1, default=0.1, doc="Damping ratio to add to the fore-aft mode")
    side_damping: float = quantity(low=0, high=1, default=0.025, doc="Damping ratio to add to the side-side mode")
    drive_train_damping: float = quantity(low=0, high=1, default=0.05, doc="Damping ratio to add to the drive train")
