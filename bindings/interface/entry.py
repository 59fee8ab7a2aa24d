"""The kernels of the library as one function that Python calls."""

from rotorloop.bindings.interface import exchange
from rotorloop.bindings.interface.exchange import Swap
from rotorloop.blocks.jit import cached_kernel
from rotorloop.records import Settings, State
from rotorloop.stages.user_laws import Hooks


@cached_kernel
def call(p: Settings, s: State, swap: Swap, hooks: Hooks, first: bool) -> None:
    if first:
        exchange.start(p, s, swap, hooks)
    exchange.step(p, s, swap, hooks)
