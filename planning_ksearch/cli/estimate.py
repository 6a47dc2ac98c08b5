"""Print the plan whose tightest lower bound is the smallest, calling the dear cost estimators as little as possible."""

from __future__ import annotations

import argparse
import math
import sys
from collections.abc import Iterator
from contextlib import redirect_stdout
from typing import TYPE_CHECKING

import planning_ksearch as ks
from planning_ksearch.cli import arguments
from planning_ksearch.cli.session import Session
from planning_ksearch.errors import EstimatorError
from planning_ksearch.files.writing import check_destination
from planning_ksearch.output.json import counted, plan_json
from planning_ksearch.output.plan_files import PlanFiles
from planning_ksearch.output.text import format_cost, plan_text
from planning_ksearch.search.estimation.request import EstimateRequest

if TYPE_CHECKING:
    from planning_ksearch.runtime.checks import Number

    Iteration = ks.Iteration[ks.Plan]


def add_arguments(parser: argparse.ArgumentParser) -> None:
    arguments.add_task_and_options(parser, EstimateRequest)
    add = parser.add_argument
    add("--plan-file", metavar="NAME", help="also write ever better plans to NAME.1, NAME.2, ... in IPC format")
    add("--plot", metavar="FILE", help="draw the bounds closing in, as .png, .svg or .pdf")


def run(args: argparse.Namespace, session: Session) -> int:
    request, files = arguments.given(EstimateRequest, args), session.plan_files()
    if args.cache is not None:
        check_destination("--cache", args.cache, None)
    if args.plot is not None:
        from planning_ksearch.output import bounds_plot, plots

        plots.check("--plot", args.plot)
    with redirect_stdout(sys.stderr):
        results = arguments.answer(request, args, session)
    history: list[Iteration] = []
    fault = None
    with session.progress(results):
        iterations = _record(results, history, files)
        try:
            if session.json is not None:
                session.json.add_each("iterations", map(_iteration_json, iterations))
            else:
                for iteration in iterations:
                    _print(iteration, history)
        except EstimatorError as error:
            fault = error
    if files is not None and fault is not None:
        files.remove_stale()
    if session.json is not None:
        best = _iteration_json(history[-1]) if history else {}
        session.json.add("plans", [best["plan"]] if best else [])
        session.json.add("lower_bound", _finite(results.statistics.details["lower_bound"]))
        for field in ("upper_bound", "cost_interval", "suboptimality"):
            session.json.add(field, best.get(field))
    if args.plot is not None and history:
        session.paint = bounds_plot.painter(history, results.statistics.details)
    if fault is not None:
        session.draw()
        raise fault
    return _finish(session, results, history)


def _record(results: ks.Results[Iteration], history: list[Iteration], files: PlanFiles | None) -> Iterator[Iteration]:
    while True:
        sys.stdout.flush()
        # What an estimator prints must not end up among the results.
        with redirect_stdout(sys.stderr):
            iteration = next(results, None)
        if iteration is None:
            return
        history.append(iteration)
        if files is not None and _has_new_plan(history):
            files.write(iteration.plan)
        yield iteration


def _has_new_plan(history: list[Iteration]) -> bool:
    return len(history) == 1 or history[-1].plan != history[-2].plan


def _print(iteration: Iteration, history: list[Iteration]) -> None:
    print(f"; iteration {len(history)}: {_bounds(iteration.lower_bound, iteration.upper_bound)}")
    if _has_new_plan(history):
        print(plan_text(iteration.plan))


def _bounds(lower: Number, upper: Number) -> str:
    if lower == upper:
        return f"l* = {format_cost(lower)}"
    return f"{format_cost(lower)} <= l*" + ("" if upper == math.inf else f" <= {format_cost(upper)}")


def _finish(session: Session, results: ks.Results[Iteration], history: list[Iteration]) -> int:
    statistics = results.statistics
    lower = statistics.details.pop("lower_bound")
    found = [] if lower == math.inf else [_bounds(lower, history[-1].upper_bound if history else math.inf)]
    if history and history[-1].suboptimality != math.inf:
        least, most = map(format_cost, history[-1].cost_interval)
        factor = math.ceil(history[-1].suboptimality * 1000) / 1000
        found.append(f"the plan costs {least} to {most}, at most {factor:g} times the optimum")
    found.append(" + ".join(f"{calls:,}" for calls in statistics.details["calls"]) + " calls")
    if cached := sum(statistics.details["cached"]):
        found.append(counted(cached, "cached estimate"))
    return session.finish(results.status, statistics, ", ".join(found))


def _finite(number: Number) -> Number | None:
    return None if number == math.inf else number


def _iteration_json(iteration: Iteration) -> dict[str, object]:
    return {
        "lower_bound": iteration.lower_bound,
        "upper_bound": _finite(iteration.upper_bound),
        "cost_interval": list(map(_finite, iteration.cost_interval)),
        "suboptimality": _finite(float(iteration.suboptimality)),
        "evaluated": iteration.evaluated,
        "pruned": iteration.pruned,
        "plan": plan_json(iteration.plan),
    }
