"""Checks of the values that commands, studies and experiment files share."""

import argparse
import math

from planning_ksearch.errors import OptionError
from planning_ksearch.runtime import quantities


def positive(text: str) -> int:
    if not text.isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError(f"expected a whole number from 1, not {text!r}")
    return int(text)


def time_limit(value: object) -> float:
    seconds = quantities.seconds("the time limit", value)
    if not 0 < seconds < math.inf:
        raise OptionError(f"the time limit must be positive and finite, not {value}")
    return float(seconds)


def memory_limit(size: str | int) -> int:
    value = quantities.parse_size(int(size) if str(size).strip().isdecimal() else size)
    if value < 1 << 20:
        raise OptionError(f"the memory limit must be a size such as 500M or 4G, not {size!r}")
    return value
