"""Print distinct plans drawn uniformly from all within a cost bound (default: the optimal ones)."""

from __future__ import annotations

import argparse

from planning_ksearch.cli import arguments, plans
from planning_ksearch.cli.session import Session
from planning_ksearch.output.recorder import Outputs
from planning_ksearch.search.topk.sampling import SampleRequest


def add_arguments(parser: argparse.ArgumentParser) -> None:
    arguments.add_task_and_options(parser, SampleRequest)
    arguments.add_options(parser, Outputs)


def run(args: argparse.Namespace, session: Session) -> int:
    request, delivery = arguments.given(SampleRequest, args), plans.Delivery(args, session)
    return delivery.deliver(arguments.answer(request, args, session, delivery.recorder))
