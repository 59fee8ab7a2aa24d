import pytest

from rotorloop.bindings.cli.main import main


@pytest.fixture(scope="session")
def stock_file(decks):
    return decks / "NREL-5MW" / "DISCON.IN"


@pytest.fixture(scope="session")
def converted_file(stock_file, tmp_path_factory):
    path = tmp_path_factory.mktemp("converted") / "stock.toml"
    assert main(["tune", "nrel5mw", "--from-rosco", str(stock_file), "-o", str(path), "--no-trial"]) == 0
    return path
