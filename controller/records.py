"""The controller's two records: every part's parameters, and every part's state."""

from rotorloop import laws, notices, supervisor
from rotorloop.blocks.declare import Array, Field, append, array, complete_law, parameters, state
from rotorloop.faults import (
    blade_moments,
    clock,
    gust,
    nacelle,
    pitch_actuators,
    presence,
    rounds,
    speed_sensors,
    validity,
    yaw_motor,
)
from rotorloop.faults.settings import Faults
from rotorloop.law import Additions, Conditions
from rotorloop.laws import (
    balancing,
    cyclic_damper,
    drive_train_damper,
    floating,
    fore_aft_damper,
    idle_damper,
    side_damper,
    wake_mixing,
)
from rotorloop.loops import (
    avoidance,
    drive,
    esc,
    excitation,
    farm,
    fixed_pitch,
    flaps,
    gust_pitch,
    handover,
    ipc,
    limiter,
    line_pressure,
    lpv,
    lqg,
    min_pitch,
    open_loop,
    orders,
    pitch,
    predictive_stop,
    ratings,
    relief,
    rotor_position,
    schedule,
    setpoints,
    shutdown,
    speed_filter,
    staged_start,
    staged_stop,
    start_pitch,
    stop_limits,
    support_lqr,
    support_series,
    tether,
    torque,
    yaw,
)
from rotorloop.observers import blade_model, blade_wind, lidar, rotor_wind, tower_motion, tower_position, two_scale_wind
from rotorloop.signals import Demands, Measurements

SHORTEST_STEP, LONGEST_STEP = clock.SHORTEST_STEP, clock.LONGEST_STEP


@parameters
class Settings:
    turbine: supervisor.Ratings
    actuator: limiter.Actuator
    sensors: validity.Sensors
    supervisor: supervisor.Supervisor
    setpoints: setpoints.Setpoints
    rating_series: ratings.RatingSeries
    soft_cut_out: ratings.SoftCutOut
    zmq_ratings: orders.ZmqRatings
    staged_start: staged_start.StagedStart
    speed_filter: speed_filter.SpeedFilter
    schedule: schedule.Schedule
    pitch: pitch.Pitch
    lpv: lpv.Lpv
    lidar: lidar.Lidar
    min_pitch: min_pitch.MinPitch
    relief: relief.Relief
    torque: torque.Torque
    hydrostatic: line_pressure.Hydrostatic
    handover: handover.Handover
    avoidance: avoidance.Avoidance
    ipc: ipc.IndividualPitch
    lqg: lqg.Lqg
    balancing: balancing.Parameters
    wake_mixing: wake_mixing.Parameters
    fixed_pitch: fixed_pitch.FixedPitch
    flaps: flaps.Flaps
    excitation: excitation.Excitation
    fore_aft_damper: fore_aft_damper.Parameters
    side_damper: side_damper.Parameters
    cyclic_damper: cyclic_damper.Parameters
    drive_train_damper: drive_train_damper.Parameters
    floating: floating.Parameters
    support_lqr: support_lqr.SupportLqr
    idle_damper: idle_damper.Parameters
    pitch_yaw: yaw.PitchYaw
    yaw: yaw.Yaw
    faults: Faults
    events: gust.Events
    shutdown: shutdown.Shutdown
    predictive_stop: predictive_stop.PredictiveStop
    staged_stop: staged_stop.StagedStop
    stop_limits: stop_limits.StopLimits
    esc: esc.ExtremumSeeking
    wind_estimator: rotor_wind.WindEstimator
    two_scale_wind: two_scale_wind.TwoScaleWind
    tower_observer: tower_motion.TowerObserver
    blade_wind: blade_wind.BladeWind
    blade_model: blade_model.BladeModel
    open_loop: open_loop.OpenLoop
    rotor_position: rotor_position.RotorPosition
    cables: support_series.Cables
    structural: support_series.Structural


@state
class Trial:
    """What a user's law gets: copies, so that it can spoil nothing."""

    measurements: Measurements
    conditions: Conditions
    additions: Additions


@state
class State:
    dt: float
    steps: int
    notices: list[int] = array(notices.WORDS)  # the bits of `rotorloop.notices` that have been raised
    raw: Measurements
    demands: Demands
    validity: validity.ValidityState
    supervisor: supervisor.SupervisorState
    speed_filter: speed_filter.SpeedFilterState
    schedule: schedule.ScheduleState
    pitch: pitch.PitchState
    min_pitch: min_pitch.MinPitchState
    torque: torque.TorqueState
    handover: handover.HandoverState
    ipc: ipc.IndividualPitchState
    fore_aft_damper: fore_aft_damper.State
    side_damper: side_damper.State
    drive_train_damper: drive_train_damper.State
    limiter: limiter.LimiterState
    drive: drive.DriveState
    esc: esc.ExtremumSeekingState
    wind_estimator: rotor_wind.WindEstimatorState
    tower_observer: tower_motion.TowerObserverState
    blade_wind: blade_wind.BladeWindState
    distrusted: int  # the bits of `validity.Sensor` that a detector has found at fault
    good_moments: int  # a bit for each root moment that a sensor gives
    offsets: Array = array(3)  # what is asked to be added to each blade's pitch
    avoidance: avoidance.AvoidanceState
    lqg: lqg.LqgState
    balancing: balancing.State
    wake_mixing: wake_mixing.State
    setpoints: setpoints.SetpointsState
    yaw: yaw.YawState
    blade_moments: blade_moments.BladeMomentsState
    pitch_actuators: pitch_actuators.PitchActuatorsState
    speed_sensors: speed_sensors.SpeedSensorsState
    nacelle: nacelle.NacelleState
    gust: gust.GustState
    gust_pitch: gust_pitch.GustPitchState
    tower_position: tower_position.TowerPositionState
    as_three: Array = array(3)  # scratch, for values of two blades shown as three
    farm: farm.FarmState
    orders: orders.OrdersState
    open_loop: open_loop.OpenLoopState
    fixed_pitch: fixed_pitch.FixedPitchState
    flaps: flaps.FlapsState
    support_series: support_series.SupportSeriesState
    lpv: lpv.LpvState
    lidar: lidar.LidarState
    line_pressure: line_pressure.LinePressureState
    floating: floating.State
    support_lqr: support_lqr.SupportLqrState
    idle_damper: idle_damper.State
    shutdown: shutdown.ShutdownState
    excitation: excitation.ExcitationState
    clock: clock.ClockState
    presence: presence.PresenceState
    tether: tether.TetherState
    start_pitch: start_pitch.StartPitchState
    slow_rounds: rounds.RoundsState
    rounds: rounds.RoundsState
    relief: relief.ReliefState
    ratings: ratings.RatingsState
    staged_start: staged_start.StagedStartState
    staged_stop: staged_stop.StagedStopState
    stop_limits: stop_limits.StopLimitsState
    rotor_position: rotor_position.RotorPositionState
    two_scale_wind: two_scale_wind.TwoScaleWindState
    cyclic_damper: cyclic_damper.State
    yaw_motor: yaw_motor.YawMotorState
    conditions: Conditions
    additions: Additions  # of all laws together
    trial: Trial


for _name, _law in laws.BUILT_IN.items():  # those above keep their places, which order the channels
    _parameters, _state = complete_law(_law)
    append(Settings, _name, Field(kind=_parameters))
    append(State, _name, Field(kind=_state))
