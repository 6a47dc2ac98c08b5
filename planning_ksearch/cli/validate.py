"""Replay plans on the task as it is written, and name the first step and condition that fail."""

from __future__ import annotations

import argparse

from planning_ksearch import _limits, pddl
from planning_ksearch.cli import arguments
from planning_ksearch.cli.output import format_cost
from planning_ksearch.cli.session import Session


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("domain", metavar="DOMAIN", help="the domain file")
    parser.add_argument("problem", metavar="PROBLEM", help="the problem file")
    parser.add_argument("plans", metavar="PLAN", nargs="+", help="a file with one plan in IPC format")


def run(args: argparse.Namespace, session: Session) -> int:
    lifted = arguments.load_task(args, session)._lifted
    budget = _limits.Budget()
    rows = []
    for path in args.plans:
        budget.check()
        verdict = pddl.validate(lifted, pddl.read_plan(pddl.Source.from_file(path)))
        if verdict.cost is not None:
            rows.append({"file": path, "valid": True, "cost": verdict.cost})
            text = f"valid, cost {format_cost(verdict.cost)}"
        else:
            failure = {"step": verdict.step, "condition": verdict.condition, "message": verdict.message}
            rows.append({"file": path, "valid": False, **failure})
            text = f"invalid: {verdict.message}"
        if session.json is None:
            print(f"{path}: {text}")
    valid = all(row["valid"] for row in rows)
    if session.json is not None:
        session.json.add("plans", rows)
        session.json.add("status", "valid" if valid else "invalid")
        session.json.close()
    return 0 if valid else 1
