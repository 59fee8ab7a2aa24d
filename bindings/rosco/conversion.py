"""Turns a ROSCO tuning into settings that the tuner holds, and lists what does not carry over."""

import warnings
from pathlib import Path

from rotorloop import laws
from rotorloop.bindings.rosco import estimator, floating, options, ratings, sequences, series, services, speed_loops
from rotorloop.bindings.rosco.discon_file import RoscoFile
from rotorloop.bindings.rosco.findings import Findings
from rotorloop.turbine.turbine import Turbine, machine_of

PARTS = (speed_loops, estimator, floating, options, sequences, series, ratings, services)
NOT_OFFERED = {
    "Echo": "no echo is written; the parameter file shows each value",
    "Ext_Mode DLL_FileName DLL_InFile DLL_ProcName": "calling another library is not offered",
    "PF_Mode PF_Offsets PF_TimeStuck": "a controller does not fake faults here; use simulate --fault",
}
# What the tuner might switch on. Each stays off unless the file asks for it.
NOT_ADDED = {
    **{f"{name}.enabled": False for name in (*laws.BUILT_IN, "lqg", "relief", "faults", "events")},
    "actuator.max_acceleration_deg_s2": 1e6,
    "pitch.unwind_time": 100.0,
    "min_pitch.gust_margin": 100.0,
}


class Conversion(Findings):
    """Without the `turbine`, the estimator keeps the tuner's table, and the deck is taken to have no pitch actuator.

    A value that seems to be in the wrong unit gives a Python warning.
    """

    def __init__(self, path: Path, turbine: Turbine | None = None) -> None:
        super().__init__(RoscoFile(path), machine_of(turbine) if turbine else None)
        self.settings |= NOT_ADDED
        for part in PARTS:
            part.convert(self)
        for names, why in NOT_OFFERED.items():
            if self.file.mode(names.split()[0]):
                self.leave_out(names, why)
        self.list_the_rest()
        for line in self.file.lines:
            if line.name.lower() in self.carried and (doubt := self.file.doubt(line.name)):
                warnings.warn(self.file.about(line.name, f"is unusual: {doubt}"), stacklevel=2)
