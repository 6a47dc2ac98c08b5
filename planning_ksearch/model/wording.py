"""Costs, bounds and counts in words."""

from __future__ import annotations

import math
from decimal import Decimal
from fractions import Fraction


def format_cost(cost: int | float | Fraction) -> str:
    """Exact for every decimal that Python will print. One of thousands of digits is written with an exponent."""
    try:
        return _in_full(cost)
    except ValueError:
        numerator, denominator = cost.as_integer_ratio()
        return f"{(Decimal(numerator) / denominator).normalize():e}"


def _in_full(cost: int | float | Fraction) -> str:
    if type(cost) is int or not isinstance(cost, Fraction) or cost.denominator == 1:
        return str(cost)
    places = cost.denominator.bit_length()
    scaled = cost * 10**places
    if scaled.denominator != 1:
        return repr(float(cost))
    digits = str(scaled.numerator).rjust(places + 1, "0")
    return f"{digits[:-places]}.{digits[-places:].rstrip('0')}"


def bound_text(lower_bound: int | float | Fraction) -> str:
    if lower_bound == math.inf:
        return "there is no other plan"
    return f"any plan not found costs at least {format_cost(lower_bound)}"


def beyond_bound_text(lower_bound: int | float | Fraction, max_cost: int | float | Fraction, noun: str = "plan") -> str:
    """For a search that has found nothing within `max_cost`. It does not know whether there is a plan at all."""
    if max_cost < lower_bound < math.inf:
        return f"the best {noun}, if there is one, costs at least {format_cost(lower_bound)}"
    return f"the best {noun}, if there is one, costs more than {format_cost(max_cost)}"


def factor_text(suboptimality: int | float | Fraction) -> str:
    """It rounds up, so that what it says is true."""
    return f"at most {format_cost(Fraction(math.ceil(suboptimality * 1000), 1000))} times the optimum"


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"
