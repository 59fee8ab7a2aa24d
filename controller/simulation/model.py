"""The records of the built-in plant: its constants, and its state."""

from rotorloop.blocks.declare import Array, array, state
from rotorloop.simulation.hydraulics import Hydraulics
from rotorloop.simulation.lidar import Lidar
from rotorloop.simulation.mass_dampers import MassDampers
from rotorloop.turbine.blade import ANGLES, SECTIONS
from rotorloop.turbine.freedoms import FREEDOMS

POLAR_POINTS = len(ANGLES)


@state
class Support:
    """A mode of the tower or its platform, for a unit displacement of the tower top."""

    stiffness: float
    damping: float
    slope: float
    base_inertia: float
    base_weight: float
    drift: float  # of the platform at the still water level
    tilt: float


@state
class BladeModel:
    radius: Array = array(SECTIONS)
    width: Array = array(SECTIONS)
    chord: Array = array(SECTIONS)
    twist: Array = array(SECTIONS)
    mass: Array = array(SECTIONS)
    prebend_slope: Array = array(SECTIONS)
    flap_slope: Array = array(SECTIONS)
    flap_lift: Array = array(SECTIONS)
    shape: Array = array(2, SECTIONS)  # flap, then edge, here and below
    polar: Array = array(SECTIONS, POLAR_POINTS, 3)  # lift, drag and surplus, as in `Blade`
    tip_prebend: float
    root_radius: float
    tip_radius: float
    mode_twist: float
    first_moment: float  # sums over the sections of mass times radius, and so on, with the arm measured from the root
    arm_mass: float
    arm_moment: float
    mode_mass: Array = array(2)
    mode_weight: Array = array(2)
    mode_moment: Array = array(2)
    mode_stiffness: Array = array(2)
    mode_stiffening: Array = array(2)
    mode_damping: Array = array(2)


@state
class Model:
    blade: BladeModel
    blades: int
    modes: int  # in each plane
    freedoms: int  # that are in use
    supports: list[Support] = array(FREEDOMS)  # by degree of freedom
    mass: Array = array(FREEDOMS, FREEDOMS)  # the part that does not change
    cone: float
    tilt: float
    upflow: float  # of the wind
    overhang: float
    hub_z: float
    hub_lever: float  # the hub's height above the tower's base
    shadow_radius: float
    air_density: float
    gear_ratio: float
    gearbox_efficiency: float
    generator_efficiency: float
    brake_torque: float
    geared_inertia: float
    shaft_stiffness: float
    shaft_damping: float
    yaw_inertia: float
    actuator_frequency: float
    actuator_damping: float
    actuator_kick: float  # the pitch rate that a unit change of the demand adds at once
    longest_step: float


@state
class BladeState:
    pitch: float
    pitch_rate: float
    pitch_demand: float
    flap: float  # the angle of its trailing edge
    pitch_offset: float  # of the blade from its actuator
    imbalance: float  # extra first moment of mass
    driven: bool  # whether a fault has taken over the actuator, which then keeps `pitch_rate`
    attack: Array = array(SECTIONS)  # the angle of attack that the lift has caught up with
    induced: Array = array(SECTIONS)
    swirl: Array = array(SECTIONS)
    normal_force: Array = array(SECTIONS)
    tangential_force: Array = array(SECTIONS)
    root_moment: float
    in_plane_moment: float
    thrust: float


@state
class Motion:
    velocity: float
    slope: float
    slope_rate: float
    acceleration: float
    slope_acceleration: float


@state
class Plant:
    time: float
    steps: int
    position: Array = array(FREEDOMS)
    velocity: Array = array(FREEDOMS)
    acceleration: Array = array(FREEDOMS)
    mass: Array = array(FREEDOMS, FREEDOMS)
    blades: list[BladeState] = array(3)
    generator_torque: float
    braked: bool
    rotor_wind: float  # along the shaft, averaged over the swept area
    hub_wind: float
    wave_height: float
    top: list[Motion] = array(2)  # of the tower, in each plane
    yaw_error: float
    heading: float
    yaw_rate: float
    yaw_free: bool
    shaft_torque: float
    tilt_moment: float
    yaw_moment: float
    base_moment: Array = array(2)
    dampers: MassDampers
    lidar: Lidar
    hydraulics: Hydraulics
