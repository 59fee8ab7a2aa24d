"""The controller's two records: every part's parameters, and every part's state."""

from rotorloop import notices, supervisor
from rotorloop.blocks.declare import Array, array, parameters, state
from rotorloop.faults import blade_moments, clock, gust, nacelle, pitch_actuators, presence, speed_sensors, validity
from rotorloop.faults.settings import Faults
from rotorloop.loops import (
    avoidance,
    balancing,
    drive,
    drive_train_damper,
    esc,
    excitation,
    farm,
    fixed_pitch,
    flaps,
    floating,
    fore_aft_damper,
    gust_pitch,
    handover,
    idle_damper,
    ipc,
    limiter,
    line_pressure,
    lpv,
    lqg,
    min_pitch,
    open_loop,
    pitch,
    predictive_stop,
    schedule,
    setpoints,
    shutdown,
    side_damper,
    speed_filter,
    start_pitch,
    support_lqr,
    support_series,
    tether,
    torque,
    wake_mixing,
    yaw,
)
from rotorloop.observers import blade_model, blade_wind, lidar, rotor_wind, tower_motion, tower_position
from rotorloop.signals import Demands, Measurements

# What the compiled controller is made of, besides the blocks: caches are keyed on these sources.
SOURCES = ("signals", "faults", "observers", "supervisor", "loops", "records", "notices", "stages", "start", "step")
SHORTEST_STEP, LONGEST_STEP = clock.SHORTEST_STEP, clock.LONGEST_STEP


@parameters
class Settings:
    turbine: supervisor.Ratings
    actuator: limiter.Actuator
    sensors: validity.Sensors
    supervisor: supervisor.Supervisor
    setpoints: setpoints.Setpoints
    speed_filter: speed_filter.SpeedFilter
    schedule: schedule.Schedule
    pitch: pitch.Pitch
    lpv: lpv.Lpv
    lidar: lidar.Lidar
    min_pitch: min_pitch.MinPitch
    torque: torque.Torque
    hydrostatic: line_pressure.Hydrostatic
    handover: handover.Handover
    avoidance: avoidance.Avoidance
    ipc: ipc.IndividualPitch
    lqg: lqg.Lqg
    balancing: balancing.Balancing
    wake_mixing: wake_mixing.WakeMixing
    fixed_pitch: fixed_pitch.FixedPitch
    flaps: flaps.Flaps
    excitation: excitation.Excitation
    fore_aft_damper: fore_aft_damper.ForeAftDamper
    side_damper: side_damper.SideDamper
    drive_train_damper: drive_train_damper.DriveTrainDamper
    floating: floating.Floating
    support_lqr: support_lqr.SupportLqr
    idle_damper: idle_damper.IdleDamper
    pitch_yaw: yaw.PitchYaw
    yaw: yaw.Yaw
    faults: Faults
    events: gust.Events
    shutdown: shutdown.Shutdown
    predictive_stop: predictive_stop.PredictiveStop
    esc: esc.ExtremumSeeking
    wind_estimator: rotor_wind.WindEstimator
    tower_observer: tower_motion.TowerObserver
    blade_wind: blade_wind.BladeWind
    blade_model: blade_model.BladeModel
    open_loop: open_loop.OpenLoop
    cables: support_series.Cables
    structural: support_series.Structural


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
    fore_aft_damper: fore_aft_damper.ForeAftDamperState
    side_damper: side_damper.SideDamperState
    drive_train_damper: drive_train_damper.DriveTrainDamperState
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
    balancing: balancing.BalancingState
    wake_mixing: wake_mixing.WakeMixingState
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
    open_loop: open_loop.OpenLoopState
    fixed_pitch: fixed_pitch.FixedPitchState
    flaps: flaps.FlapsState
    support_series: support_series.SupportSeriesState
    lpv: lpv.LpvState
    lidar: lidar.LidarState
    line_pressure: line_pressure.LinePressureState
    floating: floating.FloatingState
    support_lqr: support_lqr.SupportLqrState
    idle_damper: idle_damper.IdleDamperState
    shutdown: shutdown.ShutdownState
    excitation: excitation.ExcitationState
    clock: clock.ClockState
    presence: presence.PresenceState
    tether: tether.TetherState
    start_pitch: start_pitch.StartPitchState
