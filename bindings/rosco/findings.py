"""The account of a conversion. Each key of the file is carried over, does nothing in ROSCO, or is listed."""

import numpy as np

from rotorloop.bindings.rosco import keys
from rotorloop.bindings.rosco.discon_file import RoscoFile
from rotorloop.files import InputError
from rotorloop.parameters.values import check_each
from rotorloop.turbine.machine import Machine


class Findings:
    """What carries over from a file, and what does not. Each of `left_out` begins with its keys and a colon."""

    def __init__(self, file: RoscoFile, machine: Machine | None) -> None:
        self.file, self.machine = file, machine
        self.settings: dict[str, object] = {}
        self.left_out: list[str] = []
        self.carried: set[str] = set()

    def carry(self, *sources: str) -> None:
        """Count these keys as carried over."""
        self.carried |= {source.lower() for source in sources}

    def put(self, key: str, value: object, *sources: str) -> None:
        """Hold a value, which the keys `sources` give. An error is laid at the first."""
        try:
            self.settings |= check_each({key: value.tolist() if isinstance(value, np.ndarray) else value})
        except InputError as error:
            doubt = self.file.doubt(sources[0])
            raise self.file.error(sources[0], f"does not convert: {error}{'. ' * bool(doubt)}{doubt}") from None
        self.carry(*sources)

    def copy(self, key: str, source: str, factor: float = 1.0) -> None:
        self.put(key, self.file.number(source) * factor, source)

    def time_constant(self, key: str, source: str) -> None:
        """Hold the inverse of a filter's corner."""
        self.put(key, 1 / self.file.positive(source), source)

    def leave_out(self, sources: str, why: str) -> None:
        """List those of the keys that the file has, or else all."""
        names = [name for name in sources.split() if self.file.has(name)] or sources.split()
        self.left_out.append(f"{', '.join(names)}: {why}.")

    @property
    def listed(self) -> set[str]:
        return {name.lower() for text in self.left_out for name in text.partition(":")[0].split(", ")}

    def list_the_rest(self) -> None:
        f = self.file
        known = self.carried | self.listed | keys.idle(f.mode)
        if rest := [line.name for line in f.lines if line is f.line(line.name) and line.name.lower() not in known]:
            self.leave_out(" ".join(rest), f"nothing here stands for {'it' if len(rest) == 1 else 'them'}")
        for line in f.lines:
            if line.values.split() != (first := f.line(line.name)).values.split():
                self.leave_out(line.name, f"line {line.number} gives it again; as in ROSCO, line {first.number} holds")
