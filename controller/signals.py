"""What the controller receives and what it demands, in SI. The manual gives the sign conventions.

The measurements' records, the C structure, the rig's frames and the FMU's inputs follow from this declaration.
"""

from rotorloop.blocks.declare import Array, channel, signal, state


@state
class Measurements:
    generator_speed: float = signal("rad/s", "Generator speed", 20)
    rotor_speed: float = signal("rad/s", "Rotor speed", 21)
    azimuth: float = signal("rad", "Azimuth of blade 1, from pointing up", 60)
    generator_torque: float = signal("N m", "Generator torque", 23)
    pitch: Array = signal("rad", "Pitch of each blade", 4, 33, 34)
    root_moment: Array = signal("N m", "Root moment out of plane", 30, 31, 32)
    in_plane_moment: Array = signal("N m", "Root moment in plane", 69, 70, 71)
    fore_aft_acceleration: float = signal("m/s^2", "Of the tower top, downwind along the nacelle", 53)
    side_acceleration: float = signal("m/s^2", "Of the tower top, to the left across the nacelle", 54)
    hub_wind: float = signal("m/s", "The anemometer's wind; 0 without one", 27)
    yaw_error: float = signal("rad", "The wind's direction less the nacelle's", 24)
    heading: float = signal("rad", "The nacelle's direction", 37)
    demanded_power: float = signal("W", "Limit of the power; 0 is none", 13)
    spare_moment: Array = signal("N m", "Root moment from a second set, if faults.spare_moment_record is set", 0, 0, 0)

    nod_acceleration: float  # of the nacelle, in rad/s^2, positive with its top downwind; read if `floating` is on
    step: float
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
