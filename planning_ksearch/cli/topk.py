"""Print the k best plans, or all plans within a cost bound, cheapest first."""

from __future__ import annotations

import argparse

from planning_ksearch.cli import arguments, plans
from planning_ksearch.cli.session import Session
from planning_ksearch.output.recorder import Outputs
from planning_ksearch.search.topk.request import TopKRequest


def add_arguments(parser: argparse.ArgumentParser) -> None:
    arguments.add_task_and_options(parser, TopKRequest)
    arguments.add_options(parser, Outputs)
    parser.add_argument(
        "--plot", metavar="FILE", help="draw the bounds on the best cost over time, as .png, .svg or .pdf"
    )


def run(args: argparse.Namespace, session: Session) -> int:
    request = arguments.given(TopKRequest, args).ending()
    request.refuse_unused_comparison(has_summary=bool(args.summary))
    delivery = plans.Delivery(args, session, args.plot)
    return delivery.deliver(arguments.answer(request, args, session, delivery.recorder))
