"""Checks of the options that several searches share."""

from __future__ import annotations

import math
import operator
import re
from collections.abc import Collection
from fractions import Fraction
from typing import Any

from planning_ksearch.errors import OptionError


def check_choice(what: str, value: object, choices: Collection[str]) -> None:
    if not isinstance(value, str) or value not in choices:
        raise OptionError(f"unknown {what} {value!r}; choose from {', '.join(choices)}")


def positive_integer(what: str, value: Any) -> int:
    if isinstance(value, bool) or not hasattr(value, "__index__") or operator.index(value) < 1:
        raise OptionError(f"{what} must be a whole number of at least 1, not {value!r}")
    return operator.index(value)


def exact(what: str, value: object, least: int) -> Fraction | None:
    """A number as it was written: the float 1.1 is 11/10. None and infinity are no bound."""
    if value is None or value == math.inf:
        return None
    try:
        # Expanding an exponent of many digits would take hours.
        number = None if re.search(r"[eE][-+]?[\d_]{5}", str(value)) else Fraction(str(value))
    except (ValueError, ZeroDivisionError):
        number = None
    if number is None or number < least:
        raise OptionError(f"{what} must be a number of at least {least}, not {value!r}")
    return number
