"""Polytopic H-infinity synthesis and its anti-windup compensator, by linear matrix inequalities (Tong, section 5.4).

One Lyapunov function serves every vertex, so the loop stays stable however fast the scheduling wind moves.
"""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from rotorloop.blocks.declare import Array

_STRICT = 1e-6


@dataclass(frozen=True)
class Vertex:
    """dx/dt = a x + b1 w + b2 u, z = c1 x + d11 w + d12 u, y = c2 x + d21 w. Vertices share b2, c2, d12 and d21."""

    a: Array
    b1: Array
    b2: Array
    c1: Array
    c2: Array
    d11: Array
    d12: Array
    d21: Array


@dataclass(frozen=True)
class Law:
    """dx/dt = a x + b y and u = c x, with the vertices along the first axis. `levels` bound the gain from w to z."""

    a: Array
    b: Array
    c: Array
    levels: Array


class InfeasibleError(ValueError):
    """The inequalities have no solution that the solver can find."""


def _minimise(cost: Any, negative: Sequence[Any]) -> None:
    """Each of `negative` is a symmetric matrix, as rows of blocks, that must be negative definite."""
    import cvxpy

    matrices = [cvxpy.bmat(blocks) for blocks in negative]
    holds = [0.5 * (m + m.T) << -_STRICT * np.eye(m.shape[0]) for m in matrices]
    problem = cvxpy.Problem(cvxpy.Minimize(cost), holds)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", UserWarning)  # of an inaccurate solution, which the status tells too
            problem.solve(solver=cvxpy.CLARABEL)
    except cvxpy.SolverError as error:
        raise InfeasibleError(str(error)) from None
    if problem.status not in cvxpy.settings.SOLUTION_PRESENT:
        raise InfeasibleError(f"the inequalities are {problem.status}")


def _bounded_real(a: Any, b: Any, c: Any, d: Array, level: Any) -> list[list[Any]]:
    """The bounded real lemma, for matrices that are already multiplied by the Lyapunov function's."""
    outputs, inputs = d.shape
    return [[a + a.T, b, c.T], [b.T, -level * np.eye(inputs), d.T], [c, d, -level * np.eye(outputs)]]


def synthesise(vertices: Sequence[Vertex], fastest: float) -> Law:
    """Return the law of the least levels (eqs 5.39 to 5.41) whose closed-loop poles are within `fastest` rad/s."""
    import cvxpy

    n, count = len(vertices[0].a), len(vertices)
    x, y = (cvxpy.Variable((n, n), symmetric=True) for _ in range(2))
    levels, unit = cvxpy.Variable(count), np.eye(n)
    lyapunov = cvxpy.bmat([[y, unit], [unit, x]])
    changed, negative = [], []
    for v, level in zip(vertices, levels, strict=True):
        a, b, c = (cvxpy.Variable(shape) for shape in ((n, n), (n, len(v.c2)), (v.b2.shape[1], n)))
        closed = cvxpy.bmat([[v.a @ y + v.b2 @ c, v.a], [a, x @ v.a + b @ v.c2]])
        driven, seen = cvxpy.vstack([v.b1, x @ v.b1 + b @ v.d21]), cvxpy.hstack([v.c1 @ y + v.d12 @ c, v.c1])
        negative.append(_bounded_real(closed, driven, seen, v.d11, level))
        negative.append([[-lyapunov, closed / fastest], [closed.T / fastest, -lyapunov]])
        changed.append((a, b, c))
    # The traces keep the solution away from where I - X Y is singular or huge.
    _minimise(cvxpy.sum(levels) + 1e-4 * cvxpy.trace(x + y), negative)

    left, singular, right = np.linalg.svd(unit - x.value @ y.value)
    from_left, from_right = (left / np.sqrt(singular)).T, right.T / np.sqrt(singular)
    laws = []
    for v, (a, b, c) in zip(vertices, changed, strict=True):
        inner = a.value - (x.value @ v.a + b.value @ v.c2) @ y.value - x.value @ v.b2 @ c.value
        laws.append((from_left @ inner @ from_right, from_left @ b.value, c.value @ from_right))
    every_a, every_b, every_c = (np.array(part) for part in zip(*laws, strict=True))
    return Law(every_a, every_b, every_c, np.asarray(levels.value))


def anti_windup(plants: Sequence[Array], b: Array, c: Array) -> tuple[Array, float]:
    """Return the compensator's state feedback at each vertex, and its level (eq. 5.46). `plants` are stable matrices.

    The level bounds the gain from what saturation cuts to both corrections. Below 1, saturation cannot destabilise.
    """
    import cvxpy

    n = len(b)
    q, level = cvxpy.Variable((n, n), symmetric=True), cvxpy.Variable()
    gains = [cvxpy.Variable((b.shape[1], n)) for _ in plants]
    negative = [
        _bounded_real(a @ q + b @ h, b, cvxpy.vstack([h, c @ q]), np.zeros((2, 1)), level)
        for a, h in zip(plants, gains, strict=True)
    ]
    _minimise(level, [*negative, [[-q]]])
    return np.array([h.value @ np.linalg.inv(q.value) for h in gains]), float(level.value)
