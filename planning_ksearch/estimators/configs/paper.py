"""The synthesis of Weiss, Felner and Kaminka: three lower bounds made from an action's cost."""

from __future__ import annotations

import math
from fractions import Fraction

LAYERS = 3


def factors(cost: int | float | Fraction, seed: int) -> tuple[int, int, int]:
    """Return the three factors by which the paper's synthetic layers multiply a cost.

    Args:
        cost: The action's cost in the task, of which only the whole part counts.
        seed: A whole number that is added to the cost before the factors are chosen.

    Returns:
        The factors f1, f2 and f3 of the paper's equation 8 and Table 1.

    Raises:
        OverflowError: If the cost is infinite.
        ValueError: If the cost is NaN.

    Examples:
        >>> import estimators
        >>> estimators.factors(10, 4)
        (3, 5, 6)

    References:
        Weiss, Felner and Kaminka, "A Generalization of the Shortest Path Problem to Graphs with Multiple Edge-Cost
        Estimates".
    """
    step, first = divmod((math.floor(cost) + seed) % 9, 3)
    return first + 1, first + step + 2, first + step + 3
