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

if TYPE_CHECKING:
    from planning_ksearch.model.problem import Number

    Iteration = ks.Iteration[ks.Plan]


def add_arguments(parser: argparse.ArgumentParser) -> None:
    arguments.add_task(parser)
    add = parser.add_argument
    add("--estimators", required=True, metavar="paper|CONFIG.toml", help="the paper's synthesis, or a config of layers")
    add("--seed", type=int, metavar="S", help="of the paper's synthesis (default: 0)")
    add("--state-dependent", action="store_true", help="call every layer anew in every state")
    add("--algorithm", choices=("auto", "a-beauty", "beauty", "ei-ucs"), default="auto", help="(default: auto)")
    add("--max-iterations", type=int, metavar="N", help="a-beauty: make iteration N the last, and optimal")
    add("--threshold", metavar="R", help="a-beauty: make the next iteration the last once upper / lower is at most R")
    add("--l-est", metavar="C", help="beauty: beyond this cost, apply only one estimator to an edge")
    add("--l-prune", metavar="C", help="beauty: drop paths beyond this cost")
    arguments.add_heuristic(parser)
    add("--cache", metavar="FILE", help="keep estimates in this SQLite file, and pay for none twice")
    add("--max-calls", type=_calls, metavar="N", help="stop after N calls; or by layer, as in inf,500,20")
    add("--resolution", default="0.000001", metavar="R", help="round bounds to multiples of R (default: 0.000001)")
    add("--plan-file", metavar="NAME", help="also write ever better plans to NAME.1, NAME.2, ... in IPC format")
    add("--plot", metavar="FILE", help="draw the bounds closing in, as .png, .svg or .pdf")
    arguments.add_limits(parser)


def _calls(text: str) -> int | list[int | None] | None:
    try:
        limits = [None if part.strip().lower() == "inf" else int(part) for part in text.split(",")]
    except ValueError:
        raise argparse.ArgumentTypeError(f"expected a number, or one a layer as in inf,500,20, not {text!r}") from None
    return limits if len(limits) > 1 else limits[0]


def run(args: argparse.Namespace, session: Session) -> int:
    files = session.plan_files()
    if args.cache is not None:
        check_destination("--cache", args.cache)
    if args.plot is not None:
        from planning_ksearch.output import bounds_plot

        bounds_plot.check("--plot", args.plot)
    task = arguments.load_task(args, session)
    names = "seed algorithm max_iterations threshold l_est l_prune heuristic state_dependent cache max_calls resolution"
    options = {name: getattr(args, name) for name in (*names.split(), "keep_all_actions")}
    with redirect_stdout(sys.stderr):
        results = ks.estimate(task, args.estimators, **options, **session.limits())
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
        bounds_plot.draw(args.plot, history, results.statistics.details)
    if fault is not None:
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
