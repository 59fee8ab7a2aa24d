"""Balanced truncation of a stable linear system, real or complex."""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import matrix_balance, solve_continuous_lyapunov

Matrix = NDArray[Any]


def rescaled(a: Matrix, b: Matrix, c: Matrix) -> tuple[Matrix, Matrix, Matrix]:
    """Return the same system with states of like size. In SI, rounding would swamp the small ones."""
    even, (size, _) = matrix_balance(a, permute=False, separate=True)
    return even, b / size[:, None], c * size


def _gramian_root(a: Matrix, b: Matrix) -> Matrix:
    gramian = solve_continuous_lyapunov(a.astype(np.result_type(a, b)), -b @ b.conj().T)
    values, vectors = np.linalg.eigh(0.5 * (gramian + gramian.conj().T))
    return np.asarray(vectors * np.sqrt(np.maximum(values, 0)))


def balanced(a: Matrix, b: Matrix, c: Matrix, order: int) -> tuple[Matrix, Matrix, Matrix]:
    """Keep the `order` states that the inputs reach and the outputs show the most."""
    reach, sight = _gramian_root(a, b), _gramian_root(a.conj().T, c.conj().T)
    left, hankel, right = np.linalg.svd(sight.conj().T @ reach)
    scale = hankel[:order] ** -0.5
    down, up = (sight @ left[:, :order] * scale).conj().T, reach @ right[:order].conj().T * scale
    return down @ a @ up, down @ b, c @ up
