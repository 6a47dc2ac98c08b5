"""The result of a recognition, as users receive it."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

from planning_ksearch.model import html
from planning_ksearch.model.wording import counted
from planning_ksearch.search.recognition.hypotheses import Hypothesis, cells, ranked, verdict
from planning_ksearch.search.results import Statistics


@dataclass(frozen=True)
class Recognition:
    """`goals` are in the order they were given. `best` and `true_goal` are indices into them.

    `status` is `solved`, `unsolvable` if no goal can explain the observations, or that of a limit. `best` then has
    every goal that may still be the likeliest. When it is `unsolvable`, `reason` says why.
    """

    status: str
    goals: tuple[Hypothesis, ...]
    best: tuple[int, ...]
    true_goal: int | None
    observations: tuple[str, ...]
    statistics: Statistics
    reason: str | None = None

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
