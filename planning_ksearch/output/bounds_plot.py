"""Plots of a lower and an upper bound closing in: on l* by iteration, and on the best cost over time."""

from __future__ import annotations

import functools
import math
from collections.abc import Callable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

from planning_ksearch.model.wording import format_cost
from planning_ksearch.output import plots
from planning_ksearch.runtime.checks import Number

if TYPE_CHECKING:
    from planning_ksearch.search.estimation.progress import Iteration

_MOST_MARKERS = 40


def painter(iterations: Sequence[Iteration[Any]], details: Mapping[str, Any]) -> Callable[[], Any]:
    lower = [float(iteration.lower_bound) for iteration in iterations]
    upper = [math.nan if i.upper_bound == math.inf else float(i.upper_bound) for i in iterations]
    last = iterations[-1]
    result = f"l* = {format_cost(last.lower_bound)}" if last.optimal else f"l* ≥ {format_cost(last.lower_bound)}"
    calls = " + ".join(f"{calls:,}" for calls in details["calls"])
    title = f"{details['algorithm']}: {result} after {calls} calls"
    return functools.partial(_paint, range(1, len(lower) + 1), lower, upper, title, over_time=False)


def painter_over_time(history: Sequence[tuple[float, Number, Number]], end: float) -> Callable[[], Any]:
    """`history` has the seconds and the two bounds at each change. The last bounds hold until the second `end`."""
    last, least, most = history[-1]
    rows = [*history, (max(end, last), least, most)]
    seconds, lower, upper = (
        [math.nan if x == math.inf else float(x) for x in each] for each in zip(*rows, strict=True)
    )
    if least == math.inf:
        title = "There is no plan"
    elif most == math.inf:
        title = f"The best plan costs at least {format_cost(least)}"
    else:
        title = f"The best plan costs {' to '.join(map(format_cost, dict.fromkeys((least, most))))}"
    return functools.partial(_paint, seconds, lower, upper, title, over_time=True)


def _paint(places: Sequence[float], lower: list[float], upper: list[float], title: str, over_time: bool) -> Any:
    from matplotlib.ticker import MaxNLocator

    figure = plots.figure(7, 4, dpi=150)
    axes = figure.subplots()
    marked, style = len(lower) <= _MOST_MARKERS and not over_time, "steps-post" if over_time else "default"
    axes.fill_between(places, lower, upper, color="0.92", linewidth=0, step="post" if over_time else None)
    for values, marker, color, label in (
        (upper, "v", "#d55e00", "upper bound (the best plan so far)"),
        (lower, "^", "#0072b2", "lower bound"),
    ):
        axes.plot(places, values, marker=marker * marked, color=color, label=label, drawstyle=style)
    axes.set_title(title, loc="left")
    if over_time:
        axes.set(xlabel="seconds", ylabel="cost", xlim=(0, None))
    else:
        axes.set(xlabel="iteration", ylabel="bounds on l*", xlim=(0.5, len(lower) + 0.5))
        axes.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    axes.spines[["top", "right"]].set_visible(False)
    figure.legend(frameon=False, loc="outside lower center", ncols=2)
    return figure
