"""The synthesis of Weiss, Felner and Kaminka: three lower bounds made from an action's cost."""

from __future__ import annotations

import math
from fractions import Fraction

LAYERS = 3


def factors(cost: int | float | Fraction, seed: int) -> tuple[int, int, int]:
    """f1, f2 and f3 of equation 8 and Table 1. A cost with decimals is hashed by its whole part.

    >>> factors(10, 4)
    (3, 5, 6)
    """
    step, first = divmod((math.floor(cost) + seed) % 9, 3)
    return first + 1, first + step + 2, first + step + 3
