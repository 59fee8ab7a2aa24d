import shutil

import pytest

from rotorloop import Turbine, tune
from rotorloop.bindings import library as own_library
from tests import support


@pytest.fixture(scope="session")
def turbine():
    return Turbine.nrel5mw()


@pytest.fixture(scope="session")
def tuned(turbine):
    return tune(turbine)


@pytest.fixture(scope="session")
def tuned_file(tuned, tmp_path_factory):
    path = tmp_path_factory.mktemp("tuned") / "nrel5mw.toml"
    tuned.save(path)
    return path


@pytest.fixture(scope="session")
def library():
    return own_library.cached()


@pytest.fixture(scope="session")
def decks():
    if not support.ROSCO_DECKS:
        pytest.skip("the rosco package is not installed")
    return support.ROSCO_DECKS


def pytest_runtest_setup(item):
    if item.get_closest_marker("openfast") and not shutil.which("openfast"):
        pytest.skip("openfast is not on PATH")
