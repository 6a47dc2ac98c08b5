"""The synthesis of Weiss, Felner and Kaminka: three lower bounds made from an action's cost."""

from __future__ import annotations

import math
from fractions import Fraction

LAYERS = 3


def factors(cost: int | float | Fraction, seed: int) -> tuple[int, int, int]:
    """The three factors by which the paper's layers multiply a cost: f1, f2 and f3 of its equation 8 and Table 1.

    `cost` is the action's cost in the task, of which only the whole part counts. `seed` is a whole number that is added
    to it. Raises OverflowError for an infinite cost, and ValueError for NaN.

    >>> factors(10, 4)
    (3, 5, 6)
    """
    step, first = divmod((math.floor(cost) + seed) % 9, 3)
    return first + 1, first + step + 2, first + step + 3
