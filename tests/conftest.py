import os

import pytest

from rotorloop import Turbine, tune
from rotorloop.bindings import library as own_library
from tests import programs, support

SLOWEST = ("test_docs.py", "test_search.py", "test_openfast.py", "test_options_in_openfast.py", "test_examples.py")


@pytest.fixture(scope="session")
def turbine():
    return Turbine.nrel5mw()


@pytest.fixture(scope="session")
def tuned(turbine):
    """As `rotorloop.tune` gives it. Other tests take the design alone, from `tuning.tuner`, which is quicker."""
    return tune(turbine, trial=False)


@pytest.fixture(scope="session")
def unwatched(tuned):
    """Without the detectors, for made-up signals that do not answer the demands."""
    return tuned.replace({"faults.enabled": False})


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


@pytest.fixture(scope="session")
def openfast_4():
    return programs.openfast("4.1.2") or pytest.skip("OpenFAST 4.1.2 is not installed; see `make openfast`")


@pytest.fixture
def elsewhere(tmp_path, monkeypatch):
    """For a program that leaves files where it is run."""
    monkeypatch.chdir(tmp_path)


def pytest_addoption(parser):
    parser.addoption("--no-skips", action="store_true", help="fail a test that would be skipped")


def pytest_configure():
    if program := programs.openfast("5.0.0"):  # and with it TurbSim
        os.environ["PATH"] = f"{program.parent}{os.pathsep}{os.environ['PATH']}"


def pytest_collection_modifyitems(items):
    """The slowest files begin, so that no worker ends long after the others."""
    items.sort(key=lambda item: item.path.name not in SLOWEST)


def pytest_runtest_setup(item):
    if item.get_closest_marker("openfast") and not programs.openfast("5.0.0"):
        pytest.skip("OpenFAST 5.0.0 is not installed; see `make openfast`")


def _fail_if_skipped(config, report):
    if report.skipped and config.getoption("--no-skips"):
        report.outcome, report.longrepr = "failed", f"--no-skips: {report.longrepr}"
    return report


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item):
    return _fail_if_skipped(item.config, (yield))


@pytest.hookimpl(wrapper=True)
def pytest_make_collect_report(collector):
    return _fail_if_skipped(collector.config, (yield))
