"""Sets of small numbers, each stored as an int in which bit i says whether i is a member."""

from __future__ import annotations

from collections.abc import Iterable, Iterator


def bit_set(numbers: Iterable[int]) -> int:
    """The numbers must be distinct."""
    return sum(1 << number for number in numbers)


def members(bits: int) -> Iterator[int]:
    """The numbers in rising order.

    >>> list(members(bit_set([5, 0, 2])))
    [0, 2, 5]
    """
    while bits:
        lowest = bits & -bits
        yield lowest.bit_length() - 1
        bits ^= lowest


def below(number: int) -> int:
    """The set of all lower numbers."""
    return (1 << number) - 1
