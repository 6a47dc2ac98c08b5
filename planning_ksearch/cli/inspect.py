"""Ground a task and print its size."""

from __future__ import annotations

import argparse

from planning_ksearch.cli import arguments
from planning_ksearch.cli.session import Session
from planning_ksearch.errors import LimitReached
from planning_ksearch.runtime.run import Run
from planning_ksearch.search.request import Request
from planning_ksearch.search.results import Statistics


def add_arguments(parser: argparse.ArgumentParser) -> None:
    arguments.add_task(parser)
    arguments.add_options(parser, Request, only=("keep_all_actions", "time_limit", "memory_limit"))


def run(args: argparse.Namespace, session: Session) -> int:
    task = arguments.load_task(args, session)
    request = Run(**session.limits())
    try:
        ground = task._ground(request, None, bool(args.keep_all_actions))
    except (LimitReached, MemoryError) as limit:
        return session.finish(getattr(limit, "status", "memout"), Statistics(0, 0, 0, request.seconds(), {}))
    sizes = {
        "actions": len(ground.actions),
        "atoms": sum(atom is not None for atom in ground.atoms),
        "variables": len(ground.initial),
        "derived_variables": len(ground.domains) - len(ground.initial),
        "axioms": len(ground.axioms),
        "conditional_effects": sum(len(operator.conditional) for operator in ground.operators),
        "zero_cost_actions": len({operator.action for operator in ground.operators if operator.cost == 0}),
    }
    if obstacle := ground.obstacles.get(0):
        session.warn(obstacle)
    if session.json is None:
        for name, size in sizes.items():
            print(f"{name.replace('_', ' '):<20}{size:>12,}")
        return 0
    for name, size in sizes.items():
        session.json.add(name, size)
    return session.finish("solved", Statistics(0, 0, 0, request.seconds(), {}))
