"""Print distinct plans drawn uniformly from all within a cost bound (default: the optimal ones)."""

from __future__ import annotations

import argparse

import planning_ksearch as ks
from planning_ksearch.cli import arguments, plans
from planning_ksearch.cli.session import Session


def add_arguments(parser: argparse.ArgumentParser) -> None:
    arguments.add_task(parser)
    parser.add_argument("-n", type=int, metavar="N", required=True, help="how many plans")
    arguments.add_cost_bound(parser)
    parser.add_argument(
        "--seed", type=int, metavar="S", default=0, help="the same seed gives the same plans (default: 0)"
    )
    arguments.add_heuristic(parser)
    plans.add_arguments(parser)
    arguments.add_limits(parser)


def run(args: argparse.Namespace, session: Session) -> int:
    delivery = plans.Delivery(args, session)
    results = ks.sample(
        arguments.load_task(args, session),
        args.n,
        quality=args.quality,
        max_cost=args.max_cost,
        seed=args.seed,
        **arguments.search_options(args, session),
    )
    return delivery.deliver(results)
