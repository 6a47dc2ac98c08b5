"""Print the best plans for each of many goals, as they are proved."""

from __future__ import annotations

import argparse
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any, TypeVar

import planning_ksearch as ks
from planning_ksearch.cli import arguments
from planning_ksearch.cli.plans import Overview, summary_json, unproved_texts
from planning_ksearch.cli.session import Session
from planning_ksearch.model.plan import plan_text
from planning_ksearch.model.wording import counted, format_cost
from planning_ksearch.output.json import finite, plan_json
from planning_ksearch.output.recorder import Outputs
from planning_ksearch.output.summary import summarize, usage_text
from planning_ksearch.search.goals.records import proof_text
from planning_ksearch.search.goals.request import GoalsRequest
from planning_ksearch.search.results import LIMITS

Result = TypeVar("Result", bound=Any)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    arguments.add_task_and_options(parser, GoalsRequest)
    parser.add_argument("--plan-file", metavar="NAME", help="also write plan P of goal G to NAME.G.P in IPC format")
    arguments.add_options(parser, Outputs, only=("summary", "dot"))


def run(args: argparse.Namespace, session: Session) -> int:
    request, files = arguments.given(GoalsRequest, args), session.plan_files(numbers=2)
    overview = Overview(session, False, args.dot)
    results = arguments.answer(request, args, session)

    def save(goal: int, plans: Sequence[ks.Plan]) -> None:
        if files is not None:
            files.write_for_goal(goal + 1, plans)

    if files is not None:
        results._run.on_better_plans = save
    return deliver(results, session, overview, plan_json, plan_text, summary=bool(args.summary), save=save)


def deliver(
    results: ks.Results[ks.GoalAnswer[Result]],
    session: Session,
    overview: Overview,
    to_json: Callable[[Result], object],
    to_text: Callable[[Result], str],
    *,
    summary: bool,
    save: Callable[[int, Sequence[Result]], object] = lambda goal, plans: None,
) -> int:
    """Print every answer and return the exit code. Each goal has its own `summary`, and all share the overview."""
    has_plan, has_unproved, is_approximate = list[bool](), list[bool](), results._run.is_approximate

    def answers() -> Iterator[ks.GoalAnswer[Result]]:
        for answer in results:
            has_plan.append(bool(answer.plans))
            has_unproved.append(bool(answer.unproved and not answer.plans))
            save(answer.index, answer.plans)
            for plan in answer.plans:
                overview.recorder.add(plan)
            yield answer

    def row(answer: ks.GoalAnswer[Result]) -> dict[str, object]:
        row = {"goal": answer.goal, "status": answer.status, "plans": list(map(to_json, answer.plans))}
        row |= {"reason": answer.reason} if answer.reason else {}
        row |= {} if answer.lower_bound is None else {"lower_bound": finite(answer.lower_bound)}
        if is_approximate:
            row["suboptimality"] = answer.suboptimality and float(answer.suboptimality)
        elif answer.status in LIMITS:
            row["unproved"] = list(map(to_json, answer.unproved))
        return row | {"summary": summary_json(summarize(answer.plans), len(answer.plans))} if summary else row

    with session.progress(results, lambda: counted(overview.recorder.count, "plan")):
        if session.json is not None:
            session.json.add_each("goals", map(row, _in_order(answers())))
        else:
            for answer in answers():
                sys.stdout.write(f"; goal {answer.index + 1} {answer.status}: {answer.goal}\n")
                sys.stdout.write(f"; {answer.reason}\n" if answer.reason else "")
                sys.stdout.write(f"; {proof}\n" if (proof := proof_text(answer)) else "")
                if answer.status == "solved" and not answer.plans and session.max_cost is not None:
                    sys.stdout.write(f"; nothing that costs at most {format_cost(session.max_cost)} reaches it\n")
                texts = list(map(to_text, answer.plans))
                texts = [usage_text(summarize(answer.plans), len(texts))] if summary and texts else texts
                unproved = "" if summary else "".join(unproved_texts(answer.unproved))
                sys.stdout.write("".join(f"{text}\n" for text in texts) + unproved or "\n")
    found = f"{sum(has_plan):,} of {counted(len(has_plan), 'goal')} reached"
    return overview.finish(results, found + f" and {sum(has_unproved):,} more without proof" * any(has_unproved))


def _in_order(answers: Iterable[ks.GoalAnswer[Result]]) -> Iterator[ks.GoalAnswer[Result]]:
    """Yield the answers in the order of the goals. After an error, yield those that were still waiting."""
    waiting: dict[int, ks.GoalAnswer[Result]] = {}
    next_index = 0
    try:
        for answer in answers:
            waiting[answer.index] = answer
            while next_index in waiting:
                yield waiting.pop(next_index)
                next_index += 1
    except Exception:
        yield from (waiting[index] for index in sorted(waiting))
        raise
