"""Durations and sizes as people write them."""

import math
import re

from planning_ksearch.errors import OptionError
from planning_ksearch.runtime.checks import number, shown

_AMOUNT = r"(\d+\.?\d*|\.\d+)"
# No run comes near these limits, and larger numbers overflow in floats and in calls of the system.
_MOST_SECONDS, _MOST_BYTES = 10**9, 2**62
_SECONDS = {
    "ms": 0.001,
    **dict.fromkeys(("s", "sec", "secs", "second", "seconds"), 1),
    **dict.fromkeys(("m", "min", "mins", "minute", "minutes"), 60),
    **dict.fromkeys(("h", "hr", "hrs", "hour", "hours"), 3600),
    **dict.fromkeys(("d", "day", "days"), 86400),
}


def seconds(what: str, value: object) -> float:
    """From a number of them, a timedelta, or text such as `90s`, `1h30m` or `01:30:00`."""
    given = value.total_seconds() if hasattr(value, "total_seconds") else value
    found = number(_duration(given) if isinstance(given, str) else given)
    if found is None:
        raise OptionError(f"{what} must be a number of seconds, or a time such as 90s, 30m or 2h, not {shown(value)}")
    if math.inf > found > _MOST_SECONDS:
        return _MOST_SECONDS
    return found if isinstance(found, int) else float(found)


def parse_seconds(text: str) -> float:
    """For a flag, where 0 is more likely meant as no limit than as no time."""
    if not (_duration(text) or 0) > 0:
        raise OptionError(f"expected a positive number of seconds, or a time such as 90s, 30m or 2h, not {text!r}")
    return seconds("a time", text)


def _duration(text: str) -> float | None:
    text = re.sub(r"^(\d+):([0-5]\d):([0-5]\d)$", r"\1h\2m\3s", text.strip().lower())
    if re.fullmatch(rf"(?:{_AMOUNT}\s*[a-z]+\s*)+", text):
        parts = re.findall(rf"{_AMOUNT}\s*([a-z]+)", text)
        return sum(float(amount) * _SECONDS.get(unit, math.nan) for amount, unit in parts)
    try:
        return float(text)
    except ValueError:
        return None


def parse_size(size: object) -> int:
    """Bytes, from a number of them or from text such as `500M` or `4G`."""
    if not isinstance(size, bool) and (found := number(size)) is not None and found < math.inf:
        return int(min(found, _MOST_BYTES))
    match = re.fullmatch(rf"\s*{_AMOUNT}\s*(?:([kmgt])(?:i?b)?|b)\s*", size.lower() if isinstance(size, str) else "")
    if match is None:
        raise OptionError(f"a memory limit is a size with its unit, such as 500M or 4G, not {shown(size)}")
    return int(min(float(match[1]) * (1 << 10 * " kmgt".index(match[2] or " ")), _MOST_BYTES))
