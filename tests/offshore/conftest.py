import pytest

from rotorloop.tuning.tuner import tune


@pytest.fixture(scope="session")
def previewing(turbine, tuned):
    """The default tuning, with the LPV law and a lidar tuned on top of it."""
    kept = {key: value for key, value in tuned.items() if key.partition(".")[0] not in ("lpv", "lidar")}
    return tune(turbine, kept | {"lpv.enabled": True, "lidar.enabled": True})
