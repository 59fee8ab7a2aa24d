import math

import numpy as np
import pytest

from rotorloop import InputError, simulate
from rotorloop.turbine import bem
from tests import rosco
from tests.support import MACHINE, ROSCO_LIBRARY, between, harmonic, reference_turbine, run_in, wind_history


@pytest.mark.parametrize("wind", [7, 18])
def test_it_settles_where_the_steady_bem_does(tuned, wind):
    run = run_in(tuned.replace({"ipc.harmonics": []}), wind_history([0], [wind], shear=0), 150)
    speed, pitch = between(run, "RotSpeed", 110).mean() * math.pi / 30, between(run, "BldPitch1", 110).mean()
    flow = bem.solve(MACHINE, wind, speed, math.radians(pitch))
    assert between(run, "RotTorq", 110).mean() * 1e3 == pytest.approx(flow.torque, rel=0.025)
    assert between(run, "RotThrust", 110).mean() * 1e3 == pytest.approx(flow.thrust, rel=0.025)


def test_gravity_bends_each_blade_in_plane_once_a_revolution(tuned):
    run = run_in(tuned, wind_history([0], [7], shear=0), 100)
    assert harmonic(run, "RootMxc1", 1, 60) == pytest.approx(363231 * 9.807e-3, rel=0.06)  # Jonkman's first mass moment


def test_it_drives_rosco_to_the_fatigue_that_openfast_gives(decks, tmp_path):
    """OpenFAST 5.0.0 gives 6523 kN m for this tuning at 16 m/s, class B."""
    file = rosco.write_tuning(tmp_path / "DISCON.IN", harmonics=0)
    run = simulate(file, library=ROSCO_LIBRARY, turbine=reference_turbine("5mw"), turbulence="B")
    assert run.figures["power_mean"] == pytest.approx(5000, rel=0.01)
    assert run.figures["blade_del"] == pytest.approx(6523, rel=0.15)


@pytest.mark.parametrize("bad", [{"wind": np.nan}, {"seconds": 1e9}, {"seed": -1}, {"library": __file__}, {"dt": 1}])
def test_bad_arguments_are_refused(tuned, bad):
    with pytest.raises(InputError):
        simulate(tuned, **bad)


def test_a_file_for_another_turbine_is_refused(tuned):
    with pytest.raises(InputError, match="--turbine"):
        simulate(tuned.replace({"turbine.rotor_radius": 120}))
