"""One problem for each goal of a goals file, for a planner that takes one goal at a time."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path

from planning_ksearch import pddl
from planning_ksearch.pddl.formulas import show
from planning_ksearch.pddl.grammar import Node
from planning_ksearch.pddl.syntax import Document
from planning_ksearch.runtime.limits import Budget


def _written(item: Node | str, goal: str) -> str:
    if isinstance(item, str):
        return item
    return f"(:goal {goal})" if item.head == ":goal" else f"({' '.join(_written(part, goal) for part in item)})"


def single_goal_problems(domain: Path, problem: Path, goals: Path) -> Iterator[str]:
    source = pddl.Source.from_file(problem)
    task = pddl.read(pddl.Source.from_file(domain), source)
    definition = Document(source, Budget()).root[-1]
    for goal in pddl.read_goals(pddl.Source.from_file(goals), task):
        yield _written(definition, show(task.goal_formula(goal), {}))
