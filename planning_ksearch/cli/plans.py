"""Delivering a stream of plans: printed, in files, summarised and drawn."""

from __future__ import annotations

import argparse
import sys
from collections.abc import Iterator
from typing import TYPE_CHECKING

from planning_ksearch.cli.output import counted, plan_json, plan_text, write_whole
from planning_ksearch.cli.plan_files import PlanFiles, check_destination
from planning_ksearch.cli.session import Session
from planning_ksearch.search.summary import summarize, to_dot

if TYPE_CHECKING:
    from planning_ksearch._task import Plan
    from planning_ksearch.search.results import Results


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--plan-file", metavar="NAME", help="also write NAME.1, NAME.2, ... in IPC format")
    parser.add_argument("--summary", action="store_true", help="show which actions the plans share, and how often")
    parser.add_argument("--dot", metavar="FILE", help="write the plans, merged into one graph, for Graphviz")


class Delivery:
    def __init__(self, args: argparse.Namespace, session: Session) -> None:
        self._args = args
        self._session = session
        self._files = None if args.plan_file is None else PlanFiles(args.plan_file)
        if args.dot is not None:
            check_destination("--dot", args.dot)
        self._kept: list[Plan] = []
        self._count = 0

    def deliver(self, results: Results[Plan]) -> int:
        """Hand out every plan, and return the exit code."""
        args, session = self._args, self._session
        with session.progress(results):
            if session.json is not None:
                session.json.add_each("plans", map(plan_json, self._record(results)))
            else:
                for plan in self._record(results):
                    if not args.summary:
                        sys.stdout.write(f"; plan {self._count}\n{plan_text(plan)}\n")
        if self._files is not None:
            self._files.remove_stale()
        if args.summary:
            self._print_summary()
        if args.dot is not None:
            write_whole(args.dot, to_dot(self._kept))
        return session.finish(results.status, results.statistics, counted(self._count, "plan"))

    def _record(self, results: Results[Plan]) -> Iterator[Plan]:
        keep = self._args.summary or self._args.dot is not None
        for plan in results:
            self._count += 1
            if keep:
                self._kept.append(plan)
            if self._files is not None:
                self._files.write(plan)
            yield plan

    def _print_summary(self) -> None:
        occurrences = summarize(self._kept)
        shared = [action for action, plans in occurrences.items() if plans == self._count]
        others = {action: plans for action, plans in occurrences.items() if plans < self._count}
        if self._session.json is not None:
            self._session.json.add("summary", {"shared": shared, "others": others})
            return
        print(f"In all {counted(self._count, 'plan')}:", *(f"  ({action})" for action in shared), sep="\n")
        if others:
            print("In some:")
        width = len(str(self._count))
        for action, plans in others.items():
            print(f"  {plans:>{width}}  {100 * plans // self._count:>2}%  ({action})")
