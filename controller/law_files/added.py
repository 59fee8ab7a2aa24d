"""The user's laws of this process. The tables of keys and of channels follow this list."""

from collections.abc import Callable, Iterator, Sequence

from rotorloop.blocks.declare import Field, dtype_of, leaves
from rotorloop.law_files.reading import LawFile
from rotorloop.records import State

WORD = 8
LAWS: list[LawFile] = []
_followers: list[Callable[[], None]] = []


def follow(refill: Callable[[], None]) -> None:
    """Call `refill` now, and after each change of the list."""
    _followers.append(refill)
    refill()


def become(laws: Sequence[LawFile]) -> None:
    LAWS[:] = laws
    for refill in _followers:
        refill()


def state_size(laws: Sequence[LawFile]) -> int:
    """Behind the controller's state, each law has a word that says whether it has failed, and then its own state."""
    return dtype_of(State).itemsize + sum(WORD + dtype_of(law.state).itemsize for law in laws)


def state_leaves() -> Iterator[tuple[str, int, Field]]:
    """Yield the name, offset and declaration of all that a checkpoint holds."""
    yield from leaves(State)
    for i, law in enumerate(LAWS):
        offset = state_size(LAWS[:i])
        yield f"law.{law.name}", offset, Field(kind=bool)
        yield from leaves(law.state, f"law.{law.name}.", offset + WORD)


def channels() -> Iterator[tuple[str, int, Field]]:
    """Yield the same for each number that is logged, under its channel's name."""
    for path, offset, member in state_leaves():
        names = [path.rpartition(".")[2]] if member.logged else []
        if member.shape:
            names = [f"{name}_{i + 1}" for name in names for i in range(member.shape[0])]
        for i, name in enumerate(names):
            yield name, offset + WORD * i, member
