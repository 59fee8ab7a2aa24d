"""The NREL 5 MW land-based turbine, from the figures of Jonkman, Butterfield, Musial and Scott, "Definition of a 5-MW
Reference Wind Turbine for Offshore System Development", and of the model that NREL published with it.

The tables are coarser than theirs: a dozen structural stations, and polars at a few angles with a flat plate beyond.
"""

import math

import numpy as np
from numpy.polynomial import Polynomial

from rotorloop.blocks.declare import Array
from rotorloop.turbine.blade import Beam, Planform, make_blade
from rotorloop.turbine.machine import DriveTrain, Machine, Nacelle
from rotorloop.turbine.tower import Column

RATED_POWER, RATED_RPM = 5e6, 12.1
BLADE_MASS = 17740.0

# fmt: off
_ATTACK = [-20, -15, -10, -5, 0, 4, 6, 8, 10, 12, 15, 20, 25, 30]
_LIFT = {
    "DU40":   [-0.68, -0.53, -0.31, -0.07, 0.14, 0.71, 0.97, 1.19, 1.37, 1.47, 1.61, 1.78, 1.87, 1.90],
    "DU35":   [-0.69, -0.58, -0.48, -0.36, 0.20, 0.74, 1.01, 1.26, 1.48, 1.64, 1.69, 1.56, 1.55, 1.52],
    "DU30":   [-1.01, -1.27, -0.85, -0.38, 0.29, 0.82, 1.07, 1.30, 1.46, 1.55, 1.33, 1.40, 1.35, 1.26],
    "DU25":   [-0.82, -0.93, -0.83, -0.22, 0.44, 0.95, 1.16, 1.34, 1.44, 1.28, 1.27, 1.35, 1.22, 1.08],
    "DU21":   [-0.87, -1.03, -0.83, -0.11, 0.52, 1.00, 1.19, 1.36, 1.36, 1.27, 1.27, 1.31, 1.14, 0.96],
    "NACA64": [-0.96, -1.10, -0.71, -0.15, 0.44, 0.90, 1.10, 1.26, 1.38, 1.43, 1.44, 1.43, 1.17, 0.93],
}
_DRAG_COUNTS = {  # in units of 1e-4
    "DU40":   [1860, 1180, 930, 550, 113, 119, 135, 198, 390, 820, 1850, 4000, 6140, 8440],
    "DU35":   [2010, 1150, 530, 220,  94, 105, 110, 120, 156, 270,  980, 3090, 4990, 6980],
    "DU30":   [2390, 1600, 720,  97,  87,  95, 101, 125, 192, 370, 1240, 2690, 4200, 5840],
    "DU25":   [2240, 1020, 290,  73,  65,  73,  99, 153, 262, 600, 1220, 2280, 3680, 5150],
    "DU21":   [1980,  690, 290,  69,  57,  71, 113, 147, 255, 470,  990, 1990, 3370, 4810],
    "NACA64": [1790,  540, 111,  79,  52,  54,  91, 124, 150, 610, 1290, 2380, 3380, 4290],
}
_CYLINDER_DRAG = {"root": 0.5, "neck": 0.35}
_NODES = [  # radius (m), twist (deg), chord (m), airfoil
    (2.87, 13.308, 3.542, "root"), (5.60, 13.308, 3.854, "root"), (8.33, 13.308, 4.167, "neck"),
    (11.75, 13.308, 4.557, "DU40"), (15.85, 11.480, 4.652, "DU35"), (19.95, 10.162, 4.458, "DU35"),
    (24.05, 9.011, 4.249, "DU30"), (28.15, 7.795, 4.007, "DU25"), (32.25, 6.544, 3.748, "DU25"),
    (36.35, 5.361, 3.502, "DU21"), (40.45, 4.188, 3.256, "DU21"), (44.55, 3.125, 3.010, "NACA64"),
    (48.65, 2.319, 2.764, "NACA64"), (52.75, 1.526, 2.518, "NACA64"), (56.17, 0.863, 2.313, "NACA64"),
    (58.90, 0.370, 2.086, "NACA64"), (61.63, 0.106, 1.419, "NACA64"),
]
_STATIONS = np.array([  # fraction, twist (deg), mass (kg/m), flap and edge stiffness (1e6 N m^2)
    (0.000, 13.3, 740, 18100, 18100), (0.045, 13.3, 740, 16200, 19600), (0.090, 13.3, 430, 6800, 9700),
    (0.166, 13.3, 410, 4600, 7100), (0.231, 11.6, 355, 2570, 5200), (0.328, 9.7, 330, 1830, 4240),
    (0.426, 7.9, 295, 1100, 3450), (0.524, 6.1, 253, 535, 2550), (0.621, 4.4, 200, 239, 1580),
    (0.719, 2.9, 154, 107, 1020), (0.816, 1.7, 107, 61, 520), (0.914, 0.6, 73, 30, 305),
    (0.985, 0.1, 42, 4.6, 64), (1.000, 0.0, 10, 0.2, 5),
])
_FLAP_SHAPE = [0.0622, 1.7254, -3.2452, 4.7131, -2.2555]
_EDGE_SHAPE = [0.3627, 2.5337, -3.5772, 2.376, -0.6952]
# fmt: on


def _polar(name: str) -> Array:
    if name in _CYLINDER_DRAG:
        return np.array([[-math.pi, 0, _CYLINDER_DRAG[name]], [math.pi, 0, _CYLINDER_DRAG[name]]])
    plate = np.radians([*range(-180, -30, 15), *range(45, 181, 15)])
    rows = np.r_[
        np.c_[plate, 0.9 * np.sin(2 * plate), 0.02 + 1.5 * np.sin(plate) ** 2],
        np.c_[np.radians(_ATTACK), _LIFT[name], 1e-4 * np.array(_DRAG_COUNTS[name])],
    ]
    return np.asarray(rows[np.argsort(rows[:, 0])])


def _column() -> Column:
    """A steel tube that tapers from 6 m to 3.87 m, with walls 30% thicker than DOWEC's and 8500 kg/m^3 for fittings."""
    fraction = np.linspace(0, 1, 11, dtype=float)
    outer, wall = np.interp(fraction, [0, 1], [6.0, 3.87]), 1.3 * np.interp(fraction, [0, 1], [0.027, 0.019])
    inner = outer - 2 * wall
    mass, stiffness = 8500 * math.pi / 4 * (outer**2 - inner**2), 210e9 * math.pi / 64 * (outer**4 - inner**4)
    shapes = [Polynomial([0, 0, 1.0]), Polynomial([0, 0, 0, 1.0]), Polynomial([0, 0, 0, 0, 1.0])]
    return Column(87.6, fraction, mass, stiffness, shapes, [1.0] * len(shapes), damping=0.01)


def machine() -> Machine:
    root, tip = 1.5, 63.0
    radius, twist, chord = np.array([node[:3] for node in _NODES]).T
    planform = Planform(radius - root, chord, np.radians(twist), [_polar(node[3]) for node in _NODES], 0 * radius)
    fraction, structural_twist, mass, flap, edge = _STATIONS.T
    beam = Beam(
        fraction,
        np.radians(structural_twist),
        mass * BLADE_MASS / (np.trapezoid(mass, fraction) * (tip - root)),
        stiffness=(1e6 * flap, 1e6 * edge),
        shapes=(Polynomial([0, 0, *_FLAP_SHAPE]), Polynomial([0, 0, *_EDGE_SHAPE])),
        damping=(0.00477, 0.00477),
    )
    return Machine(
        blade=make_blade(root, tip, planform, beam),
        cone=math.radians(-2.5),
        flexible_edge=True,
        drive_train=DriveTrain(97.0, 534.116, 115926.0, 867.637e6, 6.215e6, 1.0, 0.944, 28116.2),
        nacelle=Nacelle(240e3, 1.9, 1.75, 56780.0, -5.0191, 1.96256, math.radians(5), 2607890.0, 9.02832e9),
        tower_top=87.6,
        shadow_radius=2.47,
        passing_radius=2.67,
        columns=(_column(), _column()),
        foundations=(None, None),
        air_density=1.225,
        start_speed=RATED_RPM * math.pi / 30,
    )
