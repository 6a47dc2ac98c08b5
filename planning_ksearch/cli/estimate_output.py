"""Iterations and plans as `ksearch estimate` prints them."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING, Any

from planning_ksearch.model.plan import plan_text
from planning_ksearch.model.wording import counted, factor_text, format_cost
from planning_ksearch.output.json import Encoded, encode, finite, plan_json

if TYPE_CHECKING:
    import planning_ksearch as ks
    from planning_ksearch.cli.session import Session
    from planning_ksearch.output.plan_files import PlanFiles
    from planning_ksearch.runtime.checks import Number

    Iteration = ks.Iteration[Any]


class Output:
    """`history` has the iterations on the way to the best plan. Of a list of plans it has the first."""

    def __init__(self, session: Session, files: PlanFiles | None) -> None:
        self._session, self._files = session, files
        self._text: Callable[[Any], str] = plan_text
        self._json: Callable[[Any], Encoded] = plan_json
        self.history: list[Iteration] = []
        self._listed: int | None = None

    def show_paths_of(self, graph: ks.Graph) -> None:
        from planning_ksearch.cli.paths_output import Printer

        printer = Printer(graph, self._session, None)
        self._text, self._json = lambda path: printer.text(path) + "\n", printer.json

    def iterations(self, iterations: Iterator[Iteration]) -> None:
        if self._session.json is not None:
            self._session.json.add_each("iterations", map(self._iteration_json, self._record(iterations)))
            return
        for iteration in self._record(iterations):
            print(f"; iteration {len(self.history)}: {_bounds(iteration.lower_bound, iteration.upper_bound)}")
            if self._has_new_plan():
                print(self._text(iteration.plan))

    def plans(self, iterations: Iterator[Iteration], record: Callable[[Any], object], listed: bool) -> None:
        self._listed = 0
        if self._session.json is not None:
            self._session.json.add_each("plans", map(self._plan_json, self._count(iterations, record)))
            return
        for iteration in self._count(iterations, record):
            if listed:
                print(f"; plan {self._listed}\n; {_interval(iteration)}\n{self._text(iteration.plan)}")

    def found(self) -> str:
        return "" if self._listed is None else counted(self._listed, "plan")

    def conclude(self, details: dict[str, Any], failed: bool) -> str:
        """Moves the lower bound out of the statistics' `details`, and returns a summary."""
        lower = details.pop("lower_bound")
        if self._files is not None and failed:
            self._files.remove_stale()
        if (json := self._session.json) is not None:
            best = self._iteration_json(self.history[-1]) if self.history else {}
            if self._listed is None:
                json.add("plans", [best["plan"]] if best else [])
            json.add("lower_bound", finite(lower))
            for field in ("upper_bound", "cost_interval", "suboptimality"):
                json.add(field, best.get(field))
        return self._summary(lower, details)

    def _summary(self, lower: Number, details: dict[str, Any]) -> str:
        best = self.history[-1] if self.history else None
        found = [] if self._listed is None else [self.found()]
        if lower != math.inf:
            found.append(_bounds(lower, best.upper_bound if best else math.inf))
        if best and best.suboptimality != math.inf and self._listed is None:
            found.append(f"{_interval(best)}, {factor_text(best.suboptimality)}")
        found.append(" + ".join(f"{calls:,}" for calls in details["calls"] or [0]) + " calls")
        if cached := sum(details["cached"]):
            found.append(counted(cached, "cached estimate"))
        return ", ".join(found)

    def _record(self, iterations: Iterator[Iteration]) -> Iterator[Iteration]:
        for iteration in iterations:
            self.history.append(iteration)
            if self._files is not None and self._has_new_plan():
                self._files.write(iteration.plan)
            yield iteration

    def _count(self, iterations: Iterator[Iteration], record: Callable[[Any], object]) -> Iterator[Iteration]:
        for number, iteration in enumerate(iterations, 1):
            self._listed, self.history = number, self.history or [iteration]
            record(iteration.plan)
            if self._files is not None:
                self._files.write(iteration.plan)
            yield iteration

    def _has_new_plan(self) -> bool:
        return len(self.history) == 1 or self.history[-1].plan != self.history[-2].plan

    def _plan_json(self, iteration: Iteration) -> Encoded:
        interval = encode(list(map(finite, iteration.cost_interval)))
        return Encoded(f'{self._json(iteration.plan).removesuffix("}")}, "cost_interval": {interval}}}')

    def _iteration_json(self, iteration: Iteration) -> dict[str, object]:
        return {
            "lower_bound": iteration.lower_bound,
            "upper_bound": finite(iteration.upper_bound),
            "cost_interval": list(map(finite, iteration.cost_interval)),
            "suboptimality": finite(float(iteration.suboptimality)),
            "evaluated": iteration.evaluated,
            "pruned": iteration.pruned,
            "plan": self._json(iteration.plan),
        }


def _bounds(lower: Number, upper: Number) -> str:
    if lower == upper:
        return f"l* = {format_cost(lower)}"
    return f"{format_cost(lower)} <= l*" + ("" if upper == math.inf else f" <= {format_cost(upper)}")


def _interval(iteration: Iteration) -> str:
    least, most = iteration.cost_interval
    return f"the plan costs {format_cost(least)} " + ("or more" if most == math.inf else f"to {format_cost(most)}")
