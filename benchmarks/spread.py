"""A figure over several seeds and winds, as docs/papers.md gives it."""

import numpy as np
from numpy.typing import ArrayLike


def spread(values: ArrayLike, form: str = ".2f", unit: str = "") -> str:
    """Return the mean and the range, such as "57% (24% to 64%)" for the form ".0%", or "1.6 s (1.2 to 2.4)".

    The range is left out where its ends read the same.
    """
    found = np.asarray(values, float)
    if not found.size or not np.isfinite(found).all():
        raise ValueError(f"a mean and range need finite values, and at least one: {found}")
    mean, least, most = (format(value, form) for value in (found.mean(), found.min(), found.max()))
    text = f"{mean} {unit}".rstrip()
    return text if least == most else f"{text} ({least} to {most})"
