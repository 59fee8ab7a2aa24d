"""The methods that need the test signals as well: indirect, joint input-output, and instrumental variables."""

from collections.abc import Callable

import numpy as np

from rotorloop.blocks.declare import Array
from rotorloop.identification import subspace
from rotorloop.identification.model import Fit, Model
from rotorloop.identification.window import Roles, Window, regress
from rotorloop.linear.system import diagonal

REFINEMENTS = 3


def _opened(a: Array, b: Array, inputs: tuple[Array, Array], outputs: tuple[Array, Array]) -> Model:
    """Given a closed loop from the test signals, with (c, d) for the plant's inputs and outputs, return the plant."""
    back = np.linalg.pinv(inputs[1])
    b, d = b @ back, outputs[1] @ back
    return Model(a - b @ inputs[0], b, outputs[0] - d @ inputs[0], d, np.zeros((len(a), len(d))))


def joint(w: Window, roles: Roles, lags: int) -> Callable[[int], Fit]:
    """Model the way from the test signals to inputs and outputs together, and divide the one by the other."""
    loop, m = Roles(roles.tests, roles.inputs + roles.outputs, at_once=True), len(roles.inputs)
    loops = subspace.models(subspace.direct, w, loop, lags)

    def of_order(order: int) -> Fit:
        t = loops(order).plant
        return Fit(_opened(t.a, t.b, (t.c[:m], t.d[:m]), (t.c[m:], t.d[m:])), t, loop)

    return of_order


def indirect(w: Window, roles: Roles, lags: int) -> Callable[[int], Fit]:
    """Model the way from the test signals to the outputs, and take the controller out, as the log shows it."""
    loop, m = Roles(roles.tests, roles.outputs), len(roles.tests)
    loops = subspace.models(subspace.direct, w, loop, lags)
    laws = subspace.models(subspace.direct, w, Roles(roles.tests + roles.outputs, roles.inputs, at_once=True), lags)

    def of_order(order: int) -> Fit:
        t, law = loops(order).plant, laws(order).plant
        a = diagonal([t.a, law.a])
        a[len(t.a) :, : len(t.a)] = law.b[:, m:] @ t.c
        inputs = np.hstack([law.d[:, m:] @ t.c, law.c]), law.d[:, :m]
        outputs = np.pad(t.c, ((0, 0), (0, len(law.a)))), t.d
        return Fit(_opened(a, np.vstack([t.b, law.b[:, :m]]), inputs, outputs), t, loop)

    return of_order


def _realised(equations: list[Array]) -> Model:
    """Each equation has a row for each lag from 1: the weight of its own output, then those of the inputs."""
    k, c = diagonal([e[:, :1] for e in equations]), diagonal([np.eye(1, len(e)) for e in equations])
    b = np.vstack([e[:, 1:] for e in equations])
    return Model(diagonal([np.eye(len(e), k=1) for e in equations]) + k @ c, b, c, np.zeros((len(c), b.shape[1])), k)


def instrumental(w: Window, roles: Roles, lags: int) -> Callable[[int], Fit]:
    """Fit a difference equation to each output, with the test signals as instruments. `order` is each one's.

    The equation is then filtered so that its error is white, and fitted again, which comes near the best instruments.
    """
    basis = np.linalg.qr(w(roles.tests, -w.past, 1).T)[0]
    signals = [np.array([w((output, *roles.inputs), -lag) for lag in range(w.past + 1)]) for output in roles.outputs]

    def equation(rows: Array, order: int) -> tuple[Array, Array]:
        length, projected = min(lags, w.past - order) + 1, rows @ basis
        whitening = np.eye(length)[0]
        for _ in range(1 + REFINEMENTS):
            filtered = np.array([np.tensordot(whitening, projected[i : i + length], 1) for i in range(order + 1)])
            weights = regress(filtered[0, :1], np.vstack(list(filtered[1:]))).reshape(order, -1)
            errors = np.array([rows[i, 0] - np.tensordot(weights, rows[i + 1 : i + 1 + order]) for i in range(length)])
            whitening = np.r_[1, -regress(errors[:1], errors[1:])[0]]
        sides = np.vstack([-np.eye(1, weights.shape[1]), weights])
        return weights, np.array([np.convolve(whitening, side) for side in sides.T]).T[1:]

    def of_order(order: int) -> Fit:
        plain, whitened = zip(*(equation(rows, min(order, w.past // 2)) for rows in signals), strict=True)
        return Fit(_realised(list(plain)), _realised(list(whitened)), Roles(roles.inputs, roles.outputs))

    return of_order
