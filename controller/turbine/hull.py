"""Members in water, by strip theory: buoyancy, Morison's added mass, drag and wave loads, ballast and marine growth."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from numpy.polynomial.legendre import leggauss
from scipy.special import ndtr

from rotorloop.blocks.declare import Array
from rotorloop.turbine import rigid_body, sea
from rotorloop.turbine.rigid_body import FREQUENCIES, HEADINGS, LINEAR_DRAG, USUAL_SPEEDS, Body
from rotorloop.turbine.sea import Phasors
from rotorloop.turbine.tower import GRAVITY

STRIP, MOST_STRIPS = 1.0, 60  # m, of a strip for the water's forces
SLICE, MOST_SLICES = 0.2, 400  # the same for the waterline
FIBRES = 12  # across a section


class Coefficients(NamedTuple):
    """Morison's. A pair is for the flow against side A and against side B. The axial ones act on a taper."""

    drag: tuple[float, float] = (0.0, 0.0)
    added: tuple[float, float] = (0.0, 0.0)
    pressure: float = 1.0
    axial_added: float = 0.0
    axial_pressure: float = 1.0
    buoyancy: float = 1.0


class Joint(NamedTuple):
    """Members that share a joint cover each other's ends. Its coefficients act on what is left."""

    position: tuple[float, float, float]
    drag: float = 0.0
    added: float = 0.0
    pressure: float = 1.0


class Straight:
    """Whatever runs from one joint to another."""

    ends: tuple[Joint, Joint]

    @property
    def span(self) -> Array:
        return np.asarray(np.subtract(self.ends[1].position, self.ends[0].position))

    @property
    def length(self) -> float:
        return float(np.linalg.norm(self.span))


@dataclass(frozen=True)
class Member(Straight):
    """`sides` are A and B at each end, and both are the diameter of a round one."""

    ends: tuple[Joint, Joint]
    sides: Array
    coefficients: Coefficients = field(default_factory=Coefficients)
    is_round: bool = True
    spin: float = 0.0  # of side A about the axis
    wall: float = 0.0
    fill_level: float = -math.inf
    fill_density: float = 0.0
    growth: float = 0.0  # its thickness
    growth_density: float = 0.0
    has_potential: bool = False  # whether potential flow gives all of the water's forces but the drag

    @property
    def axes(self) -> Array:
        return rigid_body.member_axes(self.span / self.length, self.spin)

    def area(self, sides: Array) -> Array:
        return np.asarray(np.maximum(sides, 0).prod(axis=-1) * (math.pi / 4 if self.is_round else 1))

    def between(self, low: float, high: float) -> tuple[float, float]:
        """Return the shares of its length at which its axis enters and leaves these heights."""
        start, rise = self.ends[0].position[2], self.span[2]
        if abs(rise) < 1e-9:
            return 0.0, float(low <= start < high)
        first, last = sorted(np.clip([(low - start) / rise, (high - start) / rise], 0, 1))
        return first, last

    def strips(
        self, low: float, high: float, size: float = STRIP, most: int = MOST_STRIPS
    ) -> tuple[Array, Array, float]:
        """Cut the part between two heights evenly. Returns the strips' centres and sides, and their length."""
        first, last = self.between(low, high)
        count = min(max(math.ceil((last - first) * self.length / size), 8), most)
        share = first + (last - first) * (np.arange(count)[:, None] + 0.5) / count
        sides = self.sides[0] + share * (self.sides[1] - self.sides[0])
        return self.ends[0].position + share * self.span, sides, (last - first) * self.length / count


def _fibres(is_round: bool) -> tuple[Array, Array]:
    """Return Gauss's points of a section whose sides are 1, and their shares of its area."""
    x, shares = leggauss(FIBRES // 2 if is_round else FIBRES)
    if not is_round:
        return 0.5 * np.stack(np.meshgrid(x, x), axis=-1).reshape(-1, 2), np.outer(shares, shares).ravel() / 4
    turns = np.arange(2 * FIBRES) * math.pi / FIBRES
    points = np.sqrt((x + 1) / 8)[:, None, None] * np.c_[np.cos(turns), np.sin(turns)]
    return points.reshape(-1, 2), np.repeat(shares / (4 * FIBRES), 2 * FIBRES)


def _buoyancy(member: Member, density: float) -> Body:
    """The waterline is blurred over the spacing of the points, which serves a member at any angle."""
    axes, reach = member.axes, float(member.sides.max()) + 2 * member.growth + 1
    centres, sides, length = member.strips(-math.inf, reach, SLICE, MOST_SLICES)
    sides, (across, shares) = sides + 2 * member.growth, _fibres(member.is_round)
    points = (centres[:, None] + (sides[:, None] * across) @ axes[:2]).reshape(-1, 3)
    lifts = np.outer(member.area(sides) * length, shares).ravel() * density * GRAVITY * member.coefficients.buoyancy
    blur = max(length * abs(axes[2, 2]), float(np.abs(sides.max(axis=0) * axes[:2, 2]).max()) / FIBRES, 1e-6)
    depth = -points[:, 2] / blur
    heave = np.c_[np.zeros((len(points), 2)), np.ones(len(points)), points[:, 1], -points[:, 0], np.zeros(len(points))]
    waterplane = lifts * np.exp(-0.5 * depth**2) / (blur * math.sqrt(2 * math.pi))
    return rigid_body.upright(points, lifts * ndtr(depth)) + Body(stiffness=(heave.T * waterplane) @ heave)


def solid(member: Member, outer: float, inner: float, density: float, high: float = math.inf) -> Body:
    """Return the matter between two offsets from the member's outer face, up to a height. `inner` may be -inf."""
    centres, sides, length = member.strips(-math.inf, high)
    body = Body()
    for offset, sign in ((outer, 1), (inner, -1)):
        section = np.maximum(sides + 2 * offset, 0)
        masses = sign * density * member.area(section) * length
        spread = np.append(masses @ section**2 / (16 if member.is_round else 12), masses.sum() * length**2 / 12)
        body += rigid_body.weights(centres, masses, (member.axes.T * (spread.sum() - spread)) @ member.axes)
    return body


def _waves(points: Array, inertia: Array, faces: Array, depth: float) -> Phasors:
    """`inertia` turns the water's acceleration at each point into a force, and `faces` the height of its pressure."""
    k, z = sea.wave_number(FREQUENCIES, depth)[:, None], points[:, 2]
    near, far = np.exp(k * z), np.exp(-k * (z + 2 * depth))
    head = (near + far) / (1 + np.exp(-2 * k * depth))
    level, upward = (GRAVITY * k * part for part in (1j * head, (far - near) / (1 + np.exp(-2 * k * depth))))
    motion = rigid_body.moves(points)
    by_axis, by_head = inertia @ motion, (faces[:, None] @ motion)[:, 0]
    loads = []
    for along in np.c_[np.cos(HEADINGS), np.sin(HEADINGS)]:
        late = np.exp(-1j * k * (points[:, :2] @ along))
        forward = along[0] * by_axis[:, 0] + along[1] * by_axis[:, 1]
        loads.append((late * level) @ forward + (late * upward) @ by_axis[:, 2] + (late * head) @ by_head)
    return np.array(loads)


def _drag(points: Array, directions: Array, factors: Array) -> Array:
    """Each point's force along its direction is its factor times |v| v."""
    motion = (directions[:, None] @ rigid_body.moves(points))[:, 0]
    return np.asarray((motion.T * factors * LINEAR_DRAG * np.sqrt(motion**2 @ USUAL_SPEEDS**2)) @ motion)


def _morison(member: Member, density: float, depth: float) -> Body:
    centres, sides, length = member.strips(-depth, 0.0)
    if not length:
        return Body()
    c, axes, sides = member.coefficients, member.axes, sides + 2 * member.growth
    facing = axes[1::-1]  # the flow against side A runs along side B
    factors = 0.5 * density * length * sides * c.drag
    damping = sum(_drag(centres, np.broadcast_to(facing[i], centres.shape), factors[:, i]) for i in range(2))
    if member.has_potential:
        return Body(damping=np.asarray(damping))
    widening = (member.sides[1] - member.sides[0]) / member.length
    taper = (sides[:, ::-1] @ widening) * (math.pi / 4 if member.is_round else 1) * length  # the area that a strip adds
    added = (
        density * np.c_[math.pi / 4 * sides**2 * length * c.added, 0.5 * c.axial_added * np.abs(taper) * sides[:, 0]]
    )
    displaced = density * c.pressure * np.outer(member.area(sides) * length, [1, 1, 0])
    directions = np.array([*facing, axes[2]])
    mass, inertia = (directions.T * part[:, None] @ directions for part in (added, added + displaced))
    faces = density * GRAVITY * c.axial_pressure * np.outer(taper, axes[2])
    return Body(
        mass=rigid_body.gather(centres, mass), damping=np.asarray(damping), waves=_waves(centres, inertia, faces, depth)
    )


def _joint(joint: Joint, members: Sequence[Member], density: float, depth: float) -> Body:
    """As in HydroDyn, an end drags with a quarter of the density, and carries a hemisphere of water."""
    dragging, pressed, carried = np.zeros((3, 3))
    for member in members:
        for end, inwards in enumerate((member.axes[2], -member.axes[2])):
            if member.ends[end] == joint:
                area = float(member.area(member.sides[end] + 2 * member.growth))
                dragging += area * inwards
                if not member.has_potential:
                    pressed += area * inwards
                    carried += 2 / 3 * area * math.sqrt(area / math.pi) * inwards
    at, area = np.array([joint.position]), max(float(np.linalg.norm(dragging)), 1e-9)
    mass = density * joint.added * np.outer(carried, carried)[None] / max(float(np.linalg.norm(carried)), 1e-9)
    return Body(
        mass=rigid_body.gather(at, mass),
        damping=_drag(at, dragging[None] / area, np.array([0.25 * density * joint.drag * area])),
        waves=_waves(at, mass, density * GRAVITY * joint.pressure * pressed[None], depth),
    )


def in_water(members: Sequence[Member], density: float, depth: float) -> Body:
    """Return all that the water, the ballast and the growth do to these members. Their walls' mass is left out."""
    body = Body()
    for member in members:
        body += _morison(member, density, depth)
        if not member.has_potential:
            body += _buoyancy(member, density)
        if member.fill_density:
            body += solid(member, -member.wall, -math.inf, member.fill_density, member.fill_level)
        if member.growth:
            body += solid(member, member.growth, 0.0, member.growth_density, 0.0)
    for joint in dict.fromkeys(end for member in members for end in member.ends):
        if -depth < joint.position[2] < 0:
            body += _joint(joint, members, density, depth)
    return body
