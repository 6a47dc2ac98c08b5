"""The top k plans through unified-planning in a warm process, against `symk`; and memory over many calls."""

from __future__ import annotations

import argparse
import gc
import statistics
import tempfile
import time
from contextlib import chdir
from pathlib import Path
from typing import Any

from unified_planning.engines import PlanGenerationResultStatus as Status
from unified_planning.engines.sequential_simulator import UPSequentialSimulator, evaluate_quality_metric
from unified_planning.environment import get_environment
from unified_planning.io import PDDLReader

import planning_ksearch as ks
from pddl_benchmarks.arguments import positive
from planning_ksearch.runtime.machine import resident_bytes

_OURS = Path(__file__).parents[1] / "domains" / "bakery"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("task", nargs="*", type=Path, metavar="FILE", help="a domain and a problem (default: bakery)")
    parser.add_argument("-k", type=positive, default=100, help="plans a call (default: 100)")
    parser.add_argument("--repeats", type=positive, default=7, help="timed calls of each engine (default: 7)")
    parser.add_argument(
        "--calls", type=positive, default=1000, help="calls over which memory is watched (default: 1000)"
    )


def run(args: argparse.Namespace) -> int:
    if len(args.task) not in (0, 2):
        raise ks.OptionError("give a domain and a problem, or neither")
    files = args.task or [_OURS / "domain.pddl", _OURS / "p01.pddl"]
    ks.load(*files)  # our reader's errors name the line
    problem = PDDLReader().parse_problem(*map(str, files))
    environment = get_environment()
    environment.credits_stream = None
    ks.register()
    if "symk" not in environment.factory.engines:
        raise ks.OptionError("this study needs up-symk: in a clone, pip install '.[peers]'")
    if not environment.factory.engine("symk").supports(problem.kind):
        raise ks.OptionError("symk declares this problem unsupported; choose another")
    with tempfile.TemporaryDirectory() as folder, chdir(folder):  # SymK writes into the current folder
        agree = _compare(problem, args.k, args.repeats)
    _watch_memory(problem, args.k, args.calls)
    return 0 if agree else 1


def _plans(engine: str, problem: Any, k: int) -> list[Any]:
    with problem.environment.factory.AnytimePlanner(name=engine, params={"number_of_plans": k}) as planner:
        return [result.plan for result in planner.get_solutions(problem) if result.status is Status.INTERMEDIATE]


def _compare(problem: Any, k: int, repeats: int) -> bool:
    seconds: dict[str, list[float]] = {"ksearch": [], "symk": []}
    costs = {engine: sorted(_costs(problem, _plans(engine, problem, k))) for engine in seconds}  # also warms up
    for _ in range(repeats):
        for engine, times in seconds.items():
            start = time.perf_counter()
            _plans(engine, problem, k)
            times.append(time.perf_counter() - start)
    print(f"{problem.name}, top {k}, {repeats} calls each\n\n| engine | plans | median ms | least | most |")
    print("| --- | ---: | ---: | ---: | ---: |")
    for engine, times in seconds.items():
        cells = " | ".join(f"{1000 * pick(times):.1f}" for pick in (statistics.median, min, max))
        print(f"| {engine} | {len(costs[engine])} | {cells} |")
    agree = costs["ksearch"] == costs["symk"]
    ratio = statistics.median(seconds["symk"]) / statistics.median(seconds["ksearch"])
    print(f"\nsymk / ksearch: {ratio:.1f}; the plans' costs {'agree' if agree else 'DIFFER'}")
    return agree


def _costs(problem: Any, plans: list[Any]) -> list[Any]:
    """The plans' costs according to unified-planning's simulator, which also checks every plan."""
    simulator, costs = UPSequentialSimulator(problem), []
    for plan in plans:
        state: Any = simulator.get_initial_state()
        cost: Any = 0 if problem.quality_metrics else len(plan.actions)
        for step in plan.actions:
            before, state = state, simulator.apply(state, step)
            if state is None:
                raise ks.KSearchError(f"{step} does not apply in {plan}")
            for metric in problem.quality_metrics:
                cost = evaluate_quality_metric(
                    simulator, metric, cost, before, step.action, step.actual_parameters, state
                )
        if not simulator.is_goal(state):
            raise ks.KSearchError(f"the goal is not reached by {plan}")
        costs.append(cost)
    return costs


def _watch_memory(problem: Any, k: int, calls: int) -> None:
    print("\n| ksearch calls | resident MiB |\n| ---: | ---: |")
    marks = {calls * tenth // 10 for tenth in (1, 2, 5, 10)} | {1}
    gc.collect()
    for call in range(1, calls + 1):
        _plans("ksearch", problem, k)
        if call in marks:
            print(f"| {call} | {resident_bytes() / 2**20:.1f} |", flush=True)
