"""The built-in plant's mechanics. The degrees of freedom are those of `rotorloop.turbine.linear`."""

import math

from rotorloop.blocks.declare import Array
from rotorloop.blocks.jit import kernel
from rotorloop.blocks.scalar import clamp
from rotorloop.simulation import aerodynamics, mass_dampers
from rotorloop.simulation.aerodynamics import Grid
from rotorloop.simulation.model import Model, Plant
from rotorloop.simulation.waves import WAVE_STEP
from rotorloop.turbine.blade import SECTIONS
from rotorloop.turbine.freedoms import AZIMUTH, EDGE, FLAP, SUPPORTS, TWIST, X, Y
from rotorloop.turbine.tower import GRAVITY

ACTUATOR_SUBSTEPS = 10
YAW_FRICTION = 0.2  # 1/s, of a free nacelle
BRAKE_TIME = 0.02  # s in which the brake stills the generator alone, once it holds
SLOW_STEPS = 5  # between updates of the wake and of the wind over the rotor


@kernel
def _solve(matrix: Array, vector: Array, size: int) -> None:
    """Solve in place by elimination, reading only the upper triangle of a positive definite matrix."""
    for i in range(size):
        for j in range(i + 1, size):
            factor = matrix[i, j] / matrix[i, i]
            for k in range(j, size):
                matrix[j, k] -= factor * matrix[i, k]
            vector[j] -= factor * vector[i]
    for i in range(size - 1, -1, -1):
        for j in range(i + 1, size):
            vector[i] -= matrix[i, j] * vector[j]
        vector[i] /= matrix[i, i]


@kernel
def _directions(m: Model, s: Plant, i: int) -> tuple[float, float, tuple[float, float], tuple[float, float]]:
    """Return the sine and cosine of blade i's azimuth, and how far its two modes move it downwind and forwards."""
    azimuth, angle = s.position[AZIMUTH] + i * 2 * math.pi / m.blades, s.blades[i].pitch + m.blade.mode_twist
    return math.sin(azimuth), math.cos(azimuth), (math.cos(angle), -math.sin(angle)), (math.sin(angle), math.cos(angle))


@kernel
def _add_blade(m: Model, s: Plant, i: int) -> None:
    """Add blade i's forces (to `acceleration`) and masses, and start its root moments, which still lack inertia."""
    b, own, q, v, force = m.blade, s.blades[i], s.position, s.velocity, s.acceleration
    sine, cosine, out, lead = _directions(m, s, i)
    spin, coned = v[AZIMUTH] ** 2, math.cos(m.cone)
    own.thrust = own.root_moment = own.in_plane_moment = 0.0
    sideways = torque = bending = 0.0
    for k in range(SECTIONS):
        r, normal, tangential = b.radius[k], own.normal_force[k], own.tangential_force[k]
        own.thrust += normal * coned
        sideways += tangential
        bending += normal * r
        torque += tangential * r * coned
        normal += b.mass[k] * (GRAVITY * math.sin(m.tilt) + (GRAVITY * cosine - spin * r) * m.cone)
        tangential += b.mass[k] * GRAVITY * (sine - s.top[Y].slope * cosine)
        own.root_moment += normal * (r - b.root_radius)
        own.in_plane_moment += tangential * (r - b.root_radius)
        force[FLAP + i] += b.shape[0, k] * (normal * out[0] + tangential * lead[0])
        force[EDGE + i] += b.shape[1, k] * (normal * out[1] + tangential * lead[1])
    to_right = cosine * sideways + own.imbalance * spin * sine
    own.in_plane_moment += own.imbalance * GRAVITY * sine
    force[AZIMUTH] += torque + own.imbalance * GRAVITY * sine

    for mode in range(2):
        n = FLAP + 3 * mode + i
        stiffness = b.mode_stiffness[mode] + spin * (b.mode_stiffening[mode] - b.mode_mass[mode] * lead[mode] ** 2)
        force[n] -= stiffness * q[n] + b.mode_damping[mode] * v[n]
        relief = spin * b.mode_moment[mode] * out[mode] * q[n]
        own.root_moment += GRAVITY * cosine * b.mode_weight[mode] * out[mode] * q[n] - relief
        own.in_plane_moment += GRAVITY * cosine * b.mode_weight[mode] * lead[mode] * q[n]
        bending -= relief
        whirl = 2 * v[AZIMUTH] * sine * v[n] + spin * cosine * q[n]
        weight, moment = b.mode_weight[mode], b.mode_moment[mode]
        to_right += weight * lead[mode] * whirl
        for k in range(m.modes):
            x, y = SUPPORTS[X][k], SUPPORTS[Y][k]
            nod, roll = m.supports[x].slope, m.supports[y].slope
            s.mass[x, n] = s.mass[n, x] = out[mode] * ((1 + nod * m.hub_z) * weight + nod * cosine * moment)
            s.mass[y, n] = s.mass[n, y] = -lead[mode] * (roll * moment + cosine * (1 + roll * m.hub_z) * weight)
        s.mass[AZIMUTH, n] = lead[mode] * moment
    for k in range(m.modes):
        x, y = SUPPORTS[X][k], SUPPORTS[Y][k]
        nod, roll = m.supports[x].slope, m.supports[y].slope
        force[x] += own.thrust * (1 + nod * m.hub_z) + nod * cosine * bending
        force[y] -= roll * torque + (1 + roll * m.hub_z) * to_right


@kernel
def _braking(m: Model, s: Plant) -> float:
    """Return the generator's and the brake's torque, on the rotor's side. Near standstill the brake is viscous."""
    grip = (s.velocity[AZIMUTH] - s.velocity[TWIST]) * m.geared_inertia / (BRAKE_TIME * m.gear_ratio)
    brake = clamp(grip, -m.brake_torque, m.brake_torque) if s.braked else 0.0
    return (s.generator_torque + brake) * m.gear_ratio / m.gearbox_efficiency


@kernel
def _finish_loads(m: Model, s: Plant) -> None:
    """Take the inertial loads off the root moments, and sum the loads on the hub and the tower's base."""
    b, q, a = m.blade, s.position, s.acceleration
    for plane in (X, Y):
        top = s.top[plane]
        top.acceleration = top.slope_acceleration = 0.0
        s.base_moment[plane] = (m.hub_lever - m.hub_z) * mass_dampers.force(s.dampers, plane)
        for k in range(m.modes):
            n = SUPPORTS[plane][k]
            top.acceleration += a[n]
            top.slope_acceleration += m.supports[n].slope * a[n]
            s.base_moment[plane] += m.supports[n].base_weight * q[n] - m.supports[n].base_inertia * a[n]
    nod, roll = s.top[X].slope_acceleration, s.top[Y].slope_acceleration
    hub_x, hub_y = s.top[X].acceleration + nod * m.hub_z, s.top[Y].acceleration + roll * m.hub_z
    s.tilt_moment = s.yaw_moment = 0.0
    thrust = sideways = 0.0
    for i in range(m.blades):
        own = s.blades[i]
        sine, cosine, out, lead = _directions(m, s, i)
        own.root_moment -= hub_x * b.arm_mass + nod * cosine * b.arm_moment
        own.in_plane_moment -= (a[AZIMUTH] - roll) * b.arm_moment - cosine * hub_y * b.arm_mass
        for mode in range(2):
            n, arm = FLAP + 3 * mode + i, b.mode_moment[mode] - b.root_radius * b.mode_weight[mode]
            own.root_moment -= arm * out[mode] * a[n]
            own.in_plane_moment -= arm * lead[mode] * a[n]
            own.thrust -= b.mode_weight[mode] * out[mode] * a[n]
        at_hub = own.root_moment + b.root_radius * own.thrust
        s.tilt_moment += cosine * at_hub
        s.yaw_moment += sine * at_hub
        thrust += own.thrust
        sideways -= cosine * own.tangential_force.sum()
    braking = _braking(m, s)
    s.shaft_torque = braking + m.geared_inertia * (a[AZIMUTH] - a[TWIST])
    s.base_moment[X] += m.hub_lever * thrust + s.tilt_moment
    s.base_moment[Y] = s.shaft_torque - m.hub_lever * sideways - s.base_moment[Y]


@kernel
def _load_supports(m: Model, s: Plant, waves: Array) -> None:
    """Set the supports' own forces and the waves', and the motion of the tower's top. The last row of `waves` holds."""
    q, v, now = s.position, s.velocity, min(int(s.time / WAVE_STEP), len(waves) - 2)
    onward = min(s.time / WAVE_STEP - now, 1.0)
    s.wave_height = waves[now, 0] + onward * (waves[now + 1, 0] - waves[now, 0])
    for plane in (X, Y):
        top = s.top[plane]
        top.velocity = top.slope = top.slope_rate = 0.0
        pull = mass_dampers.force(s.dampers, plane)
        for k in range(m.modes):
            n, column = SUPPORTS[plane][k], 1 + plane * m.modes + k
            own, wave = m.supports[n], waves[now, column] + onward * (waves[now + 1, column] - waves[now, column])
            s.acceleration[n] = wave + pull - own.stiffness * q[n] - own.damping * v[n]
            top.velocity += v[n]
            top.slope += own.slope * q[n]
            top.slope_rate += own.slope * v[n]


@kernel
def evaluate(m: Model, s: Plant, grid: Grid, direction: Array, waves: Array, dt: float) -> None:
    """Set the accelerations and loads of the present state. `dt` is the step that `advance` will take."""
    q, v, force = s.position, s.velocity, s.acceleration
    for i in range(m.freedoms):
        force[i] = 0.0
        for j in range(i, m.freedoms):
            s.mass[i, j] = m.mass[i, j]
    _load_supports(m, s, waves)
    braking = _braking(m, s)
    force[AZIMUTH] = -braking
    force[TWIST] = braking - m.shaft_stiffness * q[TWIST] - m.shaft_damping * v[TWIST]
    slow = s.steps % SLOW_STEPS == 0
    if slow:
        aerodynamics.observe(m, s, grid, direction)
    for i in range(m.blades):
        aerodynamics.load_blade(m, s, i, grid, dt, SLOW_STEPS * dt if slow else 0.0)
        _add_blade(m, s, i)
    _solve(s.mass, force, m.freedoms)
    _finish_loads(m, s)


@kernel
def advance(m: Model, s: Plant, dt: float) -> None:
    """Take a symplectic Euler step, which neither feeds nor drains a lightly damped mode."""
    for i in range(m.freedoms):
        s.velocity[i] += dt * s.acceleration[i]
        s.position[i] += dt * s.velocity[i]
    for plane in (X, Y):
        mass_dampers.advance(s.dampers, plane, s.top[plane].acceleration, dt)
    h, frequency = dt / ACTUATOR_SUBSTEPS, m.actuator_frequency
    for i in range(3):
        own = s.blades[i]
        if own.driven:
            own.pitch = min(max(own.pitch + dt * own.pitch_rate, 0.0), 0.5 * math.pi)
            continue
        for _ in range(ACTUATOR_SUBSTEPS):
            own.pitch_rate += h * frequency**2 * (own.pitch_demand - own.pitch)
            own.pitch_rate /= 1 + 2 * h * m.actuator_damping * frequency
            own.pitch += h * own.pitch_rate
    if s.yaw_free:
        s.yaw_rate += dt * (s.yaw_moment / m.yaw_inertia - YAW_FRICTION * s.yaw_rate)
    s.heading += dt * s.yaw_rate
    s.time += dt
    s.steps += 1
