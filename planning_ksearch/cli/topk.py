"""Print the k best plans, or all plans within a cost bound, cheapest first."""

from __future__ import annotations

import argparse

import planning_ksearch as ks
from planning_ksearch.cli import arguments, plans
from planning_ksearch.cli.session import Session


def add_arguments(parser: argparse.ArgumentParser) -> None:
    arguments.add_task(parser)
    parser.add_argument("-k", type=int, metavar="N", help="how many plans (default: 1, or all within a cost bound)")
    arguments.add_cost_bound(parser)
    parser.add_argument("--loopless", action="store_true", help="only plans that visit no state twice")
    parser.add_argument("--unordered", action="store_true", help="one plan for each multiset of actions")
    parser.add_argument(
        "--algorithm", choices=("auto", "bela", "kstar", "ma"), default="auto", help="BELA*, K* or mA* (default: auto)"
    )
    arguments.add_heuristic(parser)
    plans.add_arguments(parser)
    arguments.add_limits(parser)


def run(args: argparse.Namespace, session: Session) -> int:
    delivery = plans.Delivery(args, session)
    results = ks.top_k(
        arguments.load_task(args, session),
        arguments.wanted_k(args),
        quality=args.quality,
        max_cost=args.max_cost,
        loopless=args.loopless,
        unordered=args.unordered,
        algorithm=args.algorithm,
        **arguments.search_options(args, session),
    )
    return delivery.deliver(results)
