"""Raising and lowering the bits of `State.notices`."""

from rotorloop import notices
from rotorloop.blocks.hints import seldom
from rotorloop.blocks.jit import kernel
from rotorloop.notices import WORD_BITS
from rotorloop.records import State


@kernel
def tell_each(s: State, first: int, bits: int) -> None:
    """Raise the notice `first` plus i for each bit i."""
    s.notices[first // WORD_BITS] |= bits << first % WORD_BITS


@kernel
def tell(s: State, notice: int, raised: bool) -> None:
    if raised:
        seldom()
        tell_each(s, notice, 1)


@kernel
def tell_while(s: State, notice: int, raised: bool) -> None:
    """The notice is lowered when its cause ends, so that the next one is reported too."""
    s.notices[notice // WORD_BITS] &= ~(1 << notice % WORD_BITS)
    tell(s, notice, raised)


@kernel
def is_faulted(s: State) -> bool:
    found = 0
    for word in range(notices.WORDS):
        found |= s.notices[word] & notices.FAULTS[word]
    return found != 0
