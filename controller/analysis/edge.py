"""The factor on a gain at which a loop changes between stable and unstable."""

import math
from collections.abc import Callable, Iterable

REACH = 100.0  # factors are searched from 1 / REACH to REACH
NEUTRAL = 1e-7  # 1/s; slower growth is rounding, as on the pole of an integrator whose gain is zero

Test = Callable[[float], bool]


def first_change(is_stable: Test, stable: bool, trials: Iterable[float], tolerance: float) -> float | None:
    """Walk from a factor of 1, where the loop is `stable` or not, along `trials`, and bisect the first change."""
    near = 1.0
    for far in trials:
        if is_stable(far) != stable:
            while abs(math.log(far / near)) > tolerance:
                middle = math.sqrt(near * far)
                near, far = (middle, far) if is_stable(middle) == stable else (near, middle)
            return math.sqrt(near * far)
        near = far
    return None
