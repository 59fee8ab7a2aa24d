"""Sets of blades, sensors or notices, held as the bits of one word."""

from rotorloop.blocks.jit import kernel

ALL_THREE = 0b111


@kernel
def has(word: int, place: int) -> bool:
    return word >> place & 1 == 1


@kernel
def count_of_three(word: int) -> int:
    return (word & 1) + (word >> 1 & 1) + (word >> 2 & 1)


@kernel
def joined(first_three: int, second_three: int) -> int:
    """Return two sets of three as bits 0 to 2 and 3 to 5."""
    return first_three | second_three << 3
