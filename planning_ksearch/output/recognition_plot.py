"""A plot of the goals' probabilities as the observations come in."""

from __future__ import annotations

import functools
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any

from planning_ksearch.output import plots

if TYPE_CHECKING:
    from planning_ksearch.search.recognition.answers import Recognition
    from planning_ksearch.search.recognition.hypotheses import Hypothesis

# The goals that come nearest to the top get these colours and a name. The others are grey.
_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9")
_MOST_NAMED_STEPS = 30

# After each observation: the probability that the line shows, and the least and the most that it can be.
Curve = list[tuple[float, float, float]]


def painter(history: Sequence[Recognition]) -> Callable[[], Any]:
    last = history[-1]
    curves = [[_point(result.goals[goal]) for result in history] for goal in range(len(last.goals))]
    order = sorted(
        range(len(curves)), key=lambda goal: (goal != last.true_goal, goal not in last.best, -max(curves[goal])[0])
    )
    names = [
        f"{goal + 1}{' (true)' * (goal == last.true_goal)}: {_shortened(last.goals[goal].goal, 70)}" for goal in order
    ]
    steps = [len(result.observations) for result in history]
    return functools.partial(_paint, steps, last.observations, names, [curves[goal] for goal in order])


def _point(goal: Hypothesis) -> tuple[float, float, float]:
    low, high = goal.bounds.probability
    return low if goal.probability is None else goal.probability, low, high


def _paint(steps: list[int], observations: Sequence[str], names: list[str], curves: list[Curve]) -> Any:
    figure = plots.figure(8, 5.5, dpi=150)
    axes, few = figure.subplots(), len(observations) <= _MOST_NAMED_STEPS
    for curve in curves[len(_COLOURS) :]:
        axes.plot(steps, [point[0] for point in curve], color="0.8", linewidth=0.8)
    for name, curve, colour in zip(names, curves, _COLOURS, strict=False):
        line, low, high = zip(*curve, strict=True)
        axes.plot(steps, line, color=colour, marker="o" if few else "", markersize=4, label=name, clip_on=False)
        axes.fill_between(steps, low, high, color=colour, alpha=0.15, linewidth=0)  # the range, if it is not exact
    if few:
        labels = ["start", *(_shortened(observation, 32) for observation in observations)]
        axes.set_xticks(range(len(labels)), labels, rotation=35, ha="right", rotation_mode="anchor", size=8)
    axes.set(xlabel="observation", ylabel="probability", ylim=(0, 1))
    axes.spines[["top", "right"]].set_visible(False)
    legend = figure.legend(frameon=False, loc="outside upper left", fontsize=8)
    for text in (*legend.get_texts(), *axes.get_xticklabels()):
        text.set_parse_math(False)
    return figure


def _shortened(text: object, width: int) -> str:
    return str(text) if len(str(text)) <= width else str(text)[: width - 3] + "..."
