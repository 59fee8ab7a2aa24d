"""A checked set of parameters."""

import warnings
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, Self

import numpy as np

from rotorloop import files, notices
from rotorloop.files import InputError, StrPath
from rotorloop.parameters import reader, source, writer
from rotorloop.parameters.schema import DOCUMENT, FORMAT, Value, spell


def read_assignment(text: str) -> dict[str, Value]:
    """Read one `section.key=value`, checked as far as it can be without the other keys."""
    try:
        values = reader.parse(text.encode(errors="replace"), whole_file=False).values
    except reader.ParseError as error:
        raise InputError(error.cause) from None
    if len(values) != 1:
        raise InputError(f"expected one section.key=value, not {text!r}")
    return values


def check_each(changes: Mapping[str, object]) -> dict[str, Value]:
    checked: dict[str, Value] = {}
    for name, value in changes.items():
        checked |= read_assignment(f"{name} = {spell(value)}")
    return checked


class Parameters(Mapping[str, Any]):
    """The content of a parameter file: a read-only mapping from `"section.key"` to a value in the file's unit.

    Every instance has passed the checks of the library. Bad input raises `InputError`.
    """

    def __init__(self, values: Mapping[str, object], notes: Sequence[str] = ()) -> None:
        """Take the values of a whole file. `notes` become comments at its top."""
        given = {"format": FORMAT, "end.complete": True} | check_each(values)
        try:
            self._values = reader.parse(writer.render(given, ()).encode()).values
        except reader.ParseError as error:
            raise InputError(error.cause) from None
        self.notes = tuple(notes)
        self._source: source.Source | None = None

    @classmethod
    def load(cls, path: StrPath) -> Self:
        """Read a parameter file."""
        loaded = cls.__new__(cls)
        try:
            parsed = reader.parse(data := files.read_bytes(Path(path), reader.LARGEST_FILE))
        except reader.ParseError as error:
            raise InputError(f"{path}, {error}") from None
        for name in parsed.unset_laws:
            unset = notices.FOR_EACH_LAW[notices.LAW_UNSET]
            warnings.warn(f"{path}: {unset.text.format(name=name)}. {unset.remedy}", stacklevel=1)
        loaded._values, loaded.notes = parsed.values, ()
        loaded._source = source.find(text := files.decode(data), Path(path))
        if source.has_failed(text):
            warnings.warn(f"{path}: this tuning failed; its head says why", stacklevel=1)
        return loaded

    def save(self, path: StrPath) -> None:
        """Write a commented parameter file, whole or not at all."""
        files.write_text(path, writer.render(self._values, [*self.notes, *source.record(self._source, Path(path))]))

    def replace(self, changes: Mapping[str, object]) -> Self:
        """Return a copy with some values changed. Nothing is retuned, so the tuner's notes are dropped."""
        changed = type(self)(self._values | check_each(changes))
        changed._source = self._source
        return changed

    def __getitem__(self, name: str) -> Any:
        return self._values[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._values)

    def __len__(self) -> int:
        return len(self._values)

    def __repr__(self) -> str:
        return f"<Parameters for {self['turbine.rated_power'] / 1e6:g} MW, {len(self)} keys>"


def with_source(parameters: Parameters, tuned_for: source.Source) -> Parameters:
    parameters._source = tuned_for
    return parameters


def recorded_source(parameters: Parameters) -> source.Source | None:
    return parameters._source


def settings_record(parameters: Parameters) -> Any:
    """Return a fresh copy of the SI record that the kernels take. The laws' parameters lie behind it."""
    document = reader.parse(writer.render(parameters, ()).encode()).document
    return np.frombuffer(bytearray(document), DOCUMENT, 1)[0]["settings"]
