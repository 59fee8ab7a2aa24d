"""Sparing individual pitch while it would save nothing.

Under an exponent of 10, a blade's fatigue is that of its highest peaks and deepest troughs. The slow part of the 1p load,
which is mostly shear, takes much travel to remove, and matters only when the mean moment comes near either. In between,
that part of the pitch leaks away. The hub's fatigue comes of faster changes, on which the loops go on acting.
"""

from rotorloop.blocks import coleman
from rotorloop.blocks.declare import Array, channel, parameters, quantity, state
from rotorloop.blocks.jit import kernel
from rotorloop.blocks.scalar import clamp, magnitude

SHARPNESS = 4.0  # the leak is in full from the swing over this inside the bounds


@parameters
class Thrift:
    """Lets the steady part of the 1p pitch leak away while the root moments keep well inside their usual range."""

    enabled: bool = quantity(default=True, doc="Whether to do so")
    rate: float = quantity("1/s", low=0, high=5, doc="Greatest rate of the leak")
    swing: float = quantity("N m", low=1, high=1e12, doc="That range, to either side of the long mean")
    highest: float = quantity("N m", low=1, high=1e12, doc="Its upper end at most")
    mean_time: float = quantity("s", low=1, high=1e4, default=300, doc="Time over which the long mean is taken")
    filter_time: float = quantity("s", low=0.001, high=100, doc="Time constant on the moments' mean and 1p amplitude")


@state
class ThriftState:
    age: float  # of the long mean, which weighs all of a short past alike
    long_mean: float
    mean: float
    cyclic_real: float
    cyclic_imag: float
    ipc_leak: float = channel("1/s", "Rate at which the steady part of the 1p pitch leaks away")


@kernel
def watch(p: Thrift, s: ThriftState, moments: Array, turn: complex, dt: float) -> None:
    s.age = min(s.age + dt, p.mean_time)
    slow = min(dt / s.age, 1.0)
    quick, mean = clamp(dt / p.filter_time, slow, 1.0), coleman.mean(moments)
    cyclic = coleman.phasor(moments) * turn.conjugate()
    s.long_mean += slow * (mean - s.long_mean)
    s.mean += quick * (mean - s.mean)
    s.cyclic_real += quick * (cyclic.real - s.cyclic_real)
    s.cyclic_imag += quick * (cyclic.imag - s.cyclic_imag)
    room = min(p.highest - s.mean, p.swing - abs(s.mean - s.long_mean))
    room -= magnitude(complex(s.cyclic_real, s.cyclic_imag))
    s.ipc_leak = p.rate * clamp(SHARPNESS * room / p.swing, 0.0, 1.0)
