"""Adding a user's law to this process."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Self

from rotorloop import notices
from rotorloop.bindings.interface.channels import CHANNELS
from rotorloop.bindings.library import law_code
from rotorloop.blocks.biquad import Biquad
from rotorloop.blocks.declare import members, offsets_of
from rotorloop.blocks.lag import Lag
from rotorloop.files import InputError, StrPath
from rotorloop.law_files import added, reading
from rotorloop.law_files.reading import LawFile, error_at, line_of
from rotorloop.parameters.schema import KEYS, SECTIONS
from rotorloop.stages.user_laws import MOST_FILTERS

MOST_CHANNELS = 300  # that OpenFAST takes


class AddedLaw:
    """A law that this process has. `name` is its section. The end of a `with` block removes it."""

    def __init__(self, law: LawFile) -> None:
        self._law, self.name = law, law.name

    def remove(self) -> None:
        added.become([law for law in added.LAWS if law is not self._law])

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *raised: object) -> None:
        self.remove()


def _check_room(law: LawFile, others: Sequence[LawFile]) -> None:
    if twin := next((other for other in others if other.name == law.name), None):
        raise InputError(f"{law.path}: {twin.path} is added already, and a section can have only one law")
    if law.name in {*SECTIONS, "format", "settings"} - {other.name for other in added.LAWS}:
        raise InputError(f"{law.path}: [{law.name}] is one of the controller's own sections; rename the file")
    if len(others) >= notices.MOST_LAWS:
        raise InputError(f"{law.path}: at most {notices.MOST_LAWS} laws can be added")
    if any(len(offsets_of(kind, law.state)) > MOST_FILTERS for kind in (Lag, Biquad)):
        raise error_at(law.path, line_of(law.text, "State", ""), f"at most {MOST_FILTERS} filters of a kind fit")


def _check_tables(law: LawFile) -> None:
    for name, count in Counter(channel.name for channel in CHANNELS).items():
        if count > 1:
            line = line_of(law.text, "State", name.rstrip("_0123456789"))
            raise error_at(law.path, line, f"there is a channel {name} already; rename this one")
    if len(CHANNELS) > MOST_CHANNELS:
        raise InputError(f"{law.path}: makes {len(CHANNELS)} log channels in all, but a host takes {MOST_CHANNELS}")
    keys = [name + member.suffix for name, member in members(law.parameters).items()]
    for key, (name, member) in zip(keys, members(law.parameters).items(), strict=True):
        line = line_of(law.text, "Parameters", name)
        if keys.count(key) > 1:
            raise error_at(law.path, line, f"two parameters have the key {key}, which ends in the unit")
        for other in filter(None, (member.below, *member.like)):
            if (other if "." in other else f"{law.name}.{other}") not in KEYS:
                raise error_at(law.path, line, f"{name} refers to {other}, which is no key")


def add_law(path: StrPath, *, compiled: bool = True) -> AddedLaw:
    """Add the law in a Python file to `tune`, `Parameters`, `simulate` and each `Controller` that is made from now on.

    Adding a file again reads it anew. A law runs as plain Python unless it is `compiled`, and also if its step calls
    `print` or `breakpoint`. No other thread may use rotorloop meanwhile.
    """
    law, before = reading.read(Path(path)), added.LAWS.copy()
    law = replace(law, compiled=compiled and not law.reach.debugs_at)
    same = next((other for other in before if other.path.resolve() == law.path.resolve()), None)
    _check_room(law, [other for other in before if other is not same])
    for entry in law.kernels if law.compiled else ():
        law_code.bitcode(law, entry)
    added.become([law if other is same else other for other in before] if same else [*before, law])
    try:
        _check_tables(law)
    except InputError:
        added.become(before)
        raise
    return AddedLaw(law)
