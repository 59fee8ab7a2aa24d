"""A wind-turbine controller for Python and, as a DISCON library, for OpenFAST and Bladed.

The names in `__all__` are the public interface, with `rotorloop.law` and the blocks that laws.md lists.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from rotorloop.bindings.controller import Controller
    from rotorloop.bindings.hosts.builtin import simulate
    from rotorloop.bindings.library.adding import add_law
    from rotorloop.bindings.trial.tuning import tune
    from rotorloop.files import InputError
    from rotorloop.parameters.values import Parameters
    from rotorloop.turbine.turbine import Turbine

__all__ = ["Controller", "InputError", "Parameters", "Turbine", "add_law", "simulate", "tune"]

# Imported on first use, so that the command line starts without Numba and SciPy.
_HOMES = {
    "Controller": "bindings.controller",
    "InputError": "files",
    "Parameters": "parameters.values",
    "Turbine": "turbine.turbine",
    "add_law": "bindings.library.adding",
    "simulate": "bindings.hosts.builtin",
    "tune": "bindings.trial.tuning",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'rotorloop' has no attribute {name!r}")
    return getattr(import_module(f"rotorloop.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return list(__all__)
