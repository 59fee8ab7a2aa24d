"""H-infinity loop shaping (McFarlane and Glover), and with it the law for a hydrostatic line (Tong, section 5.3)."""

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy.linalg import solve_continuous_are

from rotorloop.linear.system import Response, System, series, transfer
from rotorloop.turbine.hydrostatic import Circuit

SLACK = 1.1  # over the least level, where the central law becomes singular
THESIS_BANDWIDTH = 18.6  # rad/s; the thesis's loop is 930 / (s (s + 50))
CORNER, ROLL_OFF = 50 / THESIS_BANDWIDTH, 8.0  # over the bandwidth; the second pole keeps the line's waves out


def robustify(shaped: System) -> tuple[System, float]:
    """Return the law, in positive feedback, that best stabilises a strictly proper plant, and its level (eq. 5.27).

    The loop stays stable under any change of the plant's normalised coprime factors that is smaller than 1 / level.
    """
    a, b, c = shaped.a, shaped.b, shaped.c
    x = solve_continuous_are(a, b, c.T @ c, np.eye(b.shape[1]))
    z = solve_continuous_are(a.T, c.T, b @ b.T, np.eye(len(c)))
    level = SLACK * math.sqrt(1 + np.linalg.eigvals(x @ z).real.max())
    gain = level**2 * np.linalg.solve((1 - level**2) * np.eye(len(a)) + z @ x, z @ c.T)
    return System(a - b @ b.T @ x + gain @ c, gain, b.T @ x, shaped.d.T, shaped.outputs, shaped.inputs), level


@dataclass(frozen=True)
class PressureLaw:
    """From excess pressure to displacement: integral / s + direct + Re sum residue s / (s - pole)."""

    integral: float
    direct: float
    poles: Response
    residues: Response
    level: float

    def system(self) -> System:
        size = len(self.poles)
        a = np.zeros((2 * size + 1,) * 2)
        a[1:, 1:] = np.kron(np.eye(2), np.diag(self.poles.real)) + np.kron([[0, -1], [1, 0]], np.diag(self.poles.imag))
        b, weights = np.r_[np.ones(1 + size), np.zeros(size)], self.residues * self.poles
        c, d = np.r_[self.integral, weights.real, -weights.imag], self.direct + self.residues.real.sum()
        return System(a, b[:, None], c[None], np.array([[d]]), ("pump_pressure",), ("displacement_demand",))


def delayed(system: System, signal: str, delay: float) -> System:
    """Put Pade's first approximation of a delay before an input."""
    return series(transfer([-delay / 2, 1], [delay / 2, 1], signal, signal), system) if delay else system


def pressure_law(circuit: Circuit, bandwidth: float, delay: float) -> PressureLaw:
    """Shape the loop on the line without its waves, whose inverse is the pre-compensator.

    The rotor takes no part, since the controller feeds the pump's flow forward. Time is scaled by the bandwidth.
    """
    shape = np.poly([0, -CORNER, -ROLL_OFF]) / (CORNER * ROLL_OFF)
    robust, level = robustify(delayed(transfer([1], shape.tolist(), "u", "y"), "u", delay * bandwidth))
    inverse = np.polymul([circuit.motor_time * bandwidth, 1], [circuit.capacity * bandwidth / circuit.leakage, 1])
    law = series(robust, transfer(inverse.tolist(), shape.tolist(), "u", "u"))
    law = replace(law, c=-law.c * circuit.leakage / circuit.motor_speed)

    poles, vectors = np.linalg.eig(law.a.astype(complex))
    weights = (law.c @ vectors)[0] * np.linalg.solve(vectors, law.b)[:, 0]
    origin, real = np.abs(poles) < 1e-9, np.abs(poles.imag) < 1e-9
    kept = ~origin & (real | (poles.imag > 0))
    residues = weights[kept] / poles[kept] * np.where(real[kept], 1, 2)
    poles = bandwidth * np.where(real, poles.real, poles)[kept]
    return PressureLaw(
        float(weights[origin].real.sum()) * bandwidth, -float(residues.real.sum()), poles, residues, level
    )
