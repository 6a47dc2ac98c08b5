"""A plot of the bounds on l* closing in, and what they cost."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

from planning_ksearch.output import plots
from planning_ksearch.output.text import format_cost

if TYPE_CHECKING:
    from planning_ksearch.search.estimation.progress import Iteration

_MOST_MARKERS = 40


def draw(path: str, iterations: Sequence[Iteration[Any]], details: Mapping[str, Any]) -> None:
    from matplotlib.ticker import MaxNLocator

    numbers = range(1, len(iterations) + 1)
    lower = [float(iteration.lower_bound) for iteration in iterations]
    upper = [math.nan if i.upper_bound == math.inf else float(i.upper_bound) for i in iterations]
    figure = plots.figure(7, 4, dpi=150)
    axes = figure.subplots()
    few = len(iterations) <= _MOST_MARKERS
    axes.fill_between(numbers, lower, upper, color="0.92", linewidth=0)
    axes.plot(numbers, upper, marker="v" if few else "", color="#d55e00", label="upper bound (the best plan so far)")
    axes.plot(numbers, lower, marker="^" if few else "", color="#0072b2", label="lower bound")
    last = iterations[-1]
    result = f"l* = {format_cost(last.lower_bound)}" if last.optimal else f"l* ≥ {format_cost(last.lower_bound)}"
    calls = " + ".join(f"{calls:,}" for calls in details["calls"])
    axes.set_title(f"{details['algorithm']}: {result} after {calls} calls", loc="left")
    axes.set(xlabel="iteration", ylabel="bounds on l*", xlim=(0.5, len(iterations) + 0.5))
    axes.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    axes.spines[["top", "right"]].set_visible(False)
    axes.legend(frameon=False, loc="lower right")
    plots.save(figure, path)
