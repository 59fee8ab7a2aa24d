"""What a plant of two inputs and two outputs can and cannot do (Lemmer et al., section 4). Scale it first."""

import numpy as np
from scipy.linalg import eigvals, matrix_balance

from rotorloop.blocks.declare import Array
from rotorloop.linear.system import Response, System


def singular_values(gains: Response) -> Array:
    """Return the strongest and the weakest gain at each frequency, which is the first axis."""
    return np.asarray(np.linalg.svd(gains, compute_uv=False))


def relative_gains(gains: Response) -> Response:
    return np.asarray(gains * np.linalg.inv(gains).transpose(0, 2, 1))


def disturbance_condition(gains: Response, disturbance: Response) -> Array:
    """Return 1 where a disturbance acts along the strongest direction, and the condition number along the weakest.

    It is NaN where there is no disturbance.
    """
    size = np.linalg.norm(disturbance, axis=1)
    needed = np.linalg.norm(np.linalg.solve(gains, disturbance[..., None])[..., 0], axis=1)
    return np.asarray(singular_values(gains)[:, 0] * needed / np.where(size > 0, size, np.nan))


def right_half_plane_zeros(system: System, inputs: tuple[str, ...], outputs: tuple[str, ...], limit: float) -> Response:
    """Return one of each pair of transmission zeros up to `limit` rad/s, slowest first."""
    columns, rows = [system.inputs.index(n) for n in inputs], [system.outputs.index(n) for n in outputs]
    pencil = np.block([[system.a, system.b[:, columns]], [system.c[rows], system.d[np.ix_(rows, columns)]]])
    states = np.diag(np.arange(len(pencil)) < len(system.a)).astype(float)
    with np.errstate(all="ignore"):
        zeros = np.asarray(eigvals(matrix_balance(pencil, permute=False)[0], states), complex)
    zeros = zeros[np.isfinite(zeros)]
    zeros = zeros[(zeros.real > 1e-6) & (zeros.imag >= 0) & (np.abs(zeros) < limit)]
    return np.asarray(zeros[np.argsort(np.abs(zeros))])
