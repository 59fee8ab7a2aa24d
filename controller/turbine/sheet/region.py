"""Where in its Cp table a turbine runs: around the peak, and along the line of rated power up to cut-out."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.interpolate import RectBivariateSpline

from rotorloop.blocks.declare import Array
from rotorloop.files import InputError
from rotorloop.turbine.cp_table import LEAST_PEAK, CpTable
from rotorloop.turbine.sheet.keys import Sheet

CUT_OUT = 25.0
GUST = 1.15  # over cut-out
LEAST_REACH = 1.4  # the wind, over rated, up to which a table must give rated power
PEAK_PITCHES = math.radians(7.5)  # above the least pitch, in which the tuner looks for the peak
BAND = math.radians(3)  # to either side of the steady pitch
PEAK_WEIGHT, FRINGE_WEIGHT = 5.0, 0.3
MOST_CELLS = 130


class Peak(NamedTuple):
    ratio: float
    pitch: float
    power: float


class Crossing(NamedTuple):
    """On this row of the table, the power falls through rated between `column` and the next."""

    row: int
    column: int
    pitch: float


class Cells(NamedTuple):
    rows: NDArray[np.intp]
    columns: NDArray[np.intp]
    weight: Array


class Summit(NamedTuple):
    ratio: Array
    pitch: Array
    power: Array


@dataclass(frozen=True)
class Region:
    sheet: Sheet
    table: CpTable

    def refuse(self, cause: str) -> InputError:
        return self.sheet.error("cp_table", f"{self.sheet.cp_table.name} {cause}")

    @cached_property
    def _spline(self) -> RectBivariateSpline:
        return RectBivariateSpline(self.table.ratio, self.table.pitch, self.table.power)

    def power_at(self, ratio: ArrayLike, pitch: ArrayLike) -> Array:
        return np.asarray(self._spline.ev(np.asarray(ratio, float), np.asarray(pitch, float)))

    def peak_from(self, least_pitch: float) -> Peak:
        table = self.table
        row = int(np.argmax(table.power.max(axis=1)))
        ratios = np.linspace(max(0.7 * table.ratio[row], table.ratio[0]), min(1.3 * table.ratio[row], table.ratio[-1]))
        pitches = np.arange(max(least_pitch, table.pitch[0]), table.pitch[-1], math.radians(0.25))
        power = self.power_at(ratios[:, None], pitches)
        down, across = np.unravel_index(np.argmax(power), power.shape)
        return Peak(float(ratios[down]), float(pitches[across]), float(power[down, across]))

    @cached_property
    def peak(self) -> Peak:
        """The best that the actuator's range allows."""
        return self.peak_from(self.sheet.least_pitch)

    @property
    def rated_wind(self) -> float:
        """A little low, since a rotor at rated speed is off its peak."""
        return float((self.sheet.rated_flux / self.peak.power) ** (1 / 3))

    @property
    def cut_out(self) -> float:
        return self.sheet.cut_out_wind_m_s or CUT_OUT

    def wind_of(self, row: int) -> float:
        """At rated speed."""
        return self.sheet.tip_speed / max(float(self.table.ratio[row]), 1e-3)

    @cached_property
    def rated_line(self) -> list[Crossing]:
        """From the highest wind to the lowest."""
        table, line = self.table, []
        for row, power in enumerate(table.power):
            needed = self.sheet.rated_flux / self.wind_of(row) ** 3
            if self.wind_of(row) > GUST * max(self.cut_out, CUT_OUT) or power.max() <= needed or power[-1] > needed:
                continue
            column = int(np.flatnonzero(power > needed)[-1])
            pitch = float(np.interp(-needed, -power[column : column + 2], table.pitch[column : column + 2]))
            if pitch > self.peak.pitch:
                line.append(Crossing(row, column, pitch))
        return line

    @property
    def reach(self) -> float:
        """The highest wind for which the table gives the pitch of rated power."""
        return self.wind_of(self.rated_line[0].row) if self.rated_line else 0.0

    @cached_property
    def is_known(self) -> NDArray[np.bool_]:
        """Many programs write 0, or some other floor, in place of a negative Cp."""
        power = self.table.power
        floor = power == power.min()
        return np.asarray((power != 0) & ~(floor & (floor.sum() > 2)))

    @cached_property
    def cells(self) -> Cells:
        """The table's own cells, since interpolation would ring where the table is coarse or has a floor."""
        table, peak, line = self.table, self.peak, self.rated_line
        ratio, pitch = np.meshgrid(table.ratio, table.pitch, indexing="ij")
        line_ratios = [*(table.ratio[crossing.row] for crossing in line), table.ratio[line[-1].row + 1]]
        steady = np.interp(ratio, line_ratios, [*(crossing.pitch for crossing in line), peak.pitch])
        band = np.maximum(BAND, 1.01 * np.gradient(table.pitch))
        shaved = np.where(ratio > 0.8 * line_ratios[-1], peak.pitch + 2.5 * BAND, -math.inf)
        runs = (pitch >= steady - band) & (pitch <= np.maximum(steady + band, shaved))
        runs &= (ratio >= line_ratios[0]) & (ratio <= 1.4 * max(peak.ratio, line_ratios[-1]))
        runs &= (pitch >= self.sheet.least_pitch - 0.5 * band) & self.is_known

        nearness = np.exp(-(((ratio / peak.ratio - 1) / 0.2) ** 2) - ((pitch - peak.pitch) / BAND) ** 2)
        is_fringe = ratio > 1.25 * max(peak.ratio, line_ratios[-1])
        weight = np.where(is_fringe, FRINGE_WEIGHT, 1.0) + (PEAK_WEIGHT - 1) * nearness
        rows, columns = np.nonzero(runs)
        if len(rows) > MOST_CELLS:  # every n-th cell could line up in a few columns
            kept = np.random.default_rng(0).choice(len(rows), MOST_CELLS, replace=False)
            rows, columns = rows[kept], columns[kept]
        return Cells(rows, columns, weight[rows, columns])

    @property
    def summit(self) -> Summit:
        """Points close around the peak, which may lie between the cells of a coarse table."""
        table, peak = self.table, self.peak
        ratios = np.clip(peak.ratio * np.array([0.93, 1, 1.07]), table.ratio[0], table.ratio[-1])
        pitches = np.clip(peak.pitch + np.radians([-0.75, 0, 0.75]), table.pitch[0], table.pitch[-1])
        ratio, pitch = (axis.ravel() for axis in np.meshgrid(ratios, pitches))
        return Summit(ratio, pitch, self.power_at(ratio, pitch))

    def check(self) -> None:
        """Refuse a table that does not cover where this turbine runs."""
        sheet, table = self.sheet, self.table
        best = table.pitch[np.argmax(table.power.max(axis=0))]
        if table.pitch[-1] - max(best, sheet.least_pitch) < 2 * BAND:
            raise self.refuse(f"ends at {math.degrees(table.pitch[-1]):g} degrees; the pitch must rise towards feather")
        if not table.ratio[0] < table.ratio[np.argmax(table.power.max(axis=1))] < table.ratio[-1]:
            raise self.refuse("has its highest Cp at its first or last tip-speed ratio; it must reach past the peak")
        if self.peak.pitch > sheet.least_pitch + PEAK_PITCHES:
            cause = (
                f"Cp peaks at {math.degrees(self.peak.pitch):.1f} degrees, so the least pitch must be nearer to that"
            )
            raise sheet.error("min_pitch_deg", f"{cause}; or is the table transposed?")
        if self.peak.power < LEAST_PEAK:
            raise sheet.error("min_pitch_deg", f"from there on, the table's Cp stays below {LEAST_PEAK}")
        if sheet.cut_out_wind_m_s and sheet.cut_out_wind_m_s <= self.rated_wind:
            raise sheet.error("cut_out_wind_m_s", f"it must be above the rated wind of {self.rated_wind:.1f} m/s")
        if sheet.cut_in_wind_m_s and sheet.cut_in_wind_m_s >= self.rated_wind:
            raise sheet.error("cut_in_wind_m_s", f"it must be below the rated wind of {self.rated_wind:.1f} m/s")
        needed = min(LEAST_REACH * self.rated_wind, 0.9 * self.cut_out)
        if len(self.rated_line) < 2 or self.reach < needed:
            raise self.refuse(
                f"must show the pitch that gives rated power up to {needed:.0f} m/s at least: extend it to more pitch, "
                f"and to a tip-speed ratio of {sheet.tip_speed / self.cut_out:.1f}, in steps of 1 or less"
            )
        if self.rated_line[-1].row == len(table.ratio) - 1:
            raise self.refuse(f"must reach a tip-speed ratio of {sheet.tip_speed / self.rated_wind:.1f}, at rated wind")
