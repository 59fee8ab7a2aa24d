"""A checked set of parameters."""

import copy
import warnings
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, Self

import numpy as np

from rotorloop import file_kinds, files, notices
from rotorloop.files import InputError, StrPath
from rotorloop.parameters import reader, source, stamps, writer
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
    if not isinstance(changes, Mapping):
        raise InputError(f'values are given as a mapping, such as {{"section.key": value}}, not as {changes!r:.60}')
    checked: dict[str, Value] = {}
    for name, value in changes.items():
        checked |= read_assignment(f"{name} = {spell(value)}")
    return checked


def _whole(values: Mapping[str, Value]) -> dict[str, Value]:
    try:
        return reader.parse(writer.render(values, ()).encode()).values
    except reader.ParseError as error:
        raise InputError(error.cause) from None


class Parameters(Mapping[str, Any]):
    """The content of a parameter file: a read-only mapping from `"section.key"` to a value in the file's unit.

    Every instance has passed the checks of the library. Bad input raises `InputError`.
    """

    def __init__(self, values: Mapping[str, object], notes: Sequence[str] = ()) -> None:
        """Take the values of a whole file. `notes` become comments at its top."""
        if not isinstance(values, Mapping):
            raise InputError(f"Parameters takes a mapping, not {values!r:.60}; read a file with Parameters.load(path)")
        self._values = _whole({"format": FORMAT, "end.complete": True} | check_each(values))
        self.notes = tuple(notes)
        self._source: source.Source | None = None
        self._stamps: stamps.Stamps | None = None
        self._name = "the parameters"

    @classmethod
    def load(cls, path: StrPath) -> Self:
        """Read a parameter file."""
        loaded = cls.__new__(cls)
        with file_kinds.expecting(files.as_path(path, "a parameter file"), file_kinds.PARAMETERS):
            try:
                parsed = reader.parse(data := files.read_bytes(Path(path), reader.LARGEST_FILE))
            except reader.ParseError as error:
                raise InputError(f"{path}, {error}") from None
        for name in parsed.unset_laws:
            unset = notices.FOR_EACH_LAW[notices.LAW_UNSET]
            warnings.warn(f"{path}: {unset.text.format(name=name)}. {unset.remedy}", stacklevel=1)
        loaded._values, loaded.notes = parsed.values, ()
        loaded._source = source.find(text := files.decode(data), Path(path))
        loaded._stamps, loaded._name = stamps.find(text), str(path)
        if source.has_failed(text):
            warnings.warn(f"{path}: this tuning failed; its head says why", stacklevel=1)
        return loaded

    def save(self, path: StrPath) -> None:
        """Write a commented parameter file, whole or not at all. No file of another kind is replaced."""
        target = files.as_path(path, "a parameter file")
        if target.is_file() and target.stat().st_size and file_kinds.of(target) != file_kinds.PARAMETERS:
            raise InputError(f"{path}: exists, and is not a parameter file; choose another name, or delete it")
        notes = [*self.notes, *source.record(self._source, target)]
        files.write_text(path, writer.render(self._values, notes, stamps.lines(self._stamps) if self._stamps else ()))

    def replace(self, changes: Mapping[str, object]) -> Self:
        """Return a copy with some values changed. Nothing is retuned, so the tuner's notes are dropped."""
        changed = copy.copy(self)
        changed._values, changed.notes = _whole(self._values | check_each(changes)), ()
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
    """Mark them as tuned, just as they are."""
    parameters._source, parameters._stamps = tuned_for, stamps.of(parameters)
    return parameters


def edited_keys(parameters: Parameters) -> list[str] | None:
    """Return the keys that differ from what was tuned, or None where that is not on record."""
    return stamps.edited(parameters, parameters._stamps) if parameters._stamps else None


def name_of(parameters: Parameters) -> str:
    return parameters._name


def recorded_source(parameters: Parameters) -> source.Source | None:
    return parameters._source


def settings_record(parameters: Parameters) -> Any:
    """Return a fresh copy of the SI record that the kernels take. The laws' parameters lie behind it."""
    document = reader.parse(writer.render(parameters, ()).encode()).document
    return np.frombuffer(bytearray(document), DOCUMENT, 1)[0]["settings"]
