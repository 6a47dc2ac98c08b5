"""A plot of the bounds on l* closing in, and what they cost."""

from __future__ import annotations

import functools
import math
from collections.abc import Callable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

from planning_ksearch.model.wording import format_cost
from planning_ksearch.output import plots

if TYPE_CHECKING:
    from planning_ksearch.search.estimation.progress import Iteration

_MOST_MARKERS = 40


def painter(iterations: Sequence[Iteration[Any]], details: Mapping[str, Any]) -> Callable[[], Any]:
    lower = [float(iteration.lower_bound) for iteration in iterations]
    upper = [math.nan if i.upper_bound == math.inf else float(i.upper_bound) for i in iterations]
    last = iterations[-1]
    result = f"l* = {format_cost(last.lower_bound)}" if last.optimal else f"l* ≥ {format_cost(last.lower_bound)}"
    calls = " + ".join(f"{calls:,}" for calls in details["calls"])
    return functools.partial(_paint, lower, upper, f"{details['algorithm']}: {result} after {calls} calls")


def _paint(lower: list[float], upper: list[float], title: str) -> Any:
    from matplotlib.ticker import MaxNLocator

    numbers = range(1, len(lower) + 1)
    figure = plots.figure(7, 4, dpi=150)
    axes = figure.subplots()
    few = len(lower) <= _MOST_MARKERS
    axes.fill_between(numbers, lower, upper, color="0.92", linewidth=0)
    axes.plot(numbers, upper, marker="v" if few else "", color="#d55e00", label="upper bound (the best plan so far)")
    axes.plot(numbers, lower, marker="^" if few else "", color="#0072b2", label="lower bound")
    axes.set_title(title, loc="left")
    axes.set(xlabel="iteration", ylabel="bounds on l*", xlim=(0.5, len(lower) + 0.5))
    axes.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    axes.spines[["top", "right"]].set_visible(False)
    figure.legend(frameon=False, loc="outside lower center", ncols=2)
    return figure
