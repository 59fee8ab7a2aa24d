"""The methods that need only the plant's inputs and outputs: direct, SSARX, PARSIM and closed-loop N4SID.

Each estimates, in its own way, the part of the future outputs that the present state explains, free of the feedback.
The shared core takes that part's principal directions as the state, and regresses the model's matrices on it.
"""

from collections.abc import Callable

import numpy as np

from rotorloop.blocks.declare import Array
from rotorloop.identification.model import Fit, Model
from rotorloop.identification.window import Roles, Window, regress, residual, whitener

# Given the window, the roles and the lags of the past, the weighted map from the past to the future.
Projection = Callable[[Window, Roles, int], Array]


def _past(w: Window, roles: Roles, lags: int, now: int = 0) -> Array:
    return w(roles.inputs + roles.outputs, now - lags, now)


def _horizon(w: Window, lags: int) -> int:
    return min(w.future, lags)


def direct(w: Window, roles: Roles, lags: int) -> Array:
    """The Hankel matrix of a long ARX model's predictor, so that the core reduces that model."""
    past, now, width = _past(w, roles, lags), w(roles.outputs), len(roles.inputs + roles.outputs)
    causes = np.vstack([past, w(roles.inputs)]) if roles.at_once else past
    arx = regress(now, causes)
    arx = whitener(now - arx @ causes) @ arx
    hankel = np.zeros((lags, len(now), len(past)))
    for ahead in range(lags):
        hankel[ahead, :, ahead * width :] = arx[:, : len(past) - ahead * width]
    return hankel.reshape(-1, len(past))


def ssarx(w: Window, roles: Roles, lags: int) -> Array:
    """Jansson's: an ARX model removes what future inputs and outputs add, and canonical correlations weigh the rest."""
    past, both = _past(w, roles, lags), roles.inputs + roles.outputs
    arx = regress(w(roles.outputs), past)
    free = [w(roles.outputs, i) - arx[:, len(past) - i * len(both) :] @ w(both, 0, i) for i in range(_horizon(w, lags))]
    return whitener(future := np.vstack(free)) @ regress(future, past)


def parsim(w: Window, roles: Roles, lags: int) -> Array:
    """Qin and Ljung's: each step ahead is regressed on the past, the inputs before it, and the innovations so far."""
    past, horizon, m = _past(w, roles, lags), _horizon(w, lags), len(roles.inputs)
    known, maps, free = past, [], []
    is_input = np.r_[np.zeros(len(past), bool), np.tile(np.arange(m + len(roles.outputs)) < m, horizon)]
    for i in range(horizon):
        output, driving = w(roles.outputs, i), is_input[: len(known)]
        weights = regress(output, known)
        maps.append(weights[:, : len(past)])
        free.append(output - weights[:, driving] @ known[driving])
        known = np.vstack([known, w(roles.inputs, i), output - weights @ known])
    return whitener(np.vstack(free)) @ np.vstack(maps)


def n4sid(w: Window, roles: Roles, lags: int) -> Array:
    """Van Overschee and De Moor's: an oblique projection along the future inputs, less the controller's share in them.

    The controller's pulse response, which the method takes as known, comes from an ARX model of the inputs.
    """
    past, horizon, m, both = _past(w, roles, lags), _horizon(w, lags), len(roles.inputs), roles.inputs + roles.outputs
    law = regress(w(roles.inputs), np.vstack([past, w(roles.outputs)]))
    direct_term, law = law[:, len(past) :], law[:, : len(past)].reshape(m, lags, len(both))[:, ::-1]
    shares: list[Array] = []
    for i in range(horizon):
        earlier = (law[:, j] @ np.vstack([shares[i - 1 - j], w(roles.outputs, i - 1 - j)]) for j in range(i))
        shares.append(sum(earlier, direct_term @ w(roles.outputs, i)))
    external, future = w(roles.inputs, 0, horizon) - np.vstack(shares), w(roles.outputs, 0, horizon)
    weights = regress(future, np.vstack([past, external]))
    return whitener(future - weights[:, len(past) :] @ external) @ weights[:, : len(past)]


def models(projection: Projection, w: Window, roles: Roles, lags: int) -> Callable[[int], Fit]:
    """Return the function that gives the model of each order."""
    past, inputs, outputs = _past(w, roles, lags), w(roles.inputs), w(roles.outputs)
    weighted = projection(w, roles, lags)
    directions, sizes, _ = np.linalg.svd(weighted @ past, full_matrices=False)
    to_state = directions.T @ weighted / sizes[:, None]

    def of_order(order: int) -> Fit:
        state, following = to_state[:order] @ past, to_state[:order] @ _past(w, roles, lags, 1)
        n, m = len(state), len(inputs)
        causes = np.vstack([state, inputs]) if roles.at_once else state
        seen = np.pad(regress(outputs, causes), ((0, 0), (0, n + m - len(causes))))
        moved = regress(following, np.vstack([state, inputs, residual(outputs, causes)]))
        model = Model(moved[:, :n], moved[:, n : n + m], seen[:, :n], seen[:, n:], moved[:, n + m :])
        return Fit(model, model, roles)

    return of_order
