"""The stiffness of MoorDyn lines that each run from an anchor to a fairlead, as elastic catenaries."""

import math
import re
from dataclasses import dataclass

import numpy as np
from scipy.optimize import root
from scipy.spatial.transform import Rotation

from rotorloop.blocks.declare import Array
from rotorloop.turbine.deck_file import DeckFile, words
from rotorloop.turbine.tower import GRAVITY

MOST_LINES = 50
_FAIRLEADS, _ANCHORS = ("vessel", "coupled"), ("fixed", "fix", "anchor")
_STEPS = np.array([0.1, 0.1, 0.1, 1e-3, 1e-3, 1e-3])


@dataclass(frozen=True)
class Line:
    anchor: Array
    fairlead: Array
    length: float
    weight: float  # in water, for each metre
    rigidity: float

    def reach(self, horizontal: float, vertical: float) -> tuple[float, float]:
        """Return the fairlead's distance and height from the anchor under these pulls. The seabed has no friction."""
        w, hanging = self.weight, min(vertical / self.weight, self.length)
        top, bottom = vertical / horizontal, (vertical - w * hanging) / horizontal
        distance = self.length - hanging + horizontal / w * (math.asinh(top) - math.asinh(bottom))
        height = horizontal / w * (math.hypot(1, top) - math.hypot(1, bottom))
        stretch = horizontal * self.length / self.rigidity, (vertical - 0.5 * w * hanging) * hanging / self.rigidity
        return distance + stretch[0], height + stretch[1]

    def pull(self, fairlead: Array) -> Array:
        span = fairlead - self.anchor
        wanted, scale = np.array([math.hypot(*span[:2]), span[2]]), self.weight * self.length

        def miss(logarithms: Array) -> Array:
            return np.asarray(self.reach(*scale * np.exp(np.clip(logarithms, -20, 20))) - wanted)

        for guess in (-1.0, -3.0, 2.0, 5.0):
            found = root(miss, np.full(2, guess), tol=1e-12).x
            if np.abs(miss(found)).max() < 1e-6:
                horizontal, vertical = scale * np.exp(found)
                return -np.append(horizontal * span[:2] / max(wanted[0], 1e-6), vertical)
        raise NotImplementedError("a mooring line is no catenary")


def _table(file: DeckFile, title: str, width: int) -> list[tuple[int, list[str]]]:
    """Return the rows under a dashed title, past the headings and units, up to the next title."""
    titles = [i for i, line in enumerate(file.lines) if line.lstrip().startswith("---")]
    for start, end in zip(titles, [*titles[1:], len(file.lines)], strict=True):
        if re.fullmatch(title, file.lines[start].strip("- \t\r"), re.IGNORECASE):
            rows = [(i, row) for i in range(start + 3, end) if (row := words(file.lines[i].split("#")[0]))]
            if 0 < len(rows) <= 2 * MOST_LINES and all(len(row) >= width for _, row in rows):
                return rows
    raise NotImplementedError(f"{file.path.name} is not in the format of MoorDyn 2")


def read_lines(file: DeckFile, density: float) -> list[Line]:
    """Raises NotImplementedError for any other mooring."""

    def numbers(index: int, row: list[str]) -> list[float]:
        return [file.to_number(index, word, "this row") for word in row]

    kinds = {row[0].lower(): numbers(i, row[1:4]) for i, row in _table(file, "line (types|dictionary)", 4)}
    points = {row[0]: (row[1].lower(), np.array(numbers(i, row[2:5]))) for i, row in _table(file, "points?.*", 5)}
    lines = []
    for index, row in _table(file, "lines|line (properties|list)", 5):
        ends = [points[end] for end in row[2:4] if end in points]
        anchors, fairleads = ([at for kind, at in ends if kind in wanted] for wanted in (_ANCHORS, _FAIRLEADS))
        if row[1].lower() not in kinds or not (anchors and fairleads):
            raise NotImplementedError(f"line {row[0]} of {file.path.name} does not join an anchor to the platform")
        (diameter, mass, rigidity), (length,) = kinds[row[1].lower()], numbers(index, row[4:5])
        weight = GRAVITY * (mass - density * math.pi / 4 * diameter**2)
        if not min(weight, rigidity, length) > 0:
            raise NotImplementedError(f"line {row[0]} of {file.path.name} does not hang")
        lines.append(Line(anchors[0], fairleads[0], length, weight, rigidity))
    return lines


def stiffness(lines: list[Line]) -> Array:
    """Return the 6 x 6 stiffness about the platform's origin, at rest."""

    def load(motion: Array) -> Array:
        arms = Rotation.from_rotvec(motion[3:]).apply([line.fairlead for line in lines])
        pulls = np.array([line.pull(arm + motion[:3]) for line, arm in zip(lines, arms, strict=True)])
        return np.append(pulls.sum(axis=0), np.cross(arms, pulls).sum(axis=0))

    matrix = np.array([load(-move) - load(move) for move in np.diag(_STEPS)]).T / (2 * _STEPS)
    return np.asarray(0.5 * (matrix + matrix.T))
