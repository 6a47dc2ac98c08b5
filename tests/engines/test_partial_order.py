"""The engines' parameter `partial_order`."""

from itertools import islice

import pytest
from unified_planning.engines import PlanGenerationResultStatus as Status
from unified_planning.plans import PartialOrderPlan
from unified_planning.shortcuts import Fluent, InstantaneousAction, Not, Problem

import planning_ksearch as ks
from planning_ksearch.engines import KSearch, KSearchAnytime, KSearchBeauty, KSearchGoals
from planning_ksearch.engines.partial_order import partial_order_plan
from planning_ksearch.errors import OptionError
from planning_ksearch.runtime.limits import Budget
from planning_ksearch.up_import import convert


@pytest.fixture
def breakfast():
    """Boiling must precede brewing, and toasting is independent of both. Toast makes crumbs, which wiping removes."""
    problem = Problem("breakfast")
    hot, tea, toast, crumbs = fluents = [Fluent(name) for name in ("hot", "tea", "toast", "crumbs")]
    for fluent in fluents:
        problem.add_fluent(fluent, default_initial_value=False)
    boil, brew, grill, wipe = actions = [InstantaneousAction(name) for name in ("boil", "brew", "grill", "wipe")]
    boil.add_effect(hot, True)
    brew.add_precondition(hot)
    brew.add_effect(tea, True)
    grill.add_effect(toast, True)
    grill.add_effect(crumbs, True)
    wipe.add_effect(crumbs, False)
    problem.add_actions(actions)
    for goal in (tea, toast, Not(crumbs)):
        problem.add_goal(goal)
    return problem


def orderings(plan):
    assert isinstance(plan, PartialOrderPlan)
    return {(a.action.name, b.action.name) for a, later in plan.get_adjacency_list.items() for b in later}


@pytest.mark.parametrize("engine", [KSearch, KSearchAnytime, KSearchGoals])
def test_only_dependent_steps_are_ordered(breakfast, engine):
    plan = engine(partial_order=True).solve(breakfast).plan
    assert orderings(plan) == {("boil", "brew"), ("grill", "wipe")}
    orders = list(plan.all_sequential_plans())
    assert len(orders) == 6
    assert all(ks.validate(ks.load(breakfast), order) for order in orders)


def test_each_of_many_goals_has_its_own_order(breakfast):
    engine = KSearchGoals(goals=["(tea)", "(and (toast) (not (crumbs)))"], partial_order=True)
    found = {x.metrics["goal_index"]: orderings(x.plan) for x in engine.get_solutions(breakfast)}
    assert found == {"0": {("boil", "brew")}, "1": {("grill", "wipe")}}


def test_repeated_steps_stay_apart(courier):
    engine = KSearch(number_of_plans=30, partial_order=True)
    plans = [result.plan for result in engine.get_solutions(courier) if result.status is Status.INTERMEDIATE]
    assert any(len({str(step) for step in x.get_adjacency_list}) < len(x.get_adjacency_list) for x in plans)
    task = ks.load(courier)
    for plan in plans:
        assert all(ks.validate(task, x) for x in islice(plan.all_sequential_plans(), 3))


def test_after_a_limit_the_steps_keep_their_order(breakfast):
    plan = partial_order_plan(convert(breakfast, Budget()), ["grill", "boil", "wipe", "brew"], None, Budget(0))
    assert orderings(plan) == {("grill", "boil"), ("boil", "wipe"), ("wipe", "brew")}


def test_estimated_costs_are_refused():
    with pytest.raises(OptionError, match="may depend on the order"):
        KSearchBeauty(estimators="paper", partial_order=True)
