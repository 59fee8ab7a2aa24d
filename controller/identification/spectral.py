"""The spectral estimate (Kanev et al., section 15.2.1), by Welch's method over every stretch."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.signal.windows import hann

from rotorloop.blocks.declare import Array
from rotorloop.identification.record import Record
from rotorloop.identification.window import Roles
from rotorloop.linear.system import Response

LEAST_AVERAGES, LONGEST = 20, 1024


@dataclass(frozen=True)
class Spectra:
    """`cross[k, i, j]` is the mean of signal i times the conjugate of signal j, at frequency k in rad/s.

    A white noise has its variance at every frequency.
    """

    frequency: Array
    cross: Response
    averages: int

    def power(self, column: int) -> Array:
        return np.asarray(self.cross[:, column, column].real)

    def _block(self, rows: tuple[int, ...], columns: tuple[int, ...]) -> Response:
        return self.cross[:, list(rows)][:, :, list(columns)]

    def response(self, roles: Roles) -> Response:
        """Return the transfer matrix. Without test signals, feedback draws it towards the controller's inverse."""
        sources = roles.tests or roles.inputs
        return np.asarray(self._block(roles.outputs, sources) @ np.linalg.pinv(self._block(roles.inputs, sources)))

    def coherence(self, column: int, sources: tuple[int, ...]) -> Array:
        """Return the share of a signal's power that the sources explain together."""
        row = self._block((column,), sources)
        explained = row @ np.linalg.pinv(self._block(sources, sources), hermitian=True) @ row.conj().transpose(0, 2, 1)
        return np.asarray(explained[:, 0, 0].real / np.maximum(self.power(column), 1e-300))


def spectra(record: Record) -> Spectra:
    """The pieces are as long as still gives enough averages."""
    lengths = [len(stretch) for stretch in record.stretches]
    size = LONGEST
    while size > 16 and sum(max(2 * length // size - 1, 0) for length in lengths) < LEAST_AVERAGES:
        size //= 2
    cross, count = np.zeros((size // 2 + 1, len(record.names), len(record.names)), complex), 0
    for stretch in record.stretches:
        if len(stretch) >= size:
            pieces = sliding_window_view(stretch, size, axis=0)[:: size // 2]
            lines = np.fft.rfft((pieces - pieces.mean(axis=2, keepdims=True)) * hann(size, sym=False)).T
            cross, count = cross + lines @ lines.conj().transpose(0, 2, 1), count + len(pieces)
    frequency = 2 * math.pi * np.arange(1, size // 2) / (size * record.step)
    return Spectra(frequency, np.asarray(cross[1:-1] / (max(count, 1) * size * 3 / 8), complex), count)
