"""The built-in laws. Each is one file, with its step, its linear model and its tuning."""

from importlib import import_module

_NAMES = (  # in the order in which they run, and are tuned
    "drive_train_damper",
    "side_damper",
    "fore_aft_damper",
    "floating",
    "idle_damper",
    "wake_mixing",
    "balancing",
    "cyclic_damper",
)
BUILT_IN = {name: import_module(f"{__name__}.{name}") for name in _NAMES}
