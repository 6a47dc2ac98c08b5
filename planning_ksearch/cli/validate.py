"""Replay plans on the task as it is written, and name the first step and condition that fail."""

from __future__ import annotations

import argparse
from collections.abc import Iterator

from planning_ksearch import pddl
from planning_ksearch.cli.session import Session
from planning_ksearch.errors import OptionError
from planning_ksearch.model.wording import format_cost
from planning_ksearch.pddl.plans import read_plans
from planning_ksearch.runtime.limits import Budget
from planning_ksearch.tasks.task import Task, load
from planning_ksearch.tasks.validation import replay


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.usage = "%(prog)s [-h] [--json] [DOMAIN] PROBLEM PLAN [PLAN ...]"
    parser.add_argument(
        "domain", metavar="DOMAIN", help="the domain file; leave it out to have it found beside PROBLEM"
    )
    parser.add_argument("problem", metavar="PROBLEM", help="the problem file")
    parser.add_argument("plans", metavar="PLAN", nargs="*", help="a file of plans, as a planner writes or prints them")


def run(args: argparse.Namespace, session: Session) -> int:
    task, files = _open(args)
    validity = []

    def rows() -> Iterator[tuple[dict[str, object], str]]:
        for file in files:
            source = file if isinstance(file, pddl.Source) else pddl.Source.from_file(file)
            plans = read_plans(source)
            for number, plan in enumerate(Budget().watch(plans), 1):
                verdict = replay(task, plan, source.name)
                validity.append(verdict.valid)
                row = {"file": source.name, "plan": number, "valid": verdict.valid}
                row |= {} if plan.goal is None else {"goal": plan.goal}
                name = source.name if len(plans) == 1 else f"{source.name}, plan {number}"
                if verdict.cost is not None:
                    yield row | {"cost": verdict.cost}, f"{name}: valid, cost {format_cost(verdict.cost)}"
                else:
                    failure = {"step": verdict.step, "condition": verdict.condition, "message": verdict.message}
                    yield row | failure, f"{name}: invalid: {verdict.message}"

    if session.json is not None:
        session.json.add_each("plans", (row for row, _ in rows()))
    else:
        for _, text in rows():
            print(text)
    session.close_json("valid" if all(validity) else "invalid")
    return 0 if all(validity) else 1


def _open(args: argparse.Namespace) -> tuple[Task, list[pddl.Source | str]]:
    """What the first two files hold tells whether a domain was given. Each is read once, since it may be a pipe."""
    first, second = pddl.Source.from_file(args.domain), pddl.Source.from_file(args.problem)
    if "problem" in (defined := pddl.defined_in(first)) and not pddl.defined_in(second):
        domain = first if "domain" in defined else pddl.find_domain(args.domain)
        return load(domain, first), [second, *args.plans]
    if not args.plans:
        raise OptionError("give a PLAN file after the domain and the problem")
    return load(first, second), args.plans
