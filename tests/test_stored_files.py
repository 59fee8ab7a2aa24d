"""Files that an earlier release stored. They are never regenerated: a new format adds new ones."""

import tomllib

import numpy as np

from rotorloop import Parameters, simulate
from rotorloop.bindings import avrswap
from rotorloop.bindings.hosts.discon import Discon
from tests.support import DATA, DEMANDS, play, trace


def test_a_parameter_file_of_format_1_opens_whole_and_runs():
    stored = tomllib.loads((DATA / "format1.toml").read_text())
    parameters = Parameters.load(DATA / "format1.toml")
    for section in stored.keys() - {"format", "end"}:
        for key, value in stored[section].items():
            np.testing.assert_array_equal(parameters[f"{section}.{key}"], value)
    assert abs(simulate(parameters, wind=16, turbulence="B", seconds=200).figures["power_mean"] - 5000) < 25


def test_a_checkpoint_of_format_1_continues_its_run(library):
    rows, path = trace(1100), DATA / "format1.chkp"
    with Discon(library, DATA / "format1.toml", path) as host:
        unbroken = play(host, rows)[0][1000:, DEMANDS]
    rows[999, avrswap.STATUS] = -9
    with Discon(library, path, path) as host:
        left, messages = play(host, rows[999:])
    assert messages == []
    np.testing.assert_allclose(left[1:, DEMANDS], unbroken, rtol=1e-3, atol=1e-4)
