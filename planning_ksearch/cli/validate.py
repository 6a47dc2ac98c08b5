"""Replay plans on the task as it is written, and name the first step and condition that fail."""

from __future__ import annotations

import argparse
from collections.abc import Iterator

from planning_ksearch import pddl
from planning_ksearch.cli import arguments
from planning_ksearch.cli.session import Session
from planning_ksearch.output.text import format_cost
from planning_ksearch.runtime.limits import Budget


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("domain", metavar="DOMAIN", help="the domain file")
    parser.add_argument("problem", metavar="PROBLEM", help="the problem file")
    parser.add_argument("plans", metavar="PLAN", nargs="+", help="a file with one plan in IPC format")


def run(args: argparse.Namespace, session: Session) -> int:
    lifted = arguments.load_task(args, session)._lifted
    validity = []

    def rows() -> Iterator[tuple[dict[str, object], str]]:
        for path in Budget().watch(args.plans):
            verdict = pddl.validate(lifted, pddl.read_plan(pddl.Source.from_file(path)))
            validity.append(verdict.valid)
            row = {"file": path, "valid": verdict.valid}
            if verdict.cost is not None:
                yield row | {"cost": verdict.cost}, f"{path}: valid, cost {format_cost(verdict.cost)}"
            else:
                failure = {"step": verdict.step, "condition": verdict.condition, "message": verdict.message}
                yield row | failure, f"{path}: invalid: {verdict.message}"

    if session.json is not None:
        session.json.add_each("plans", (row for row, _ in rows()))
    else:
        for _, text in rows():
            print(text)
    session.close_json("valid" if all(validity) else "invalid")
    return 0 if all(validity) else 1
