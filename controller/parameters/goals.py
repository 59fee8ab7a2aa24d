"""What the tuner aims for. A parameter file records these; the library reads past them."""

from rotorloop.blocks.declare import parameters, quantity


@parameters
class Goals:
    """What `rotorloop tune` aimed for. They take effect through `tune --set`; editing them here changes nothing."""

    modulus_margin: float = quantity(
        low=0.1, high=0.9, default=0.5, doc="Least distance of each loop's Nyquist curve from -1"
    )
    pitch_rate_rms: float = quantity(
        "deg/s", low=0.01, high=100, default=0.01,
        doc="Budget of pitch travel, at 1.4 times rated wind in class B turbulence. More travel buys lower loads",
    )  # fmt: skip
    speed_weight: float = quantity(
        low=0.01, high=100, default=0.4, doc="Worth of 1% less speed deviation, in percent of blade fatigue"
    )
    tower_weight: float = quantity(low=0, high=100, default=1, doc="The same for 1% less fore-aft tower fatigue")
    hub_weight: float = quantity(low=0, high=100, default=0.3, doc="The same for 1% less tilt and yaw fatigue")
    thrust_limit: float = quantity(low=0.5, high=1, default=0.78, doc="Share of the peak thrust that shaving leaves")
    energy_weight: float = quantity(
        low=0, high=1e3, default=4, doc="Worth of 1% more energy over the turbine's life, in percent of blade fatigue"
    )
    wear_weight: float = quantity(
        low=0, high=100, default=0.2, doc="The same for 1% less pitch travel and bearing wear"
    )
    power_loss: float = quantity(
        low=0, high=1, default=0.002, doc="Share of the power that cutting loads may cost at any one mean wind"
    )
    mean_wind: float = quantity("m/s", low=3, high=20, default=8.5, doc="The site's mean wind at the hub")
    weibull_shape: float = quantity(low=1, high=10, default=2, doc="The shape of its distribution; 2 is Rayleigh's")
    site_turbulence: float = quantity(low=0.01, high=0.3, default=0.14, doc="The site's turbulence intensity at 15 m/s")
    site_seeds: int = quantity(
        low=0, high=20, default=2, doc="Runs at each wind of the search for the best life; 0 leaves that search out"
    )
    side_damping: float = quantity(low=0, high=1, default=0.02, doc="Damping ratio to add to the side-side mode")
    side_pitch_share: float = quantity(
        low=0, high=1, default=0,
        doc="Share of that which individual pitch takes over from the torque above rated; 1 on a monopile in waves",
    )  # fmt: skip
    drive_train_damping: float = quantity(low=0, high=1, default=0.05, doc="Damping ratio to add to the drive train")
    platform_damping: float = quantity(
        low=0, high=0.7, default=0.15, doc="Least damping ratio of a platform's pitching"
    )
    idle_damping: float = quantity(low=0, high=1, default=0.1, doc="Damping ratio that pitch adds to an idling tower")
    wave_height: float = quantity("m", low=0.1, high=30, default=2.5, doc="Significant height of the design sea")
    wave_period: float = quantity("s", low=2.5, high=30, default=9, doc="Its peak period")
    hot_spot: float = quantity(
        "deg", low=-360, high=360, default=90, doc="The point of the tower that support_lqr guards, left of downwind"
    )
    across_weight: float = quantity(low=0, high=1, default=0.3, doc="Worth of the motion across it; 1 guards all alike")
    lqr_effort: float = quantity(low=0.01, high=100, default=1, doc="Factor on the pitch and torque that it may spend")
    false_fault_hours: float = quantity(low=1, high=1e9, default=1e5, doc="Hours of class A wind between false faults")
    false_event_hours: float = quantity(low=0.1, high=1e9, default=100, doc="The same between false extreme events")
    false_start_fatigue: float = quantity(
        low=1e-6, high=0.2, default=0.005, doc="Share of the tower's fatigue load that pitching for no gust may add"
    )
    reference_wind: float = quantity("m/s", low=20, high=80, default=50, doc="Of the turbine's class: 50 is class I")
    reference_turbulence: float = quantity(
        low=0.05, high=0.3, default=0.16,
        doc="Intensity at 15 m/s of the turbine's class. The trial and the detectors take class A's 0.16 at least",
    )  # fmt: skip
    speed_frequency: float = quantity(
        "rad/s", low=0, high=10, default=0,
        doc="Natural frequency of the speed loop on a rigid rotor, as ROSCO's omega_pc; 0 leaves it to the optimiser",
    )  # fmt: skip
    speed_damping: float = quantity(low=0.1, high=10, default=0.7, doc="Its damping ratio, as ROSCO's zeta_pc")
