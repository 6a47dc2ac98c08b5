"""Delivering a stream of plans: printed, in files, summarised and drawn."""

from __future__ import annotations

import argparse
import sys
from collections.abc import Iterator
from typing import TYPE_CHECKING

from planning_ksearch.cli.session import Session
from planning_ksearch.files import kinds
from planning_ksearch.files.writing import check_destination
from planning_ksearch.output.json import counted, plan_json
from planning_ksearch.output.recorder import Recorder
from planning_ksearch.output.summary import usage_text
from planning_ksearch.output.text import plan_text

if TYPE_CHECKING:
    from planning_ksearch.model.plan import Plan
    from planning_ksearch.search.results import Results


class Delivery:
    def __init__(self, args: argparse.Namespace, session: Session) -> None:
        self._args = args
        self._session = session
        if args.dot is not None:
            check_destination("--dot", args.dot, kinds.DOT)
        self._recorder = Recorder(session.plan_files(), args.dot, bool(args.summary))

    def deliver(self, results: Results[Plan]) -> int:
        """Hand out every plan, and return the exit code."""
        session, recorder = self._session, self._recorder
        with session.progress(results):
            if session.json is not None:
                session.json.add_each("plans", map(self.json, self._record(results)))
            else:
                for plan in self._record(results):
                    if not self._args.summary:
                        sys.stdout.write(f"{self.heading(plan, recorder.count)}{plan_text(plan)}\n")
        found = self.conclude(results)
        if (occurrences := recorder.summary()) is not None:
            self._print_summary(occurrences, recorder.count)
        sys.stdout.flush()
        status = results.status
        if limit := recorder.draw(results._run.budget):
            session.warn(f"{self._args.dot} shows only the first {recorder.drawn:,} of {recorder.count:,} plans")
            status = limit if status in ("solved", "exhausted") else status
        return session.finish(status, results.statistics, found)

    def json(self, plan: Plan) -> object:
        return plan_json(plan)

    def heading(self, plan: Plan, number: int) -> str:
        return f"; plan {number}\n"

    def conclude(self, results: Results[Plan]) -> str:
        """After the last plan. Returns what the status line says was found."""
        return counted(self._recorder.count, "plan")

    def _record(self, results: Results[Plan]) -> Iterator[Plan]:
        for plan in results:
            self._recorder.add(plan)
            yield plan

    def _print_summary(self, occurrences: dict[str, int], total: int) -> None:
        if self._session.json is None:
            sys.stdout.write(usage_text(occurrences, total))
            return
        shared = [action for action, plans in occurrences.items() if plans == total]
        others = {action: plans for action, plans in occurrences.items() if plans < total}
        self._session.json.add("summary", {"shared": shared, "others": others})
