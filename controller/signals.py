"""What the controller receives and what it demands, in SI. The manual gives the sign conventions."""

from rotorloop.blocks.declare import Array, array, channel, state


@state
class Measurements:
    step: float
    generator_speed: float
    rotor_speed: float
    azimuth: float
    generator_torque: float
    pitch: Array = array(3)
    root_moment: Array = array(3)
    in_plane_moment: Array = array(3)
    fore_aft_acceleration: float
    side_acceleration: float
    nod_acceleration: float  # of the nacelle, in rad/s^2, positive with its top downwind
    spare_moment: Array = array(3)
    hub_wind: float  # zero where the host has no anemometer
    yaw_error: float
    heading: float
    demanded_power: float
    individual_pitch: bool  # whether the host obeys a demand for each blade
    time: float  # by the host's clock, which only vouches for a change of the step
    tower_axes: bool  # whether the host is one whose accelerations do not turn with the nacelle
    platform_yaw: float  # the part of the heading by which the tower itself has turned


@state
class Demands:
    pitch_demand: Array = channel("rad", "Pitch demand of each blade", 3)
    pitch_rate_demand: Array = channel("rad/s", "The same demand, for an actuator that takes a rate", 3)
    collective_demand: float = channel("rad", "Collective pitch demand, after the limiter")
    collective_rate_demand: float
    torque_demand: float = channel("N m", "Generator torque demand")
    yaw_rate_demand: float = channel("rad/s", "Yaw rate demand")
    flap_demand: Array = channel("-", "Flap demand of each blade, in the unit of the airfoil tables", 3)
    brake: bool
