"""Checks of single values. Each takes the name for its error, and returns the value in its plain form."""

from __future__ import annotations

import math
import numbers
import operator
import os
import re
from collections.abc import Callable, Collection
from decimal import Decimal
from fractions import Fraction
from typing import Any, TypeVar

from planning_ksearch.errors import OptionError

Value = TypeVar("Value")
Number = int | float | Fraction


def shown(value: object, write: Callable[[object], str] = repr) -> str:
    """A value for an error message. Python refuses to print a number of thousands of digits."""
    try:
        return write(value)
    except ValueError:
        return "a number of thousands of digits"


def optional(check: Callable[[str, Any], Value]) -> Callable[[str, Any], Value | None]:
    return lambda what, value: None if value is None else check(what, value)


def anything(what: str, value: Any) -> Any:
    return value


def check_choice(what: str, value: object, choices: Collection[str]) -> None:
    if not isinstance(value, str) or value not in choices:
        raise OptionError(f"unknown {what} {shown(value)}; choose from {', '.join(choices)}")


def flag(what: str, value: object) -> bool:
    """The text "false" would otherwise count as true."""
    if getattr(value, "ndim", 0) or value not in (True, False, None):
        raise OptionError(f"{what} must be True or False, not {shown(value)}")
    return bool(value)


def word(what: str, value: object) -> str:
    if not isinstance(value, str):
        raise OptionError(f"{what} must be a name, not {shown(value)}")
    return value


def function(what: str, value: object) -> Callable[..., Any]:
    if not callable(value):
        raise OptionError(f"{what} must be a function, not {type(value).__name__}")
    return value


def name_or_function(what: str, value: object) -> str | Callable[..., Any]:
    if not (isinstance(value, str) or callable(value)):
        raise OptionError(f"{what} must be a name or a function, not {type(value).__name__}")
    return value


def file_name(what: str, value: object) -> str:
    if not isinstance(value, str | os.PathLike):
        raise OptionError(f"{what} must be a file name, not {shown(value)}")
    return os.fsdecode(value)


def integer(what: str, value: Any) -> int:
    if not hasattr(value, "__index__"):
        raise OptionError(f"{what} must be a whole number, not {shown(value)}")
    return operator.index(value)


def positive_integer(what: str, value: Any) -> int:
    if isinstance(value, bool) or not hasattr(value, "__index__") or operator.index(value) < 1:
        raise OptionError(f"{what} must be a whole number of at least 1, not {shown(value)}")
    return operator.index(value)


def at_least(least: int) -> Callable[[str, object], Fraction | None]:
    return lambda what, value: exact(what, value, least)


def exact(what: str, value: object, least: int) -> Fraction | None:
    """A number as it was written: the float 1.1 is 11/10. None and infinity are no bound."""
    if value is None or value == math.inf:
        return None
    try:
        if type(value) is int or type(value) is Fraction:
            number: Fraction | None = Fraction(value)
        else:  # expanding an exponent of many digits would take hours
            number = None if re.search(r"[eE][-+]?[\d_]{5}", str(value)) else Fraction(str(value))
    except (ValueError, ZeroDivisionError):
        number = None
    if number is None or number < least:
        raise OptionError(f"{what} must be a number of at least {least}, not {shown(value)}")
    return number


def number(value: object) -> Number | None:
    """A Python or numpy number as an int, float or Fraction. None for anything else, or if it is negative or NaN."""
    if isinstance(value, int):
        found: Number = int(value)
    elif isinstance(value, float):
        found = float(value)
    elif isinstance(value, numbers.Integral):
        found = int(value)
    elif isinstance(value, Fraction) or (isinstance(value, Decimal) and value.is_finite()):
        found = Fraction(value)
    elif isinstance(value, numbers.Real | Decimal):
        found = float(value)
    elif getattr(value, "ndim", None) == 0 and hasattr(value, "item"):  # numpy's booleans, and its arrays of no axes
        return None if (item := value.item()) is value else number(item)
    else:
        return None
    return found if found >= 0 else None
