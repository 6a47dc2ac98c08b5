"""Replanning with `task.after`, against loading and solving the changed task, in a warm process."""

from __future__ import annotations

import argparse
import os
import re
import time
import warnings
from collections.abc import Callable
from itertools import accumulate
from operator import indexOf
from pathlib import Path
from statistics import geometric_mean
from typing import NamedTuple

import planning_ksearch as ks
from pddl_benchmarks.studies._tasks import add_tasks, chosen_tasks, print_header, print_row
from planning_ksearch.errors import KSearchError, KSearchWarning
from planning_ksearch.pddl.formulas import is_comparison

# Grounding dominates if reading and grounding take this share of the time for loading and solving.
_DOMINANT_SHARE = 0.8
_INITIAL_STATE = re.compile(r"\(\s*:init\b", re.IGNORECASE)
_VALUE = re.compile(r"\(\s*=\s*\([^()]*\)[^()]*\)")


class _Solved(NamedTuple):
    plan: ks.Plan | None
    cpu_seconds: float
    grounding_share: float


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_tasks(parser)
    parser.add_argument("--optimal", action="store_true", help="ask for an optimal plan, and not for a quick one")


def run(args: argparse.Namespace) -> int:
    ratios: dict[str, float] = {}
    with chosen_tasks(args) as (tasks, limits), warnings.catch_warnings():
        warnings.simplefilter("ignore", KSearchWarning)
        print("CPU seconds for a plan from the state after half of a first plan. Child processes are included.\n")
        print_header("task", "load and solve", "of which grounding", "after and solve", "ratio")
        for each in tasks:
            domain, problem = map(Path, each.files)
            if (pair := _compare(domain, problem, not args.optimal, limits.seconds)) is None:
                print_row(each.name, *"----")
                continue
            fresh, reused = pair
            ratio = reused.cpu_seconds / fresh.cpu_seconds
            share = f"{fresh.grounding_share:.0%}"
            print_row(each.name, f"{fresh.cpu_seconds:.3f}", share, f"{reused.cpu_seconds:.3f}", f"{ratio:.2f}")
            if fresh.grounding_share >= _DOMINANT_SHARE:
                ratios[each.name] = ratio
    if ratios:
        worst = max(ratios, key=ratios.__getitem__)
        print(
            f"\nOn the {len(ratios)} tasks where grounding takes at least {_DOMINANT_SHARE:.0%}, replanning takes "
            f"{geometric_mean(ratios.values()):.2f} of the time in the geometric mean, and at worst "
            f"{ratios[worst]:.2f} on {worst}."
        )
    return 0


def _compare(domain: Path, problem: Path, quick: bool, seconds: float) -> tuple[_Solved, _Solved] | None:
    """Solving afresh, and replanning. None if a search finds no plan."""
    task = ks.load(domain, problem)
    if (first := _solve(lambda: task, quick, seconds).plan) is None:
        return None
    steps = first.actions[: len(first.actions) // 2]
    text = _with_initial_state(problem.read_text(errors="replace"), task.after(steps))
    fresh = _solve(lambda: ks.load(domain, text), quick, seconds)
    reused = _solve(lambda: task.after(steps), quick, seconds)
    if fresh.plan is None or reused.plan is None:
        return None
    if not ks.validate(task, steps + reused.plan.actions) or not (quick or fresh.plan.cost == reused.plan.cost):
        raise KSearchError(f"replanning gives a wrong plan for {problem}")
    return fresh, reused


def _solve(make_task: Callable[[], ks.Task], quick: bool, seconds: float) -> _Solved:
    start = _cpu_seconds()
    with ks.top_k(make_task(), 1, quick=quick, time_limit=seconds, threads=1) as plans:
        plan = next(plans, None)
    phases = plans.statistics.seconds
    return _Solved(plan, _cpu_seconds() - start, (phases["read"] + phases["ground"]) / sum(phases.values()))


def _cpu_seconds() -> float:
    children = os.times()
    return time.process_time() + children.children_user + children.children_system


def _with_initial_state(problem: str, task: ks.Task) -> str:
    """The problem's text, with the atoms of the task's start in place of its own."""
    problem = re.sub(";.*", "", problem)
    start = next(_INITIAL_STATE.finditer(problem)).start()
    depths = accumulate((character == "(") - (character == ")") for character in problem[start:])
    end = start + indexOf(depths, 0) + 1
    declared = [(name, rows) for name, rows in task._lifted.initial.items() if not is_comparison(name)]
    atoms = sorted(f"({' '.join([name, *row])})" for name, rows in declared for row in rows)
    return "\n".join([problem[:start], "(:init", *atoms, *_VALUE.findall(problem[start:end]), ")", problem[end:]])
