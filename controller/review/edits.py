"""What an edit of a tuned file will not do as its author may think."""

import warnings
from collections.abc import Collection

from rotorloop.parameters.values import Parameters, edited_keys, name_of
from rotorloop.review import disagreements, unused

TUNED_AROUND = ("turbine.", "actuator.frequency_hz", "actuator.damping", "actuator.follows_rate", "actuator.longest_")
RETUNE = "`rotorloop tune FILE -o NEW` tunes again, and keeps your edits"


def _have(keys: list[str]) -> str:
    return f"{', '.join(keys)} {'has' if len(keys) == 1 else 'have'}"


def about(p: Parameters, keys: Collection[str]) -> list[str]:
    """Return which of these keys disagree with others, or have no effect."""
    idle: dict[str, list[str]] = {}
    for key in keys:
        if not key.startswith(unused.FOR_THE_TUNER) and (why := unused.reason(p, key)):
            idle.setdefault(why, []).append(key)
    clashes = [found.text for found in disagreements.found_in(p) if set(found.keys).intersection(keys)]
    return clashes + [f"{_have(names)} no effect while {why}" for why, names in idle.items()]


def doubts(p: Parameters) -> list[str]:
    """Where the tuned values are not on record, an edit shows only if it disagrees with another value."""
    if (edited := edited_keys(p)) is None:
        return [found.text for found in disagreements.found_in(p)]
    found = about(p, edited)
    if goals := [key for key in edited if key.startswith(unused.FOR_THE_TUNER)]:
        found.append(f"{_have(goals)} no effect but on a tuning. {RETUNE}")
    if basis := [key for key in edited if key.startswith(TUNED_AROUND)]:
        found.append(f"{_have(basis)} changed, but the gains and limits are still those for the old value. {RETUNE}")
    return found


def warn(p: Parameters) -> None:
    for text in doubts(p):
        warnings.warn(f"{name_of(p)}: {text}", stacklevel=1)
