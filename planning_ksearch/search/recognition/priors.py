"""The goals' prior probabilities, from a file or from Python."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable, Iterator, Mapping, Set
from fractions import Fraction
from typing import Any

from planning_ksearch.errors import InputError, OptionError
from planning_ksearch.files import numerals
from planning_ksearch.files.text import read_text
from planning_ksearch.runtime.checks import exact
from planning_ksearch.runtime.limits import Budget


def read_priors(given: Any, count: int, budget: Budget) -> list[Fraction]:
    """A weight for each of `count` goals. Only their ratios matter."""
    if given is None:
        return [Fraction(1)] * count
    if isinstance(given, str | os.PathLike):
        priors = list(_from_file(os.fspath(given), count, budget))
    elif isinstance(given, Iterable) and not isinstance(given, Mapping | Set | bytes):
        priors = [_checked(prior) for prior in given]
    else:
        raise OptionError(f"the priors must be a list of numbers or a file, not {type(given).__name__}")
    if len(priors) == count and any(priors):
        return priors
    cause = "every prior is 0" if len(priors) == count else f"expected {count} priors, one a goal, not {len(priors)}"
    raise InputError(cause, os.fspath(given)) if isinstance(given, str | os.PathLike) else OptionError(cause)


def _checked(prior: object) -> Fraction:
    if (value := exact("a prior", prior, 0)) is None:
        raise OptionError(f"a prior must be a number of at least 0, not {prior!r}")
    return value


def _from_file(name: str, count: int, budget: Budget) -> Iterator[Fraction]:
    lines = enumerate(read_text(name, budget).split("\n"), 1)
    rows = [(number, text) for number, line in lines if (text := re.split("[;#]", line)[0].strip())]
    for number, text in budget.watch(rows):
        # With a line for each goal, a comma can only be a decimal mark.
        for cell in [text] if len(rows) == count else re.findall(r"[^\s,]+", text):
            try:
                yield _number(cell.strip('",'))
            except (ValueError, ZeroDivisionError):
                cause = f"expected a prior of at least 0, such as 0.25, 1/4 or 25%, but found {cell[:40]!r}"
                raise InputError(cause, name, number) from None


def _number(cell: str) -> Fraction:
    if cell.endswith("%"):
        return _number(cell[:-1]) / 100
    above, slash, below = cell.partition("/")
    return _number(above) / _number(below) if slash else _checked(numerals.parse(cell, "," if "," in cell else "."))
