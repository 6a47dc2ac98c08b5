"""What choosing costs: diverse plans and plans that avoid a step against the k best, and leaving out padded plans."""

from __future__ import annotations

import argparse
from collections import Counter
from statistics import geometric_mean

from pddl_benchmarks.planners.outcome import Plan
from pddl_benchmarks.planners.process import Limits
from pddl_benchmarks.studies._tasks import add_tasks, chosen_tasks, ours, print_header, print_row
from pddl_benchmarks.tasks.discovery import Task


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_tasks(parser)
    parser.add_argument("--padding-only", action="store_true", help="only compare diverse with --allow-padding")


def run(args: argparse.Namespace) -> int:
    with chosen_tasks(args) as (tasks, limits):
        if not args.padding_only:
            _against_top_k(tasks, limits)
            print()
        _against_padding(tasks, limits)
    return 0


def _against_top_k(tasks: list[Task], limits: Limits) -> None:
    ratios: dict[str, dict[str, float]] = {"diverse": {}, "avoiding": {}}
    stopped = dict.fromkeys(ratios, 0)
    print("CPU seconds of `topk -k 1000`, `diverse -k 10 --quality 1` and `topk -k 1000 --avoiding STEP`.\n")
    print_header("task", "topk", "diverse", "avoiding", "spread", "whole graph")
    for task in tasks:
        best = ours(task, limits, "topk", "-k", "1000")
        if not (best.answered and best.plans and best.plans[0].steps):
            print_row(task.name, best, *"----")
            continue
        diverse = ours(task, limits, "diverse", "-k", "10", "--quality", "1")
        avoiding = ours(task, limits, "topk", "-k", "1000", "--avoiding", _step(best.plans))
        for name, made in zip(ratios, (diverse, avoiding), strict=True):
            if made.outcome.status != "unsolvable":  # That is proved quickly, which would flatter us.
                ratios[name][task.name] = made.cpu_seconds / best.cpu_seconds
            stopped[name] += not made.answered
        fields = diverse.outcome.fields
        whole = "yes" if fields.get("statistics", {}).get("whole_graph") else "no"
        print_row(task.name, best, diverse, avoiding, f"{fields.get('spread') or 0:.2f}", whole)
    for name, by_task in ratios.items():
        _print_ratios(name, "topk", by_task, stopped[name])


def _against_padding(tasks: list[Task], limits: Limits) -> None:
    ratios, stopped = dict[str, float](), 0
    print("CPU seconds of `diverse -k 5`, and of the same with `--allow-padding`.\n")
    print_header("task", "diverse", "padding allowed", "spread", "spread with padding")
    for task in tasks:
        both = [ours(task, limits, "diverse", "-k", "5", *flag) for flag in ((), ("--allow-padding",))]
        ratios[task.name] = both[0].cpu_seconds / both[1].cpu_seconds
        stopped += sum(not made.answered for made in both)
        print_row(task.name, *both, *(f"{made.outcome.fields.get('spread') or 0:.2f}" for made in both))
    _print_ratios("no padding", "--allow-padding", ratios, stopped)


def _print_ratios(name: str, baseline: str, by_task: dict[str, float], stopped: int) -> None:
    if by_task:
        worst = max(by_task, key=by_task.__getitem__)
        print(
            f"\n{name}: {geometric_mean(by_task.values()):.2f} times {baseline} in the geometric mean of "
            f"{len(by_task)} tasks, and at worst {by_task[worst]:.1f} on {worst}. {stopped} runs met a limit, and "
            "count with their time until then."
        )


def _step(plans: list[Plan]) -> str:
    """Choose the step to avoid: the middle one of the best plan's steps, preferring those that some plan lacks."""
    steps, uses = plans[0].steps.splitlines(), Counter(step for plan in plans for step in set(plan.steps.splitlines()))
    steps = [step for step in steps if uses[step] < len(plans)] or steps
    return steps[len(steps) // 2]
