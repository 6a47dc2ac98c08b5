"""Print k plans that differ as much as possible, within a cost bound (default: quality 1.2, or none with --quick)."""

from __future__ import annotations

import argparse
from collections import Counter
from collections.abc import Iterator
from typing import cast

from planning_ksearch.cli import arguments, plans
from planning_ksearch.cli.session import Session
from planning_ksearch.model.plan import Plan
from planning_ksearch.output.json import Encoded, encode
from planning_ksearch.output.recorder import Outputs
from planning_ksearch.search.results import Results
from planning_ksearch.search.topk.diverse.choice import as_bag, jaccard
from planning_ksearch.search.topk.diverse.request import DiversePlans, DiverseRequest


def add_arguments(parser: argparse.ArgumentParser) -> None:
    arguments.add_task_and_options(parser, DiverseRequest)
    arguments.add_options(parser, Outputs)


def run(args: argparse.Namespace, session: Session) -> int:
    request, delivery = arguments.given(DiverseRequest, args), Comparison(args, session)
    return delivery.deliver(arguments.answer(request, args, session, delivery.recorder))


class Comparison(plans.Delivery):
    """Each plan with what sets it apart from the first."""

    _first: Plan | None = None
    _padded = 0

    def json(self, plan: Plan) -> Encoded:
        distance, added, removed = self._difference(plan)
        more = encode({"distance": distance, "added": added, "removed": removed, "padded": plan.padded})
        return Encoded(f"{super().json(plan)[:-1]}, {more[1:]}")

    def heading(self, plan: Plan, number: int) -> str:
        distance, added, removed = self._difference(plan)
        mark = "; padded: it has needless steps\n" * bool(plan.padded)
        if number == 1:
            return super().heading(plan, number) + mark
        changes = [f";   {sign} ({action})\n" for sign, actions in (("-", removed), ("+", added)) for action in actions]
        return f"; {self.noun} {number}\n{mark}; at distance {distance:.2f} from {self.noun} 1:\n{''.join(changes)}"

    def conclude(self, results: Results[Plan]) -> str:
        spread = cast(DiversePlans[Plan], results).spread
        if self._session.json is not None:
            self._session.json.add("spread", spread)
        found = super().conclude(results) + ("" if spread is None else f" with spread {spread:.2f}")
        return found + (f" ({self._padded:,} padded)" if self._padded else "")

    def _record(self, results: Results[Plan]) -> Iterator[Plan]:
        for plan in super()._record(results):
            self._padded += bool(plan.padded)
            yield plan

    def _difference(self, plan: Plan) -> tuple[float, list[str], list[str]]:
        self._first = first = self._first or plan
        own, best = (Counter(self.recorder.compared_steps(each)) for each in (plan, first))
        distance = jaccard(as_bag(own.elements()), as_bag(best.elements()))
        return distance, list((own - best).elements()), list((best - own).elements())
