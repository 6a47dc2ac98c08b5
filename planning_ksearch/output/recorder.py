"""The outputs that are made from a stream of plans: plan files, a summary and a graph."""

from __future__ import annotations

import bisect
import itertools
from collections import Counter
from collections.abc import Sequence
from typing import TYPE_CHECKING

from planning_ksearch.errors import LimitReached, warn
from planning_ksearch.files.writing import write_whole
from planning_ksearch.output import graphviz
from planning_ksearch.output.plan_files import PlanFiles
from planning_ksearch.output.summary import commonest_first
from planning_ksearch.runtime.bulk import release_later
from planning_ksearch.runtime.checks import file_name, flag, optional
from planning_ksearch.runtime.limits import Budget, Limits
from planning_ksearch.runtime.options import Option, Options

if TYPE_CHECKING:
    from planning_ksearch.model.plan import Plan
    from planning_ksearch.model.step_patterns import Comparison

# Drawing this many steps is so quick that it is done even after a limit has been reached.
_STEPS_ALWAYS_DRAWN = 20_000


class Outputs(Options):
    plan_file = Option(None, optional(file_name), "also write NAME.1, NAME.2, ... in IPC format", metavar="NAME")
    summary = Option(False, flag, "show which actions the plans share, and how often")
    dot = Option(
        None,
        optional(file_name),
        "draw the plans as one graph: a .png, .svg or .pdf, or else text for Graphviz",
        metavar="FILE",
    )


class Recorder:
    def __init__(self, files: PlanFiles | None, dot: str | None, summary: bool) -> None:
        self.count = 0
        # How many plans the graph holds.
        self.drawn = 0
        self.files, self._dot, self._summary = files, dot, summary
        self.wants_picture = graphviz.is_picture(dot)
        # If it is set, the summary has only the compared steps.
        self.comparison: Comparison | None = None
        self._kept: list[Plan] = []
        self._occurrences = Counter[str]()

    def add(self, plan: Plan) -> None:
        self.count += 1
        if self._summary:
            self._occurrences.update(set(self.compared_steps(plan)))
        if self._dot is not None and not (self.wants_picture and self.count > _STEPS_ALWAYS_DRAWN):
            self._kept.append(plan)
        if self.files is not None:
            self.files.write(plan)

    def compared_steps(self, plan: Plan) -> Sequence[str]:
        return plan.actions if self.comparison is None else self.comparison.steps(plan.actions)

    def summary(self) -> dict[str, int] | None:
        return commonest_first(self._occurrences) if self._summary else None

    def draw(self, limits: Limits) -> str | None:
        """Write the graph, if one is wanted. If a limit leaves no room for all of it, return that status."""
        if self._dot is None:
            return None
        from planning_ksearch.output.plan_graph import PlanGraph

        steps = list(itertools.accumulate(len(plan.actions) for plan in self._kept[:_STEPS_ALWAYS_DRAWN]))
        self.drawn, limit = min(max(1, bisect.bisect_right(steps, _STEPS_ALWAYS_DRAWN)), self.count), None
        graph = PlanGraph(self._kept[: self.drawn])
        if self.wants_picture:
            while len(graph.edges) > graphviz.MOST_EDGES and self.drawn > 1:
                self.drawn = max(1, self.drawn * graphviz.MOST_EDGES // len(graph.edges))
                graph = PlanGraph(self._kept[: self.drawn])
            if limit := graphviz.save(limits, graph.text(self.count), self._dot):
                self.drawn = 0
                return limit
        else:
            text = graph.text(self.count)
            try:
                if self.drawn < self.count:
                    text, self.drawn = (graph := PlanGraph(self._kept, Budget(**limits))).text(), self.count
            except LimitReached as reached:
                limit = reached.status
            except MemoryError:
                limit = "memout"
            write_whole(self._dot, text)
        release_later(self._kept, graph.edges)
        if self.drawn < self.count:
            hint = "; a .dot file has room for all" * self.wants_picture
            warn(f"{self._dot} shows only the first {self.drawn:,} of {self.count:,} plans{hint}")
        return limit
