"""`ksearch` and `ksearch-opt` as their users call them."""

import functools
import gc
import io
import json
import math
import operator
import time
from fractions import Fraction

import pytest
from unified_planning.engines import PlanGenerationResultStatus as Status
from unified_planning.environment import Environment
from unified_planning.plans import PlanKind
from unified_planning.shortcuts import (
    AnytimePlanner,
    BoolType,
    Fluent,
    InstantaneousAction,
    IntType,
    MinimizeActionCosts,
    MinimizeSequentialPlanLength,
    Not,
    OneshotPlanner,
    Problem,
)

import planning_ksearch as ks
from planning_ksearch.engines import KSearch
from planning_ksearch.runtime.run import Run


def stream(problem, name="ksearch", timeout=None, **params):
    with AnytimePlanner(name=name, params=params) as planner:
        *results, final = planner.get_solutions(problem, timeout=timeout)
    assert all(result.status is Status.INTERMEDIATE for result in results)
    return results, final


def costs(results):
    return [Fraction(result.metrics["cost"]) for result in results]


def steps(plan):
    return tuple(" ".join([step.action.name, *map(str, step.actual_parameters)]) for step in plan.actions)


def switches(prices, environment=None):
    """Each switch must be turned on, once."""
    problem = Problem("switches", environment)
    priced = {}
    for index, price in enumerate(prices):
        on = Fluent(f"on{index}", environment=environment)
        action = InstantaneousAction(f"switch{index}", _env=environment)
        action.add_precondition(~on())
        action.add_effect(on, True)
        problem.add_fluent(on, default_initial_value=False)
        problem.add_action(action)
        problem.add_goal(on)
        priced[action] = price
    problem.add_quality_metric(MinimizeActionCosts(priced, environment=environment))
    return problem


@pytest.mark.parametrize(
    "options",
    [{}, {"loopless": True}, {"unordered": True}, {"algorithm": "ma"}, {"heuristic": "lmcut"}, {"quality": 1.3}],
)
def test_stream_is_top_k(courier, courier_task, options):
    results, final = stream(courier, number_of_plans=30, **options)
    assert costs(results) == [plan.cost for plan in ks.top_k(courier_task, 30, **options)]
    assert [result.metrics["rank"] for result in results] == [str(rank + 1) for rank in range(len(results))]
    assert len({steps(result.plan) for result in results}) == len(results)
    assert (final.plan, final.status) == (results[-1].plan, Status.SOLVED_SATISFICING)
    assert all(isinstance(value, str) for value in final.metrics.values())
    assert int(final.metrics["expanded"]) > 0


def test_oneshot_is_one_optimal_plan(courier):
    output = io.StringIO()
    with OneshotPlanner(name="ksearch", params={"number_of_plans": 9}) as planner:
        result = planner.solve(courier, output_stream=output)
    assert (result.status, result.metrics["cost"], result.engine_name) == (Status.SOLVED_OPTIMALLY, "13", "ksearch")
    assert "cost 13" in output.getvalue()
    assert all(step.action is courier.action(step.action.name) for step in result.plan.actions)


def test_without_a_metric_no_plan_is_called_optimal(courier):
    courier.clear_quality_metrics()
    assert KSearch().solve(courier).status is Status.SOLVED_SATISFICING
    courier.add_quality_metric(MinimizeSequentialPlanLength())
    assert KSearch().solve(courier).status is Status.SOLVED_OPTIMALLY


def test_opt_lists_all_optimal_plans():
    results, final = stream(switches([1, 2, 3]), "ksearch-opt", number_of_plans=None)
    assert (costs(results), final.status) == ([6] * 6, Status.SOLVED_OPTIMALLY)


def test_symks_bound_is_exclusive_and_ours_inclusive(courier, courier_task):
    within = [plan.cost for plan in ks.top_k(courier_task, max_cost=18)]
    assert within[-1] == 18
    assert costs(stream(courier, max_cost=18)[0]) == within
    assert costs(stream(courier, plan_cost_bound=18, number_of_plans=None)[0]) == [c for c in within if c < 18]
    assert costs(stream(courier, plan_cost_bound=18)[0]) == [13]


@pytest.mark.parametrize("params", [{"plan_cost_bound": 13}, {"plan_cost_bound": 0}, {"max_cost": 3}])
@pytest.mark.parametrize("name", ["ksearch", "ksearch-opt"])
def test_a_bound_below_the_optimum_proves_nothing(courier, name, params):
    results, final = stream(courier, name, **params)
    assert (results, final.status, final.plan) == ([], Status.UNSOLVABLE_INCOMPLETELY, None)


def test_unsolvable():
    problem = switches([1])
    problem.add_goal(Not(problem.fluent("on0")))
    assert stream(problem)[1].status is Status.UNSOLVABLE_PROVEN


def test_filter_sees_up_plans(courier):
    (result,), final = stream(courier, filter=lambda plan: len(plan.actions) > 9)
    assert len(result.plan.actions) > 9
    assert final.status is Status.SOLVED_SATISFICING
    assert stream(switches([1]), filter=lambda plan: False)[1].status is Status.UNSOLVABLE_INCOMPLETELY


def test_count_and_sample():
    problem = switches([1] * 8)
    results, final = stream(problem, count=True, quality=2)
    assert (len(results), json.loads(final.metrics["counts"])) == (1, {"8": math.factorial(8)})
    draws = [[steps(r.plan) for r in stream(problem, sample=True, number_of_plans=5, seed=s)[0]] for s in (1, 1, 2)]
    assert draws[0] == draws[1] != draws[2]
    assert len(set(draws[0])) == 5


def test_an_infinite_set_names_parameters(courier):
    courier.clear_quality_metrics()
    courier.add_quality_metric(MinimizeActionCosts({}, default=0))
    with pytest.raises(ks.OptionError, match="add number_of_plans"):
        stream(courier, "ksearch-opt", number_of_plans=None)


@pytest.mark.parametrize(
    ("name", "params", "message"),
    [
        ("ksearch", {"k": 3}, "no parameter 'k'.*number_of_plans"),
        ("ksearch", {"number_of_plans": 0}, "at least 1"),
        ("ksearch", {"loopless": "false"}, "True or False"),
        ("ksearch", {"memory_limit": "lots"}, "memory limit"),
        ("ksearch", {"sample": True, "algorithm": "bela"}, "cannot go with"),
        ("ksearch", {"diverse": True, "number_of_plans": 2, "minimal": True}, "cannot go with"),
        ("ksearch", {"diverse": True}, "needs a number_of_plans"),
        ("ksearch", {"by_action": True}, "count=True"),
        ("ksearch", {"sample": True, "number_of_plans": None}, "needs a number_of_plans"),
        ("ksearch", {"seed": 1}, "sample"),
        ("ksearch", {"heuristic": "perfect"}, "unknown heuristic"),
        ("ksearch", {"heuristic": lambda state: 0, "loopless": True}, "keep_all_actions"),
        ("ksearch-opt", {"quality": 2}, "optimal plans only"),
    ],
)
def test_bad_parameters_are_refused(courier, name, params, message):
    with pytest.raises(ks.OptionError, match=message):
        stream(courier, name, **params)


def test_an_ignored_argument_is_warned_of(courier):
    with pytest.warns(UserWarning, match="ignores the argument colour"):
        KSearch().solve(courier, colour="blue")


@pytest.mark.parametrize("name", ["ksearch", "ksearch-opt", "ksearch-anytime", "ksearch-goals"])
def test_a_bound_below_the_optimum_says_what_is_known_of_it(courier, name):
    with OneshotPlanner(name=name, params={"max_cost": 12}) as planner:
        result = planner.solve(courier)
    assert result.status.name == "UNSOLVABLE_INCOMPLETELY"
    bound = "more than 12" if name == "ksearch-goals" else "at least 13"
    assert [entry.message for entry in result.log_messages] == [f"the best plan, if there is one, costs {bound}"]


def test_timeout_keeps_the_last_plan(courier):
    results = KSearch(number_of_plans=None).get_solutions(courier, timeout=2)
    first = next(results)
    time.sleep(2)
    (final,) = results
    assert (final.status, final.plan) == (Status.TIMEOUT, first.plan)
    assert final.metrics["lower_bound"] == first.metrics["cost"]


def test_limits_cover_conversion():
    problem = switches([1])
    huge = IntType(0, 10**4)
    problem.add_fluent(Fluent("wide", BoolType(), x=huge, y=huge, z=huge), default_initial_value=True)
    assert KSearch().solve(problem, timeout=0.1).status is Status.TIMEOUT
    assert KSearch(time_limit=0.1).solve(problem, timeout=1000).status is Status.TIMEOUT
    result = KSearch(memory_limit="5M").solve(problem)
    assert (result.status, result.plan) == (Status.MEMOUT, None)


def test_leaving_the_loop_frees_the_search(courier):
    def runs():
        return sum(type(item) is Run for item in gc.get_objects())

    gc.collect()
    gc.disable()
    try:
        before = runs()
        for _ in KSearch(number_of_plans=None).get_solutions(courier):
            assert runs() == before + 1
            break
        assert runs() == before
    finally:
        gc.enable()


def test_heuristic_sees_static_and_irrelevant_fluents():
    problem = switches([1, 1])
    noise = problem.add_fluent("noise", default_initial_value=False)
    fixed = problem.add_fluent("fixed", default_initial_value=True)
    problem.action("switch0").add_effect(noise, True)
    problem.clear_quality_metrics()
    seen = set()

    def heuristic(state):
        seen.add(tuple(state.get_value(fluent()).is_true() for fluent in (problem.fluent("on0"), noise, fixed)))
        return 0

    KSearch().solve(problem, heuristic=heuristic)
    assert seen == {(False, False, True), (True, True, True)}


def test_a_users_heuristic_proves_nothing_unless_declared_admissible(courier):
    assert KSearch().solve(courier, lambda state: 0).status is Status.SOLVED_SATISFICING
    assert KSearch(admissible=True).solve(courier, lambda state: 0).status is Status.SOLVED_OPTIMALLY
    assert KSearch().solve(courier, lambda state: None).status is Status.UNSOLVABLE_INCOMPLETELY


@pytest.mark.parametrize("seed", range(4))
def test_an_overestimate_still_gives_distinct_valid_plans(courier, courier_task, seed):
    van = [courier.fluent("van-at")(place) for place in courier.objects(courier.user_type("place"))]

    def heuristic(state):
        return 7 * ((seed + [state.get_value(node).is_true() for node in van].index(True)) % 4)

    results, _ = stream(courier, number_of_plans=20, heuristic=heuristic)
    found = {ks.Plan(cost, steps(result.plan)) for cost, result in zip(costs(results), results, strict=True)}
    assert len(found) == 20
    assert found <= set(ks.top_k(courier_task, max_cost=max(costs(results))))


def test_float_costs_are_the_decimals_they_print_as():
    assert costs(stream(switches([0.1, 0.2]))[0]) == [Fraction(3, 10)]
    assert costs(stream(switches([math.sqrt(2), 1000]))[0]) == [Fraction("1001.414213562")]


def test_bad_costs_are_named():
    negative, missing = switches([-1]), switches([1])
    missing.clear_quality_metrics()
    missing.add_quality_metric(MinimizeActionCosts({}))
    for problem, message in ((negative, "(switch0) is negative"), (missing, "'switch0' has no cost")):
        result = KSearch().solve(problem)
        assert result.status is Status.UNSUPPORTED_PROBLEM
        assert message in result.log_messages[0].message


def test_an_action_does_not_write_beyond_a_fluents_range():
    at = Fluent("at", BoolType(), n=IntType(0, 2))
    step = InstantaneousAction("step", n=IntType(0, 5))
    step.add_precondition(at(step.n))
    step.add_effect(at(step.n + 1), True)
    problem = Problem()
    problem.add_fluent(at, default_initial_value=False)
    problem.add_action(step)
    problem.set_initial_value(at(0), True)
    problem.add_goal(at(2))
    results, _ = stream(problem, max_cost=3, keep_all_actions=True)
    assert {step for result in results for step in steps(result.plan)} == {"step 0", "step 1"}
    repeated = results[-1].plan
    assert len(repeated.convert_to(PlanKind.PARTIAL_ORDER_PLAN, problem).get_adjacency_list) == 3


def test_a_long_chain_of_ands():
    problem = switches([1])
    problem.add_goal(functools.reduce(operator.and_, [problem.fluent("on0")()] * 300))
    assert costs(stream(problem)[0]) == [1]


def test_own_environment_and_selection():
    environment = Environment()
    environment.credits_stream = None
    factory = environment.factory
    ks.register(environment)
    preferred = list(factory.preference_list)
    ks.register(environment)
    assert factory.preference_list == preferred
    assert [name for name in preferred if name.startswith("ksearch")] == ["ksearch", "ksearch-opt"]
    factory.preference_list = ["ksearch", "ksearch-opt"]
    for prices in ([], [Fraction(1, 3)]):
        problem = switches(prices, environment)
        with factory.OneshotPlanner(problem_kind=problem.kind, optimality_guarantee="SOLVED_OPTIMALLY") as planner:
            result = planner.solve(problem)
        assert (result.status, costs([result])) == (Status.SOLVED_OPTIMALLY, [sum(prices)])
        assert result.plan.environment is environment
    assert factory.AnytimePlanner(problem_kind=problem.kind, anytime_guarantee="OPTIMAL_PLANS").name == "ksearch-opt"


def test_parallel(courier):
    with OneshotPlanner(names=["ksearch", "ksearch-opt"], params=[{"heuristic": "lmcut"}, {}]) as planner:
        result = planner.solve(courier, timeout=60)
        assert (result.status, result.metrics["cost"]) == (Status.SOLVED_OPTIMALLY, "13")
        assert planner.solve(courier, timeout=1e-9).status is Status.TIMEOUT


def test_the_plan_sets_and_counts_by_action(courier, courier_task):
    for chosen in ({"minimal": True}, {"minimal_sets": True}, {"unordered": True, "order_of": ["drive"]}):
        results, final = stream(courier, max_cost=17, number_of_plans=None, count=True, by_action=True, **chosen)
        plans = list(ks.top_k(courier_task, max_cost=17, **chosen))
        assert [int(result.metrics["cost"]) for result in results] == [plan.cost for plan in plans]
        assert sum(json.loads(final.metrics["counts"]).values()) == len(plans)
        assert {name: n for name, n in json.loads(final.metrics["by_action"]).items() if n} == ks.summarize(plans)


def test_compared_steps_and_padded_plans(courier, courier_task):
    chosen = {"max_cost": 17, "compare": ["drive _ *"]}
    results, final = stream(courier, number_of_plans=None, unordered=True, count=True, summary=True, **chosen)
    plans = list(ks.top_k(courier_task, unordered=True, **chosen))
    assert len(results) == len(plans) == sum(json.loads(final.metrics["counts"]).values())
    assert json.loads(final.metrics["summary"]) == ks.summarize(plans, compare=chosen["compare"])
    results, _ = stream(courier, diverse=True, number_of_plans=20, max_cost=15)
    marks = [str(plan.padded) for plan in ks.diverse(courier_task, 20, max_cost=15)]
    assert sorted(result.metrics["padded"] for result in results) == sorted(marks) and len(set(marks)) == 2
    for params, message in (({"compare": ["drive"]}, "needs unordered"), ({"allow_padding": True}, "only used with")):
        with pytest.raises(ks.OptionError, match=message):
            stream(courier, **params)


def test_diverse_plans(courier, courier_task):
    results, final = stream(courier, diverse=True, number_of_plans=3, quality=1.5, loopless=True)
    plans = ks.diverse(courier_task, 3, quality=1.5, loopless=True)
    assert (len(results), results[0].metrics["cost"]) == (len(list(plans)), "13")
    assert float(final.metrics["spread"]) == pytest.approx(plans.spread, rel=0.15)

    def steps_apart(a, b):
        return abs(len(a.actions) - len(b.actions))

    results, final = stream(
        courier, diverse=True, number_of_plans=2, max_cost=17, distance=steps_apart, allow_padding=True
    )
    assert steps_apart(*(result.plan for result in results)) == int(final.metrics["spread"]) == 4
