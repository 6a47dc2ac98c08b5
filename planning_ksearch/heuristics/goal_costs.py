"""Splitting the operators' costs among goals, so that the goals' estimates can be added up."""

from __future__ import annotations

import heapq
from collections import defaultdict
from collections.abc import Iterator, Sequence

from planning_ksearch.grounding.task import Fact, GroundTask
from planning_ksearch.runtime.limits import Budget

_SEVERAL = -1


def owners(ground: GroundTask, goal_count: int, budget: Budget) -> list[int | None]:
    """For each operator, the one of the first goals that is likeliest to need it, or None if there is no single one.

    A goal needs one achiever of each of its facts, that one needs an achiever of each of its conditions, and so on.
    The odds against an operator are the product of the numbers of achievers on the way to it.
    """
    achievers, conditions = defaultdict[Fact, list[int]](list), list[Sequence[Fact]]()
    for effects, condition in budget.watch(_rules(ground)):
        for fact in effects:
            achievers[fact].append(len(conditions))
        conditions.append(condition)

    # Dijkstra's algorithm on the facts. Each fact and each achiever keeps its lowest odds, with their goal.
    queue = list[tuple[int, Fact]]()
    by_fact, by_achiever = dict[Fact, tuple[int, int]](), dict[int, tuple[int, int]]()

    def need(fact: Fact, odds: int, goal: int) -> None:
        # One is added so that the odds rise with each step, even where there is no choice.
        if _improves(by_fact, fact, odds := odds * (len(achievers[fact]) + 1), goal):
            heapq.heappush(queue, (odds, fact))

    for goal, facts in enumerate(ground.goals[:goal_count]):
        for fact in facts or ():
            need(fact, 1, goal)
    while queue:
        budget.check()
        odds, fact = heapq.heappop(queue)
        for achiever in achievers.pop(fact, ()):
            if _improves(by_achiever, achiever, *by_fact[fact]):
                for condition_fact in conditions[achiever]:
                    if condition_fact in achievers:
                        need(condition_fact, odds, by_achiever[achiever][1])
    goals = (by_achiever.get(label, (0, _SEVERAL))[1] for label in range(len(ground.operators)))
    return [None if goal == _SEVERAL else goal for goal in goals]


def _improves(best: dict[int, tuple[int, int]], key: int, odds: int, goal: int) -> bool:
    """Keep the lowest odds, and return whether the entry has changed."""
    old = best.get(key)
    if old is None or odds < old[0]:
        best[key] = odds, goal
    elif odds == old[0] and goal != old[1]:
        best[key] = odds, _SEVERAL
    return best[key] != old


def _rules(ground: GroundTask) -> Iterator[tuple[Sequence[Fact], Sequence[Fact]]]:
    """The effects and the conditions of each operator, and then of each axiom."""
    for precondition, effects, conditional, *_ in ground.operators:
        conditions = (fact for condition, _ in conditional for fact in condition)
        yield (*effects, *(fact for _, fact in conditional)), (*precondition, *conditions)
    for body, head, _ in ground.axioms:
        yield (head,), body
