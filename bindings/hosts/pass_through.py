"""Putting any DISCON library behind a second-order pitch actuator, for a host whose blades follow a demand at once."""

import os
from collections.abc import Sequence
from pathlib import Path

from rotorloop import files, prebuilt
from rotorloop.toolchain import link

SOURCE = Path(__file__).with_suffix(".c")
LIBRARY, SETTINGS, MESSAGES = "pass_through.so", "pass_through.in", "pass_through.log"
MOST_MESSAGES = 100


def recipe() -> prebuilt.Recipe:
    return prebuilt.Recipe(
        prebuilt.name_of("pass_through", ["toolchain"], SOURCE.read_text()),
        lambda path, target: link(path, (), {SOURCE.name: SOURCE.read_bytes()}, ["DISCON"], (), target),
    )


def install(
    folder: Path, library: Path, file: Path, frequency_hz: float, damping: float,
    driven: Sequence[tuple[int, float, float]] = (), trace: Path | None = None, log: Path | None = None,
) -> tuple[str, str]:  # fmt: skip
    """Write into `folder` a library and an input file that stand in for the controller's, and return their names.

    Each of `driven` is a blade's number, the time from which a fault drives it, and the rate at which it does.
    `trace` is a file for the first 128 records of every step. `log` takes the warnings, if not the file in `folder`.
    """
    files.copy(recipe().built(), folder / LIBRARY)
    failures = {blade: (time, rate) for blade, time, rate in driven}
    numbers = [frequency_hz, damping, *(x for blade in (1, 2, 3) for x in failures.get(blade, (1e30, 0)))]
    log = log or folder.absolute() / MESSAGES
    paths = (library.absolute(), file.absolute(), log, trace.absolute() if trace else "")
    with files.replacing(folder / SETTINGS) as scratch:
        scratch.write_bytes(b"".join(os.fsencode(field) + b"\0" for field in (" ".join(map(str, numbers)), *paths)))
    return LIBRARY, SETTINGS


def messages(folder: Path) -> list[str]:
    """Return the controller's first warnings, each after its time."""
    with (folder / MESSAGES).open(errors="replace") as log:
        return [line.strip() for line, _ in zip(log, range(MOST_MESSAGES), strict=False)]
