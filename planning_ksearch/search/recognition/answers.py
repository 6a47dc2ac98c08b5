"""The result of a recognition, as users receive it."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

from planning_ksearch.model import html
from planning_ksearch.model.wording import counted
from planning_ksearch.runtime.checks import Number
from planning_ksearch.search.recognition.hypotheses import Hypothesis, cells, ranked, verdict
from planning_ksearch.search.results import Statistics


@dataclass(frozen=True)
class Recognition:
    """The result of `recognize`. Iterating over it gives its `goals`.

    Each of the `goals` has the attributes `goal`, `probability`, `rank`, `cost_with` and `cost_without`. A cost is None
    if there is no such plan. A value is also None if a limit came before it was known, and the goal's `bounds` then
    give its range. The goal's `plan` explains all observations except those whose indices are in `discarded`.

    With `quick`, `suboptimality` or `anytime`, the values and `best` follow from the plans that were found, and only
    the `bounds` are certain. A cost is then also None if no plan was found. Each goal has its own `proved` and
    `suboptimality`.

    Attributes:
        status: `solved`, `unsolvable` if no goal can explain the observations, or the status of a limit.
        goals: What is known about each goal, in the order in which they were given.
        best: The indices of the likeliest goals. After a limit, those of all goals that may still be the likeliest.
        true_goal: The index of the true goal, if one was given and it is among the candidates.
        observations: The observed actions as text.
        statistics: The effort of the search.
        reason: Why the status is `unsolvable`, or else None.
        proved: Whether all the values that are given are exact. Only those three options can make it false.
        lower_bound: With one of those options, no cost of any goal is below this. Otherwise it is None.
        suboptimality: With one of those options, every cost is at most this many times the true one. It is None without
            them, and if no factor is proved.
    """

    status: str
    goals: tuple[Hypothesis, ...]
    best: tuple[int, ...]
    true_goal: int | None
    observations: tuple[str, ...]
    statistics: Statistics
    reason: str | None = None
    proved: bool = True
    lower_bound: Number | None = None
    suboptimality: Number | None = None

    def __iter__(self) -> Iterator[Hypothesis]:
        return iter(self.goals)

    def _repr_html_(self) -> str:
        rows = []
        for index, goal in ranked(self.goals):
            *numbers, name = cells(index, goal, self.true_goal)
            rows.append((*numbers, html.bar(*goal.bounds.probability), name))
        caption = f"After {counted(len(self.observations), 'observation')}, {verdict(self.goals, self.best)}"
        caption += "" if self.status == "solved" else f" ({self.status})"
        return html.table(caption, ("rank", "probability", "cost with", "cost without", "", "goal"), rows, numbers=4)
