"""`warm_start_plan`, and unified-planning's engines that are built on ours."""

from functools import partial

import pytest
from unified_planning.engines import PlanGenerationResultStatus as Status
from unified_planning.model import InstantaneousAction, MinimizeActionCosts, Oversubscription
from unified_planning.plans import ActionInstance, PlanKind, SequentialPlan
from unified_planning.shortcuts import OneshotPlanner, Replanner

from planning_ksearch.engines import KSearch, KSearchAnytime, KSearchGoals

# No search would return it first: it costs 21, and the best plan 13.
DETOUR = [
    *("drive depot school", "drive school depot", "pick-up books depot", "drive depot school"),
    *("drop-off books school", "drive school harbour", "pick-up fish harbour", "drive harbour market"),
    "drop-off fish market",
]


def plan_of(problem, steps):
    split = map(str.split, steps)
    return SequentialPlan([ActionInstance(problem.action(x), list(map(problem.object, rest))) for x, *rest in split])


def costs(results):
    return [int(result.metrics["cost"]) for result in results if result.status is Status.INTERMEDIATE]


def test_the_anytime_engine_begins_with_the_plan_and_improves_it(courier):
    plan = plan_of(courier, DETOUR)
    for given in (plan, plan.convert_to(PlanKind.PARTIAL_ORDER_PLAN, courier)):
        *_, final = results = list(KSearchAnytime().get_solutions(courier, warm_start_plan=given))
        assert (costs(results)[0], costs(results)[-1], final.status) == (21, 13, Status.SOLVED_OPTIMALLY)


@pytest.mark.parametrize("engine", [KSearch, partial(KSearchGoals, algorithm="kxa")], ids=["one", "many"])
def test_a_quick_search_returns_the_plan_without_claiming_that_it_is_optimal(courier, engine):
    result = engine(quick=True).solve(courier, warm_start_plan=plan_of(courier, DETOUR))
    assert (result.metrics["cost"], result.status) == ("21", Status.SOLVED_SATISFICING)
    assert 0 < int(result.metrics["lower_bound"]) <= 13


@pytest.mark.parametrize(
    "params", [{}, {"loopless": True}, {"unordered": True}, {"anytime": True}, {"diverse": True}, {"sample": True}]
)
def test_exact_answers_stay_the_same(courier, params):
    planner = KSearch(number_of_plans=4, **params)
    warm = planner.get_solutions(courier, warm_start_plan=plan_of(courier, DETOUR))
    assert costs(warm) == costs(planner.get_solutions(courier))


@pytest.mark.parametrize(
    ("params", "most"), [({"max_cost": 14}, 14), ({"avoiding": ["drive school harbour"]}, 20), ({"loopless": True}, 20)]
)
def test_a_plan_that_the_parameters_exclude_is_not_returned(courier, params, most):
    result = KSearch(quick=True, **params).solve(courier, warm_start_plan=plan_of(courier, DETOUR))
    assert int(result.metrics["cost"]) <= most


def test_a_useless_step_is_left_out(courier):
    honk = InstantaneousAction("honk")
    honk.add_effect(courier.add_fluent("heard", default_initial_value=False), True)
    courier.add_action(honk)
    prices = courier.quality_metrics[0].costs | {honk: 1}
    courier.clear_quality_metrics()
    courier.add_quality_metric(MinimizeActionCosts(prices))
    assert KSearchAnytime().solve(courier, warm_start_plan=plan_of(courier, ["honk", *DETOUR])).metrics["cost"] == "21"


@pytest.mark.parametrize(
    ("steps", "fault"),
    [(DETOUR[1:], r"step 1 \(drive school depot\)"), (DETOUR[:-1], "the goal"), ([], "the goal"), (None, "not str")],
)
def test_an_invalid_plan_is_reported_and_not_used(courier, steps, fault):
    plan = "a plan" if steps is None else plan_of(courier, steps)
    with pytest.warns(UserWarning, match=f"the warm_start_plan is not used: .*{fault}"):
        *_, final = KSearchAnytime().get_solutions(courier, warm_start_plan=plan)
    assert (final.metrics["cost"], final.status) == ("13", Status.SOLVED_OPTIMALLY)
    assert "warm_start_plan is not used" in final.log_messages[0].message


def test_the_replanner_follows_changes(courier):
    road, at, named = courier.fluent("road"), courier.fluent("at"), courier.object
    with Replanner(courier, name="replanner[ksearch]") as replanner:
        assert replanner.resolve().metrics["cost"] == "13"
        replanner.update_initial_value(road(named("school"), named("harbour")), False)
        assert replanner.resolve().metrics["cost"] == "14"
        replanner.add_goal(at(named("fish"), named("depot")))
        assert replanner.resolve().status is Status.UNSOLVABLE_PROVEN


@pytest.mark.filterwarnings("ignore:We cannot establish whether OversubscriptionPlanner")
def test_oversubscription_takes_the_most_valuable_goals_that_go_together(courier):
    at, named = courier.fluent("at"), courier.object
    courier.clear_goals()
    courier.clear_quality_metrics()
    values = {("fish", "market"): 5, ("fish", "school"): 3, ("books", "school"): 2}
    courier.add_quality_metric(Oversubscription({at(*map(named, pair)): value for pair, value in values.items()}))
    with OneshotPlanner(name="oversubscription[ksearch]") as planner:
        result = planner.solve(courier)
    assert result.status is Status.SOLVED_OPTIMALLY
    drops = {str(step) for step in result.plan.actions if step.action.name == "drop-off"}
    assert drops == {"drop-off(fish, market)", "drop-off(books, school)"}
