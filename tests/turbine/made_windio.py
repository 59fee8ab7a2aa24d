"""A made-up windIO turbine whose blades, tower, pile and spar are uniform, so that their modes have closed forms."""

import math

import numpy as np
import yaml

HUB_RADIUS, BLADE_LENGTH, BLADE_MASS, FLAP_STIFFNESS, EDGE_STIFFNESS = 1.5, 50.0, 150.0, 2e9, 6e9
HEIGHT, DIAMETER, WALL, YOUNG, SHEAR, STEEL, OUTFITTING = 80.0, 5.0, 0.03, 210e9, 80e9, 7850.0, 1.1
HUB_MASS, NACELLE_MASS = 3e4, 2e5
DEPTH, DRAUGHT, SPAR_DIAMETER, BALLAST_DENSITY, BALLAST_HEIGHT = 25.0, 100.0, 10.0, 4000.0, 10.0
ATTACK = [-180.0, -90.0, -12.0, 0.0, 12.0, 90.0, 180.0]
LIFT, DRAG = [0.0, 0.0, -0.9, 0.4, 1.6, 0.0, 0.0], [0.05, 1.5, 0.02, 0.007, 0.015, 1.5, 0.05]


def line(first, last=None):
    return {"grid": [0.0, 1.0], "values": [first, first if last is None else last]}


def axis(first, last):
    return {"x": line(0.0), "y": line(0.0), "z": line(first, last)}


def layers():
    return [{"name": "wall", "material": "steel", "thickness": line(WALL)}]


def tube(base, top):
    return {
        "reference_axis": axis(base, top),
        "outer_shape": {"outer_diameter": line(DIAMETER), "cd": line(0.5)},
        "structure": {"outfitting_factor": OUTFITTING, "layers": layers()},
    }


def reynolds_set(reynolds, scale):
    tables = {"cl": [scale * lift for lift in LIFT], "cd": list(DRAG), "cm": [0.0] * len(ATTACK)}
    return {"re": reynolds} | {name: {"grid": list(ATTACK), "values": values} for name, values in tables.items()}


def airfoil(name, thickness, scale):
    polars = [{"configuration": "default", "re_sets": [reynolds_set(5e6, scale)]}]
    return {"name": name, "rthick": thickness, "polars": polars}


def blade():
    grid = np.linspace(0, 1, 6).tolist()
    stiffness = {"K33": 1e9, "K44": EDGE_STIFFNESS, "K55": FLAP_STIFFNESS, "K66": 1e8}
    return {
        "reference_axis": axis(0.0, BLADE_LENGTH),
        "outer_shape": {
            "chord": line(4.0, 1.0),
            "twist": {"grid": grid, "values": [14.0, 10.0, 5.0, 2.0, 0.5, 0.0]},
            "section_offset_y": line(1.0, 0.3),
            "rthick": line(0.4, 0.2),
            "airfoils": [
                {"name": name, "spanwise_position": at, "configuration": ["default"], "weight": [1.0]}
                for name, at in (("thick", 0.0), ("thin", 1.0))
            ],
        },
        "structure": {
            "elastic_properties": {
                "stiffness_matrix": {"grid": [0.0, 1.0]} | {name: [value] * 2 for name, value in stiffness.items()},
                "inertia_matrix": {"grid": [0.0, 1.0], "mass": [BLADE_MASS] * 2},
                "structural_damping": {"mu": [0.0, 0.0, 0.0, 0.001, 0.002, 0.0]},
            }
        },
    }


def body(mass, inertia):
    return {"mass": mass, "inertia": [inertia, inertia, inertia, 0.0, 0.0, 0.0], "location": [0.0, 0.0, 0.0]}


def on_land():
    return {
        "windIO_version": "2.0",
        "name": "made up",
        "assembly": {"turbine_class": "II", "turbulence_class": "a", "rated_power": 3e6, "cut_out_wind_speed": 23.0},
        "components": {
            "blade": blade(),
            "hub": {
                "diameter": 2 * HUB_RADIUS,
                "cone_angle": 3.0,
                "cd": 0.5,
                "elastic_properties": body(HUB_MASS, 5e4),
            },
            "drivetrain": {
                "outer_shape": {"uptilt": 5.0, "distance_tt_hub": 2.0, "overhang": 4.0},
                "gearbox": {
                    "gear_ratio": 90.0,
                    "efficiency": 0.97,
                    "elastic_properties": {"torsional_stiffness": 4e8, "torsional_damping": 2e6},
                },
                "generator": {
                    "rpm_efficiency": {"grid": [0.0, 1.0], "values": [0.9, 0.96]},
                    "elastic_properties": body(1e4, 300.0),
                },
                "elastic_properties": body(NACELLE_MASS, 1e6),
            },
            "tower": tube(0.0, HEIGHT),
        },
        "airfoils": [airfoil("thick", 0.4, 0.5), airfoil("thin", 0.2, 1.0)],
        "materials": [
            {"name": "steel", "orth": 0, "rho": STEEL, "E": YOUNG, "G": SHEAR, "nu": 0.3},
            {"name": "ore", "orth": 0, "rho": BALLAST_DENSITY, "E": 1e9, "nu": 0.3},
        ],
        "control": {"rated_rotor_speed": 14.0, "max_pitch_rate": 8.0, "pitch_actuator_frequency": 3 * math.pi},
    }


def on_a_pile():
    turbine = on_land()
    turbine["components"] |= {"tower": tube(10.0, HEIGHT), "monopile": tube(-DEPTH - 20, 10.0)}
    return turbine | {"environment": {"water_depth": DEPTH}}


def on_a_spar():
    """Its three light lines hang from the still water level."""
    turbine, bore = on_land(), math.pi / 4 * (SPAR_DIAMETER - 2 * WALL) ** 2
    ballast = [
        {"variable_flag": False, "material": "ore", "volume": bore * BALLAST_HEIGHT, "grid": [0.0, 0.1]},
        {"variable_flag": True, "grid": [0.1, 0.9]},
    ]
    spar = {
        "name": "spar",
        "joint1": "keel",
        "joint2": "deck",
        "outer_shape": {"shape": "circular", "outer_diameter": line(SPAR_DIAMETER)},
        "structure": {"layers": layers(), "ballast": ballast},
        "axial_joints": [{"name": "fairlead", "grid": DRAUGHT / (DRAUGHT + 10)}],
    }
    joints = [
        {"name": "keel", "location": [0.0, 0.0, -DRAUGHT]},
        {"name": "deck", "location": [0.0, 0.0, DRAUGHT + 10], "relative": "keel", "transition": True},
        *({"name": f"anchor{i}", "location": [600.0, 120.0 * i, -200.0], "cylindrical": True} for i in range(3)),
    ]
    mooring = {
        "nodes": [
            {"name": "top", "node_type": "vessel", "joint": "fairlead"},
            *({"name": f"foot{i}", "node_type": "fixed", "joint": f"anchor{i}"} for i in range(3)),
        ],
        "lines": [
            {"name": f"line{i}", "node1": f"foot{i}", "node2": "top", "line_type": "chain", "unstretched_length": 680.0}
            for i in range(3)
        ],
        "line_types": [{"name": "chain", "type": "chain", "diameter": 0.02}],
    }
    platform = {"joints": joints, "members": [spar]}
    turbine["components"] |= {"tower": tube(10.0, HEIGHT), "floating_platform": platform, "mooring": mooring}
    return turbine


def _first_tube(component):
    shape = {"outer_diameter": component["outer_shape"]["outer_diameter"], "drag_coefficient": line(0.5)}
    parts = {"outer_shape_bem": shape, "internal_structure_2d_fem": component["structure"]}
    return {name: part | {"reference_axis": component["reference_axis"]} for name, part in parts.items()}


def _in_radians(table, key):
    return table | {key: np.radians(table[key]).tolist()}


def in_version_1():
    """The turbine on land, with a direct drive."""
    new = on_land()
    shape, own_axis = new["components"]["blade"]["outer_shape"], {"reference_axis": axis(0.0, BLADE_LENGTH)}
    twist, upper = _in_radians(shape["twist"], "values"), np.triu_indices(6)
    diagonals = {
        "stiff_matrix": [1e8, 1e8, 1e9, EDGE_STIFFNESS, FLAP_STIFFNESS, 1e8],
        "inertia_matrix": [BLADE_MASS] * 6,
    }
    matrices = {name: line(*[np.diag(diagonal)[upper].tolist()] * 2) for name, diagonal in diagonals.items()}
    positions = {"grid": [0.0, 1.0], "labels": ["thick", "thin"]}
    planform = {"chord": shape["chord"], "twist": twist, "pitch_axis": line(0.3), "airfoil_position": positions}
    airfoils = []
    for one in new["airfoils"]:
        tables = one["polars"][0]["re_sets"][0]
        polar = {f"c_{letter}": _in_radians(tables[f"c{letter}"], "grid") for letter in "ldm"}
        airfoils.append({"name": one["name"], "relative_thickness": one["rthick"], "polars": [polar | {"re": 5e6}]})
    drive = {"uptilt": math.radians(5), "distance_tt_hub": 2.0, "overhang": 4.0, "gear_ratio": 1.0}
    components = {
        "blade": {
            "outer_shape_bem": planform | own_axis,
            "internal_structure_2d_fem": {"webs": [], "layers": []} | own_axis,
            "elastic_properties_mb": {"six_x_six": matrices | {"twist": twist} | own_axis},
        },
        "hub": {
            "diameter": 2 * HUB_RADIUS,
            "cone_angle": math.radians(3),
            "drag_coefficient": 0.5,
            "elastic_properties_mb": {"system_mass": HUB_MASS, "system_inertia": [5e4] * 3},
        },
        "nacelle": {
            "drivetrain": drive | {"generator_rpm_efficiency_user": {"grid": [0.0, 28.0], "values": [0.9, 0.96]}},
            "elastic_properties_mb": {"system_mass": NACELLE_MASS, "system_center_mass": [0.0, 0.0, 0.0]},
        },
        "tower": _first_tube(new["components"]["tower"]),
    }
    control = {
        "supervisory": {"Vin": 4.0, "Vout": 23.0, "maxTS": 14 * math.pi / 30 * (HUB_RADIUS + BLADE_LENGTH)},
        "torque": {"VS_minspd": 5 * math.pi / 30, "VS_maxspd": 15 * math.pi / 30},
        "pitch": {"min_pitch": math.radians(-1), "max_pitch": math.radians(88), "max_pitch_rate": math.radians(8)},
    }
    kept = {key: new[key] for key in ("name", "assembly", "materials")}
    return kept | {"components": components, "airfoils": airfoils, "control": control}


def place(turbine, dotted):
    """Return the container and the key that a path such as `airfoils.0.name` ends in."""
    *parents, last = (int(key) if key.isdigit() else key for key in dotted.split("."))
    for key in parents:
        turbine = turbine[key]
    return turbine, last


def write(folder, turbine=None, changes=None):
    """A change to None removes the key."""
    turbine = turbine or on_land()
    for dotted, value in (changes or {}).items():
        container, key = place(turbine, dotted)
        container[key] = value
        if value is None:
            del container[key]
    path = folder / "turbine.yaml"
    path.write_text(yaml.safe_dump(turbine, default_flow_style=None, sort_keys=False))
    return path
