"""Delivering a stream of plans: printed, in files, summarised and drawn."""

from __future__ import annotations

import argparse
import sys
from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any

from planning_ksearch.cli.session import Session
from planning_ksearch.model.plan import Plan, plan_text
from planning_ksearch.model.wording import counted, format_cost
from planning_ksearch.output import graphviz
from planning_ksearch.output.json import Encoded, plan_json
from planning_ksearch.output.recorder import Recorder
from planning_ksearch.output.summary import usage_text

if TYPE_CHECKING:
    from planning_ksearch.output.plan_files import PlanFiles
    from planning_ksearch.runtime.run import Run
    from planning_ksearch.search.results import Results, Statistics


def summary_json(occurrences: Mapping[str, int], total: int) -> dict[str, object]:
    shared = [action for action, plans in occurrences.items() if plans == total]
    return {"shared": shared, "others": {action: plans for action, plans in occurrences.items() if plans < total}}


def unproved_texts(plans: Sequence[Plan]) -> Iterator[str]:
    """As comments, so that no program takes them for proved plans."""
    for number, plan in enumerate(plans, 1):
        steps = "".join(f";   ({action})\n" for action in plan.actions)
        yield f"; unproved plan {number}, which costs {format_cost(plan.cost)}:\n{steps}\n"


def _save_provisional(run: Run, files: PlanFiles) -> None:
    sys.stdout.flush()
    files.write_provisional(run.unproved)


class Overview:
    """Produces the output of `--summary` and `--dot` from the plans that are added to `recorder`."""

    def __init__(self, session: Session, summary: bool, dot: str | None, files: PlanFiles | None = None) -> None:
        if dot is not None:
            graphviz.check("--dot", dot)
        self._session = session
        self.recorder = Recorder(files, dot, summary)

    def finish(
        self, results: Results[Any], found: str, statistics: Statistics | None = None, is_empty: bool = False
    ) -> int:
        """Print the summary, write the graph, and return the exit code."""
        session, recorder, status = self._session, self.recorder, results.status
        if (occurrences := recorder.summary()) is not None:
            if session.json is None:
                sys.stdout.write(usage_text(occurrences, recorder.count))
            else:
                session.json.add("summary", summary_json(occurrences, recorder.count))
        sys.stdout.flush()
        if limit := recorder.draw(session.limits(drawing=True)):
            status = limit if status in ("solved", "exhausted") else status
        return session.finish(status, statistics or results.statistics, found, is_empty)


class Delivery(Overview):
    noun = "plan"

    def __init__(self, args: argparse.Namespace, session: Session, plot: str | None = None) -> None:
        """`plot` names a picture of the bounds over time."""
        super().__init__(session, bool(args.summary), args.dot, session.plan_files())
        self._summary, self._plot = args.summary, plot
        if plot is not None:
            from planning_ksearch.output import plots

            plots.check("--plot", plot)

    def deliver(self, results: Results[Any]) -> int:
        """Hand out every plan, and return the exit code."""
        session = self._session
        with session.progress(results, lambda: counted(self.recorder.count, self.noun)):
            if results._run.is_approximate and self.recorder.files is not None:
                results._before_resuming = partial(_save_provisional, results._run, self.recorder.files)
            if session.json is not None:
                session.json.add_each(f"{self.noun}s", map(self.json, self._record(results)))
            else:
                for plan in self._record(results):
                    if self._summary:
                        self.skip(plan)
                    else:
                        sys.stdout.write(f"{self.heading(plan, self.recorder.count)}{self.text(plan)}\n")
        found = self.conclude(results)
        if unproved := results.unproved:
            found += f" and {len(unproved):,} unproved"
            self._show_unproved(unproved)
        if self._plot is not None and results._run.history:
            from planning_ksearch.output import bounds_plot

            session.paint = bounds_plot.painter_over_time(
                results._run.history, sum(results.statistics.seconds.values())
            )
        return self.finish(results, found, is_empty=not self.recorder.count)

    def _show_unproved(self, plans: Sequence[Plan]) -> None:
        if self._session.json is not None:
            self._session.json.add_each("unproved", map(self.json, plans))
        elif not self._summary:
            sys.stdout.writelines(unproved_texts(plans))

    def json(self, plan: Any) -> Encoded:
        return plan_json(plan)

    def heading(self, plan: Any, number: int) -> str:
        return f"; plan {number}\n"

    def text(self, plan: Any) -> str:
        return plan_text(plan)

    def skip(self, plan: Any) -> None:
        """Called for a plan that is not printed because a summary is printed instead."""

    def conclude(self, results: Results[Any]) -> str:
        """Called after the last plan. Returns the text for the status line, such as `3 plans`."""
        return counted(self.recorder.count, self.noun)

    def _record(self, results: Results[Any]) -> Iterator[Any]:
        for plan in results:
            self.recorder.add(plan)
            yield plan
