"""The one section of the parameter file that every fault detector reads."""

from rotorloop.blocks.declare import Vector, parameters, quantity


@parameters
class Faults:
    """Detects and isolates faults of sensors and actuators. The tuner sets the thresholds."""

    enabled: bool = quantity(default=True, doc="Whether the detectors run")
    arming_time: float = quantity("s", low=0, high=1e4, default=10, doc="Time for a host's start-up transient to pass")
    stuck_time: float = quantity(
        "s", low=0.05, high=100, default=0.5, doc="Time without change that makes a sensor stuck"
    )
    moment_gains: Vector = quantity(
        low=0, high=2, capacity=3, least=3, doc="Kalman gains on a moment and its two differences, for each sample"
    )
    moment_jump: float = quantity("N m", low=1e-3, high=1e12, doc="Least jump of a root moment that is a fault")
    jump_deviations: float = quantity(low=1, high=100, doc="The same, in deviations of the jump's estimate")
    drift_allowance: float = quantity(
        "N m", low=1e-3, high=1e12, doc="Lasting difference between blades that is normal"
    )
    drift_threshold: float = quantity("N m s", low=1e-3, high=1e15, doc="Integral of the excess that is a fault")
    energy_ratio: float = quantity(low=1.5, high=1e6, default=25, doc="Ratio of residual energies that is a fault")
    spare_moment_record: int = quantity(
        low=0, high=126, default=0, doc="First of three avrSWAP records that hold spare root moments; 0 for none"
    )
    pitch_tolerance: float = quantity(
        "deg", low=0.01, high=45, default=0.3, doc="Pitch error beyond the actuator's lag"
    )
    pitch_time: float = quantity("s", low=0, high=100, default=0.25, doc="Time for which that error is a fault")
    speed_tolerance: float = quantity("rpm", low=1e-3, high=1e3, doc="Disagreement between speeds that is a fault")
    azimuth_jump: float = quantity("deg", low=0.1, high=180, default=10, doc="Jump of the azimuth that is a fault")
    grid_time: float = quantity(
        "s", low=0, high=100, default=0.05, doc="Time without torque that is a loss of the grid"
    )
    yaw_slip: float = quantity("deg", low=0.001, high=180, doc="Unasked turn of the nacelle that is a failed yaw motor")
    yaw_inertia: float = quantity(
        "kg m^2", low=0, high=1e13, default=0, doc="Of nacelle and rotor, for the yaw motor's observer; 0 for none"
    )
    tower_trip: float = quantity(
        "m/s^2", low=0, high=1e3, default=0, doc="Acceleration of the tower top that trips, for good; 0 for none"
    )
