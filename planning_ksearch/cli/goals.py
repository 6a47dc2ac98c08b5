"""Print the best plans for each of many goals, as they are proved."""

from __future__ import annotations

import argparse
import sys
from collections.abc import Callable, Iterable, Iterator
from typing import TYPE_CHECKING, Any, TypeVar

import planning_ksearch as ks
from planning_ksearch.cli import arguments
from planning_ksearch.cli.session import Session
from planning_ksearch.output.json import counted, plan_json
from planning_ksearch.output.text import plan_text
from planning_ksearch.search.goals.request import GoalsRequest

if TYPE_CHECKING:
    from planning_ksearch.search.goals.ledger import GoalAnswer
    from planning_ksearch.search.results import Results

Result = TypeVar("Result")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    arguments.add_task_and_options(parser, GoalsRequest)
    parser.add_argument("--plan-file", metavar="NAME", help="also write plan P of goal G to NAME.G.P in IPC format")


def run(args: argparse.Namespace, session: Session) -> int:
    request, files = arguments.given(GoalsRequest, args), session.plan_files(numbers=2)
    results = arguments.answer(request, args, session)

    def save(answer: GoalAnswer[ks.Plan]) -> None:
        if files is not None:
            files.remove_stale()
            for number, plan in enumerate(answer.plans, 1):
                files.write(plan, f"{answer.index + 1}.{number}")

    return deliver(results, session, plan_json, plan_text, on_answer=save)


def deliver(
    results: Results[GoalAnswer[Result]],
    session: Session,
    to_json: Callable[[Result], object],
    to_text: Callable[[Result], str],
    *,
    name: Callable[[Any], object] = lambda goal: goal,
    on_answer: Callable[[GoalAnswer[Result]], object] = lambda answer: None,
) -> int:
    """Print every answer and return the exit code."""
    has_plan: list[bool] = []

    def answers() -> Iterator[GoalAnswer[Result]]:
        for answer in results:
            has_plan.append(bool(answer.plans))
            on_answer(answer)
            yield answer

    with session.progress(results):
        if session.json is not None:
            rows = (
                {"goal": name(answer.goal), "status": answer.status, "plans": [to_json(plan) for plan in answer.plans]}
                | ({"reason": answer.reason} if answer.reason else {})
                for answer in _in_order(answers())
            )
            session.json.add_each("goals", rows)
        else:
            for answer in answers():
                sys.stdout.write(f"; goal {answer.index + 1} {answer.status}: {name(answer.goal)}\n")
                sys.stdout.write(f"; {answer.reason}\n" if answer.reason else "")
                sys.stdout.write("".join(f"{to_text(plan)}\n" for plan in answer.plans) or "\n")
    found = f"{sum(has_plan):,} of {counted(len(has_plan), 'goal')} reached"
    return session.finish(results.status, results.statistics, found)


def _in_order(answers: Iterable[GoalAnswer[Result]]) -> Iterator[GoalAnswer[Result]]:
    """Each answer as soon as all before it in the request have come. An error lets those out that still wait."""
    early: dict[int, GoalAnswer[Result]] = {}
    due = 0
    try:
        for answer in answers:
            early[answer.index] = answer
            while due in early:
                yield early.pop(due)
                due += 1
    except Exception:
        yield from (early[index] for index in sorted(early))
        raise
