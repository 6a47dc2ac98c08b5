"""Costs as decimals.

unified-planning stores a float as its binary fraction, which no unit of cost could share with others. Only costs are
rounded. Conditions compare the numbers as they are stored, as the validator does.
"""

from __future__ import annotations

from collections.abc import Iterable
from decimal import Decimal
from fractions import Fraction

from planning_ksearch.pddl.formulas import Number

_PLACES = 9
_SMALLEST_DIGITS = 4  # the significant digits that the smallest cost should keep
_LARGEST_DIGITS = 14  # the digits that the largest cost can have


def decimal(value: Number, places: int = _PLACES) -> Number:
    """
    >>> decimal(Fraction(0.1)), decimal(Fraction(0.1 + 0.2)), decimal(Fraction(1, 3))
    (Fraction(1, 10), Fraction(3, 10), Fraction(1, 3))
    """
    if value.denominator < 1 << 20 or value.denominator.bit_count() > 1:
        return value
    short = f"{float(value):.12g}"
    return Fraction(short) if float(short) == value else round(Fraction(value), places)


def decimal_places(costs: Iterable[Number]) -> int:
    """Nine, or more if a cost is tiny and the largest one leaves room.

    >>> decimal_places([1, Fraction(1 / 3)]), decimal_places([1, Fraction(1e-9 / 3)])
    (9, 13)
    """
    sizes = [abs(Fraction(cost)) for cost in costs if cost] or [Fraction(1)]
    smallest, largest = ((Decimal(x.numerator) / x.denominator).adjusted() + 1 for x in (min(sizes), max(sizes)))
    return max(_PLACES, min(_SMALLEST_DIGITS - smallest, _LARGEST_DIGITS - largest))
