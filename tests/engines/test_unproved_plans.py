"""Plans that need not be the best, against unified-planning's simulator and validator."""

import math
from collections import Counter
from fractions import Fraction
from functools import partial

import pytest
from unified_planning import shortcuts as up
from unified_planning.engines import AnytimeGuarantee, OptimalityGuarantee
from unified_planning.engines import PlanGenerationResultStatus as Status

import planning_ksearch as ks
from planning_ksearch.engines import KSearch, KSearchAnytime, KSearchBeauty, KSearchOpt
from planning_ksearch.runtime.tuning import tuned
from tests.engines import test_numbers as numbers
from tests.engines import test_random_problems as random_problems
from tests.search.test_interruptions import run
from tests.support.tunings import FINDER_FIRST, SHORT_TURNS

pytestmark = pytest.mark.filterwarnings("ignore:We cannot establish", "ignore:The Grounder used")
MODES = [{"quick": True}, {"suboptimality": 1.5}, {"anytime": True}]


@pytest.fixture(autouse=True)
def finder_first():
    with tuned(sharing=FINDER_FIRST):
        yield


def cost(result):
    return Fraction(result.metrics["cost"])


def check(problem, results, optimum):
    """Each plan is valid and has its cost, and each proof is right."""
    for result in results:
        if result.plan is not None:
            verdict = numbers.verdict(problem, result.plan.actions)
            assert verdict and [*verdict.metric_evaluations.values()] == [cost(result)]
        assert result.status is not Status.SOLVED_OPTIMALLY or cost(result) == optimum
        assert result.status is not Status.UNSOLVABLE_PROVEN or optimum == math.inf


def check_bounds(results, optimum):
    for result in results:
        assert float(Fraction(result.metrics["lower_bound"].replace("inf", "1e99"))) <= optimum + 1e-9
        if result.plan is not None and optimum:
            assert cost(result) <= float(result.metrics["suboptimality"]) * optimum + 1e-9


def routes(*ways):
    """Each way is a list of the steps' costs and their changes to the fuel, which must not fall below 0."""
    problem, costs = up.Problem("routes"), {}
    start, done = (problem.add_fluent(name, default_initial_value=name == "start") for name in ("start", "done"))
    problem.add_fluent(numbers.FUEL, default_initial_value=0)
    for i, way in enumerate(ways):
        stops = [problem.add_fluent(f"at{i}_{j}", default_initial_value=False) for j in range(len(way) - 1)]
        for j, (before, after, (price, fuel)) in enumerate(zip([start, *stops], [*stops, done], way, strict=True)):
            step = up.InstantaneousAction(f"go{i}_{j}")
            step.add_precondition(before)
            step.add_effect(before, False)
            step.add_effect(after, True)
            if fuel:
                amount = problem.add_fluent(f"fuel{i}_{j}", up.IntType(), default_initial_value=fuel)
                step.add_increase_effect(numbers.FUEL, amount)
            costs[step] = price
    problem.add_actions(costs)
    problem.add_goal(done)
    problem.add_quality_metric(up.MinimizeActionCosts(costs))
    return problem


@pytest.mark.parametrize("seed", range(10))
def test_random_problems(seed):
    problem = random_problems.Generator(seed).problem()
    best = sorted(cost for cost, _ in random_problems.brute_force(problem)[0])
    optimum, bound = min(best, default=math.inf), {"max_cost": random_problems.MAX_COST, "keep_all_actions": True}
    *plans, final = KSearchAnytime(**bound).get_solutions(problem)
    costs, quick = list(map(cost, plans)), KSearchAnytime(**bound).solve(problem)
    assert costs == sorted(set(costs), reverse=True) and costs[-1:] == best[:1]
    assert (final.status is Status.SOLVED_OPTIMALLY) == (quick.plan is not None) == bool(best)
    check_bounds([*plans, final, quick], optimum)
    listed = list(KSearch(number_of_plans=3, **bound, **MODES[seed % 3]).get_solutions(problem))
    assert len(listed) - 1 == len(best[:3])
    for result, least in zip(listed[:-1], best, strict=False):
        assert cost(result) <= float(result.metrics["suboptimality"]) * least + 1e-9
    if best:
        check(problem, [*plans, final, quick, *listed], optimum)


@pytest.mark.parametrize("seed", range(12))
def test_random_problems_with_numeric_bounds(seed):
    problem = numbers.Generator(seed).problem()
    optimum = min(numbers.valid_plans(problem).values(), default=math.inf)
    for planner in (KSearchAnytime(max_cost=numbers.MAX_COST), KSearch(max_cost=numbers.MAX_COST, **MODES[seed % 3])):
        check(problem, [*planner.get_solutions(problem), planner.solve(problem)], optimum)


def test_a_plan_that_breaks_a_bound_is_passed_over():
    short, long = [(50, 0)], [(1, 0)] * 5
    *plans, final = KSearchAnytime().get_solutions(routes(short, long))
    assert list(map(cost, plans)) == [50, 5]
    first_breaks = routes([(50, -1)], long)
    assert cost(KSearchAnytime().solve(first_breaks)) == 5
    *plans, final = KSearchAnytime().get_solutions(routes(short, [*long, (1, -1)]))
    assert (final.status, cost(final), final.metrics["status"]) == (Status.SOLVED_SATISFICING, 50, "bounded")
    assert "'fuel' beyond the bound" in final.log_messages[0].message
    assert KSearchAnytime().solve(routes([(50, -1)])).status is Status.UNSUPPORTED_PROBLEM


@pytest.mark.parametrize("planner", [KSearchAnytime(), KSearch(quick=True), KSearch(suboptimality=20)])
def test_an_unproved_plan_is_not_called_optimal(planner):
    result = planner.solve(routes([(50, 0)], [(1, 0)] * 5))
    assert (result.status, cost(result)) == (Status.SOLVED_SATISFICING, 50)
    assert (result.metrics["lower_bound"], result.metrics["suboptimality"]) == ("5", "10.0")


@pytest.mark.parametrize("engine", [KSearchAnytime, lambda **params: KSearch(anytime=True, **params)])
def test_a_proof_about_another_problem_is_not_claimed(engine):
    problem = routes([(50, 0)], [(1, 0)] * 5)
    for params, status in (
        ({}, Status.SOLVED_OPTIMALLY),
        ({"avoiding": ["go1_2"]}, Status.SOLVED_SATISFICING),
        ({"avoiding": ["go1_2", "go0_0"]}, Status.UNSOLVABLE_INCOMPLETELY),
        ({"max_cost": 4}, Status.UNSOLVABLE_INCOMPLETELY),
        ({"heuristic": lambda state: 0}, Status.SOLVED_SATISFICING),
        ({"heuristic": lambda state: 0, "admissible": True}, Status.SOLVED_OPTIMALLY),
    ):
        assert list(engine(**params).get_solutions(problem))[-1].status is status
    problem.add_goal(problem.fluent("start"))
    final = engine().solve(problem)
    assert (final.status, final.metrics["lower_bound"]) == (Status.UNSOLVABLE_PROVEN, "inf")


@pytest.mark.parametrize("mode", MODES, ids=str)
def test_a_filter_that_rejects_the_optimum(mode):
    result = KSearch(filter=lambda plan: len(plan.actions) == 1, **mode).solve(routes([(50, 0)], [(1, 0)] * 5))
    assert (result.status, cost(result)) == (Status.SOLVED_SATISFICING, 50)


def test_a_limit_at_any_moment_keeps_the_best_plan_and_claims_nothing():
    problem, seen = routes([(50, 0)], [(1, 0)] * 5, [(9, -1)] * 2), Counter()
    # The first plan may be proved optimal at once, so only a second one leaves a moment with an unfinished answer.
    improving = KSearch(anytime=True, number_of_plans=2)
    for name, planner in (("anytime", KSearchAnytime()), ("exact", KSearch()), ("improving", improving)):
        if planner is improving:
            problem = routes([(50, 0)], [(1, 0)] * 5)  # without the second-best plan, which breaks a bound
        with tuned(sharing=SHORT_TURNS):
            ask, stopped = partial(planner.get_solutions, problem), 0
            # The number of checks varies between runs, so go back from the end until enough runs were really cut short.
            for at in reversed(range(run(ask, work_between_checks=10**9)[2])):
                *plans, final = run(ask, at, "timeout", 10**9)[0]
                assert final.plan == (plans[-1].plan if plans else None)
                assert name != "exact" or [*map(cost, plans)] in ([], [5])
                assert final.status is not Status.SOLVED_OPTIMALLY or cost(final) == 5
                assert Fraction(final.metrics.get("unproved_cost", 5)) in (5, 50)
                seen[name] += final.status is Status.TIMEOUT and bool(final.plan or final.metrics.get("unproved"))
                if (stopped := stopped + (final.status is Status.TIMEOUT)) == 30:
                    break
    assert seen["anytime"] and seen["exact"] and seen["improving"]


@pytest.mark.parametrize("mode", MODES, ids=str)
def test_diverse_plans(courier, mode):
    planner = KSearch(diverse=True, number_of_plans=3, **mode)
    *plans, final = planner.get_solutions(courier)
    results = [*plans, final, planner.solve(courier)]
    assert len({str(result.plan) for result in plans}) == 3 and Fraction(final.metrics["spread"]) > 0
    check(courier, results, 13)
    check_bounds(results, 13)


def test_selection_and_guarantees(courier):
    with up.AnytimePlanner(name="ksearch-anytime") as planner:
        assert [each for each in AnytimeGuarantee if planner.ensures(each)] == [AnytimeGuarantee.INCREASING_QUALITY]
        assert [each for each in OptimalityGuarantee if planner.satisfies(each)] == [OptimalityGuarantee.SATISFICING]
        *_, final = planner.get_solutions(courier)
    assert (final.status, cost(final), final.metrics["suboptimality"]) == (Status.SOLVED_OPTIMALLY, 13, "1.0")
    assert not [name for name in up.get_environment().factory.preference_list if "ksearch-anytime" in name]


@pytest.mark.parametrize(
    ("engine", "params", "reason"),
    [
        (KSearchOpt, {"quick": True}, "use ksearch for quick"),
        (KSearchOpt, {"suboptimality": 2}, "use ksearch for suboptimality"),
        (KSearch, {"anytime": True, "count": True}, "a count is either exact"),
        (KSearch, {"quick": True, "sample": True}, "a uniform draw needs all plans"),
        (KSearch, {"quick": True, "number_of_plans": None}, "quick needs a number_of_plans"),
        (KSearchAnytime, {"number_of_plans": 2}, "no parameter 'number_of_plans'"),
        (KSearchBeauty, {"anytime": True, "estimators": "paper"}, "always anytime"),
    ],
)
def test_what_cannot_hold_is_refused(engine, params, reason):
    with pytest.raises(ks.OptionError, match=reason):
        engine(**params)


def test_a_quick_estimate_plans_around_a_step():
    problem = routes([(50, 0)], [(1, 0)] * 5)
    result = KSearchBeauty(estimators=[lambda step: math.inf if str(step) == "go0_0" else 2], quick=True).solve(problem)
    assert (result.status, cost(result), result.metrics["calls"]) == (Status.SOLVED_SATISFICING, 10, "[6]")
    result = KSearchBeauty(estimators=[lambda step: math.inf], quick=True).solve(problem)
    assert (result.status, result.metrics["status"]) == (Status.UNSOLVABLE_INCOMPLETELY, "ruled out")
