"""One program, run with our `planners` and with those of kstar-planner and ForbidIterative: its answers and times."""

from __future__ import annotations

import argparse
import importlib.util
import itertools
import json
from collections import defaultdict
from functools import partial
from statistics import geometric_mean

from pddl_benchmarks.arguments import positive
from pddl_benchmarks.planners.outcome import Outcome, Plan, read_json
from pddl_benchmarks.planners.process import Scratch
from pddl_benchmarks.studies._tasks import add_tasks, chosen_tasks, measure, print_header, print_row
from planning_ksearch.errors import OptionError
from planning_ksearch.search.topk.diverse.choice import as_bag

# The peers are GPL, and so only ever imported by a separate process.
_PROGRAM = """
import json, pathlib, sys
from {package} import planners
result = planners.{function}(*map(pathlib.Path, sys.argv[1:3]), **json.loads(sys.argv[3]))
pathlib.Path("result.json").write_text(json.dumps(result))
"""
_PEERS = {
    "plan_topk": ("kstar_planner", "forbiditerative"),
    "plan_topq": ("kstar_planner",),
    "plan_unordered_topq": ("kstar_planner", "forbiditerative"),
    "plan_submultisets_topq": ("forbiditerative",),
    "plan_subsets_topq": ("forbiditerative",),
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_tasks(parser)
    parser.add_argument("-k", type=positive, default=100, help="for plan_topk (default: 100)")
    parser.add_argument("--quality", type=float, default=1.1, metavar="Q", help="for the others (default: 1.1)")


def run(args: argparse.Namespace) -> int:
    if not all(map(importlib.util.find_spec, _PEERS["plan_topk"])):
        raise OptionError("this study needs kstar-planner and forbiditerative: in a clone, pip install '.[peers]'")
    # Whether the answers agree, and the ratio of the times, for each task that both finish.
    compared = defaultdict[tuple[str, str], list[tuple[bool, float]]](list)
    with chosen_tasks(args) as (tasks, limits):
        print("CPU seconds of the whole program.\n")
        print_header("task", "function", "peer", "ours", "the peer's", "our plans", "its plans", "answers")
        for task, (function, peers) in itertools.product(tasks, _PEERS.items()):
            bound = {"number_of_plans_bound": args.k} if function == "plan_topk" else {"quality_bound": args.quality}
            own = measure(partial(_call, "planning_ksearch", function, bound), task, limits)
            for package in peers:
                peer, verdict = measure(partial(_call, package, function, bound), task, limits), "-"
                if own.answered and peer.answered:
                    same = own.outcome.status == peer.outcome.status and agree(function, own.plans, peer.plans)
                    compared[function, package].append((same, peer.cpu_seconds / own.cpu_seconds))
                    verdict = "same" if same else "DIFFER"
                print_row(task.name, function, package, own, peer, len(own.plans), len(peer.plans), verdict)
    print()
    print_header("function", "peer", "both finish", "same answers", "we are faster by", "at worst")
    for names, rows in sorted(compared.items()):
        sames, ratios = zip(*rows, strict=True)
        print_row(*names, len(rows), sum(sames), f"{geometric_mean(ratios):.2f}", f"{min(ratios):.2f}")
    return 0 if all(same for rows in compared.values() for same, _ in rows) else 1


def agree(function: str, ours: list[Plan], theirs: list[Plan]) -> bool:
    """Whether two answers differ only where the function has a free choice."""
    ours, theirs = ([_plain(plan) for plan in plans] for plans in (ours, theirs))
    if function == "plan_topk":
        last = max((plan.cost for plan in ours), default=0)
        ours, theirs = ([p._replace(steps="") if p.cost == last else p for p in plans] for plans in (ours, theirs))
    elif function == "plan_unordered_topq":
        ours, theirs = ([_in_order(plan) for plan in plans] for plans in (ours, theirs))
    elif function != "plan_topq":
        # ForbidIterative also returns a plan that contains one which it finds later, at the same cost.
        kind = frozenset if function == "plan_subsets_topq" else as_bag
        own, peer = ([(plan.cost, kind(plan.steps.splitlines())) for plan in plans] for plans in (ours, theirs))
        needed = {(cost, steps) for cost, steps in peer if not any(c <= cost and s < steps for c, s in peer)}
        return len(own) == len(needed) and set(own) == needed
    return sorted(ours) == sorted(theirs)


def _plain(plan: Plan) -> Plan:
    return plan._replace(steps="\n".join(step.strip() for step in plan.steps.splitlines()))


def _in_order(plan: Plan) -> Plan:
    return plan._replace(steps="\n".join(sorted(plan.steps.splitlines())))


def _call(package: str, function: str, bound: dict[str, float], files: list[str], scratch: Scratch) -> Outcome:
    ended = scratch.python("-c", _PROGRAM.format(package=package, function=function), *files, json.dumps(bound))
    if ended.limit or not (file := scratch.folder / "result.json").exists():
        return Outcome(ended.limit or "crash")
    result = read_json(file)
    if package == "planning_ksearch" and result["planner_error"]:  # the peers put any standard error there
        return Outcome("error", result)
    return Outcome("unsolvable" if result.get("unsolvable") else "solved" if result.get("plans") else "error", result)
