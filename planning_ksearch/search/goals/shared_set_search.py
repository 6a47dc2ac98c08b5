"""One search for all sets of goals: k-Dijkstra at first, and then kA* towards the smallest sets that are still open."""

from __future__ import annotations

from collections.abc import Generator
from itertools import islice

from planning_ksearch import _core
from planning_ksearch.heuristics.goal_costs import owners
from planning_ksearch.heuristics.rounds import single_round
from planning_ksearch.model.bit_sets import bit_set, members
from planning_ksearch.model.plan import Plan
from planning_ksearch.search.goals.goal_sets import GoalSets
from planning_ksearch.tasks.instance import TaskInstance


def record_plan(instance: TaskInstance, sets: GoalSets, plan: Plan, last_state: int) -> None:
    """The instance's last goal is what every plan must meet."""
    _core.spend(instance.run.tuning.goal_sets.work_per_set)
    *goals, required = range(instance.space.goal_count)
    if instance.space.is_goal(last_state, required):
        sets.add_plan(bit_set(goal for goal in goals if instance.space.is_goal(last_state, goal)), plan)


def shared_search(instance: TaskInstance, max_cost: int, sets: GoalSets) -> Generator[None, None, None]:
    """It yields after each turn. When it ends, no set is open."""
    run, tuning, work = instance.run, instance.run.tuning.goal_sets, 0
    search = _core.goals.GoalSetSearch(instance.space, max_cost, run.budget)
    # Building the heuristics takes about as much work as the search has done without them.
    size = len(instance.ground.operators) * instance.space.goal_count
    blind_work, has_heuristics = tuning.blind_work + tuning.blind_work_per_operator_and_goal * size, False
    run.track(search)
    try:
        while True:
            turn = min(max(tuning.shortest_turn, work // tuning.turn_divisor), tuning.longest_turn)
            paths, work = search.advance(turn, run.budget), work + turn
            for index, plan in enumerate(run.budget.watch(instance.results(paths))):
                record_plan(instance, sets, plan, (instance.space.initial_state(), *paths.states(index))[-1])
            if search.finished:
                break
            yield
            if work >= blind_work:
                if not has_heuristics:
                    search.set_heuristics(*(yield from _heuristics(instance)))
                    has_heuristics = True
                _aim(search, instance, sets)
    finally:
        run.track(None)
    for goals in sets.smallest_without_plan(run.budget):
        sets.rule_out(goals)


def _aim(search: _core.goals.GoalSetSearch, instance: TaskInstance, sets: GoalSets) -> None:
    """If there are too many targets, the search keeps its earlier ones, which are subsets of them."""
    tuning = instance.run.tuning.goal_sets
    smallest = list(islice(sets.smallest_without_plan(instance.run.budget), tuning.most_targets + 1))
    _core.spend(tuning.work_per_set * len(smallest))
    if len(smallest) <= tuning.most_targets:
        search.set_targets([list(members(goals)) for goals in smallest if not sets.is_ruled_out(goals)])


def _heuristics(instance: TaskInstance) -> Generator[None, None, tuple[list[_core.Heuristic], list[_core.Heuristic]]]:
    """For each goal, pattern databases under its own costs and under the shared ones. It yields after each goal."""
    ground, run, count = instance.ground, instance.run.branch(), instance.space.goal_count - 1
    work = run.tuning.goal_sets.pattern_work_per_operator
    run.tuning = run.tuning._replace(heuristics=run.tuning.heuristics._replace(single_round_work_per_operator=work))
    owner_of = owners(ground, count, run.budget)

    def build(goal: int, owner: int | None) -> _core.Heuristic:
        costs = [each.cost if other == owner else 0 for each, other in zip(ground.operators, owner_of, strict=True)]
        with run.phase("heuristic"):
            return single_round(ground, instance.space, goal, run, costs) if any(costs) else _core.ZeroHeuristic()

    own, shared = [], []
    for goal in range(count):
        own.append(build(goal, goal))
        shared.append(build(goal, None))
        yield
    return own, shared
