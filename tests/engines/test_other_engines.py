"""`ksearch-goals`, `ksearch-beauty`, and the parameters that write files."""

import json
import math

import pytest
from unified_planning.engines import PlanGenerationResultStatus as Status
from unified_planning.engines import SequentialPlanValidator
from unified_planning.shortcuts import AnytimePlanner, OneshotPlanner, Or

import planning_ksearch as ks


def solve(engine, problem, **params):
    with OneshotPlanner(name=engine, params=params) as planner:
        return planner.solve(problem)


def stream(engine, problem, **params):
    with AnytimePlanner(name=engine, params=params) as planner:
        return list(planner.get_solutions(problem))


def at(problem, parcel, place):
    return problem.fluent("at")(problem.object(parcel), problem.object(place))


def table(result):
    return [(row["status"], row["costs"]) for row in json.loads(result.metrics["goals"])]


def true_cost(problem, plan):
    validator = SequentialPlanValidator()
    validator.skip_checks = True  # it declines problems with undefined distances
    verdict = validator.validate(problem, plan)
    assert verdict.status
    return str(*verdict.metric_evaluations.values())


@pytest.mark.parametrize("options", [{}, {"algorithm": "kxa"}, {"aggregate": "min", "update": "eager"}])
def test_each_goal_gets_its_best_plans(courier, options):
    near, far = at(courier, "books", "market"), at(courier, "fish", "depot")
    goals = [far, near, near & at(courier, "books", "school"), near]
    *results, final = stream("ksearch-goals", courier, goals=goals, number_of_plans=3, **options)
    assert final.plan == results[-1].plan
    for index, goal in enumerate(goals):
        alone = courier.clone()
        alone.clear_goals()
        alone.add_goal(goal)
        expected = [str(plan.cost) for plan in ks.top_k(ks.load(alone), 3)]
        own = [result for result in results if result.metrics["goal_index"] == str(index)]
        assert table(final)[index] == ("solved" if expected else "unsolvable", expected)
        assert [true_cost(alone, result.plan) for result in own] == expected
        assert [result.metrics["rank"] for result in own] == ["1", "2", "3"][: len(own)]


def test_goals_default_to_the_cases_of_a_disjunction(courier):
    assert table(solve("ksearch-goals", courier)) == [("solved", ["13"])]
    courier.clear_goals()
    courier.add_goal(at(courier, "books", "market"))
    courier.add_goal(Or(at(courier, "fish", "market"), at(courier, "fish", "harbour")))
    result = solve("ksearch-goals", courier)
    assert table(result) == [("solved", ["12"]), ("solved", ["4"])]
    assert (result.status, true_cost(courier, result.plan)) == (Status.SOLVED_OPTIMALLY, "4")


def test_goals_as_text_and_from_a_file(courier, tmp_path):
    (tmp_path / "goals").write_text("(at books market)\n(at fish harbour)\n")
    expected = [("solved", ["4"]), ("solved", ["0"])]
    assert table(solve("ksearch-goals", courier, goals=tmp_path / "goals")) == expected
    assert (
        table(solve("ksearch-goals", courier, goals=["(at books market)", at(courier, "fish", "harbour")])) == expected
    )
    with pytest.raises(ks.InputError, match="marke"):
        solve("ksearch-goals", courier, goals=["(at books marke)"])
    for goals in ([3], "(at books market)", []):
        with pytest.raises(ks.OptionError, match="goal"):
            solve("ksearch-goals", courier, goals=goals)


def test_goal_heuristics_take_one_argument_or_two(courier):
    goals, seen = [at(courier, "books", "market"), at(courier, "fish", "market")], set()

    def heuristic(state, goal):
        seen.add(goal)
        return 0 if state.get_value(goal).is_true() else 1

    for function in (heuristic, lambda state: 0):
        result = solve("ksearch-goals", courier, goals=goals, heuristic=function, algorithm="ka")
        assert table(result) == [("solved", ["4"]), ("solved", ["10"])]
    assert seen == set(goals)


@pytest.mark.parametrize("algorithm", ["auto", "a-beauty", "ei-ucs"])
def test_estimators_get_action_instances(courier, algorithm):
    def exact(step):
        return (courier.initial_value(courier.fluent("distance")(*step.actual_parameters)).constant_value(),) * 2

    layers = [lambda step: 1, lambda step: exact(step) if step.action is courier.action("drive") else (1, 1)]
    *results, final = stream("ksearch-beauty", courier, estimators=layers, algorithm=algorithm)
    assert (final.status, final.plan) == (Status.SOLVED_SATISFICING, results[-1].plan)
    assert [final.metrics[key] for key in ("status", "lower_bound", "cost_at_most")] == ["solved", "13", "13"]
    assert true_cost(courier, final.plan) == "13"


def test_batches_and_states(courier):
    loaded, road = courier.fluent("in-van")(courier.object("books")), courier.fluent("road")

    def slow_when_loaded(steps, states):
        for step, state in zip(steps, states, strict=True):
            assert step.action.name != "drive" or state.get_value(road(*step.actual_parameters)).is_true()
        return [10 if state.get_value(loaded).is_true() else 1 for state in states]

    result = solve("ksearch-beauty", courier, estimators=[ks.Estimator(slow_when_loaded, batch=4)])
    assert result.metrics["lower_bound"] == "25"


def test_preset_cache_and_budget(courier, courier_task, tmp_path):
    *_, expected = ks.estimate(courier_task, "paper", seed=3)
    assert solve("ksearch-beauty", courier, estimators="paper", seed=3).metrics["cost"] == str(expected.plan.cost)
    cached = {"cache": tmp_path / "estimates.db"}
    runs = [solve("ksearch-beauty", courier, estimators=[f], **cached) for f in [lambda step: 2] * 2 + [lambda step: 3]]
    assert [(run.metrics["cost"], run.metrics["calls"] == "[0]") for run in runs] == [
        ("14", False),
        ("14", True),
        ("21", False),
    ]
    assert solve("ksearch-beauty", courier, estimators="paper", max_calls=1).metrics["status"] == "budget"


def test_only_the_problem_can_prove_itself_unsolvable(courier):
    assert solve("ksearch-beauty", courier, estimators=[lambda step: math.inf]).status is Status.UNSOLVABLE_INCOMPLETELY
    courier.add_goal(at(courier, "books", "depot"))
    assert solve("ksearch-beauty", courier, estimators="paper").status is Status.UNSOLVABLE_PROVEN


def test_faults_of_estimators_are_raised(courier, tmp_path):
    with pytest.raises(ks.EstimatorError, match="layer 1 raised ZeroDivisionError"):
        solve("ksearch-beauty", courier, estimators=[lambda step: 1 / 0])
    with pytest.raises(ks.InputError, match="missing"):
        solve("ksearch-beauty", courier, estimators=tmp_path / "missing.toml")
    with pytest.raises(ks.OptionError, match="needs the parameter estimators"):
        solve("ksearch-beauty", courier)


def test_files_and_summary(courier, tmp_path):
    params = {"number_of_plans": 2, "plan_file": tmp_path / "plan", "dot": tmp_path / "plans.dot", "summary": True}
    final = stream("ksearch", courier, **params)[-1]
    assert sorted(path.name for path in tmp_path.iterdir()) == ["plan.1", "plan.2", "plans.dot"]
    first = (tmp_path / "plan.1").read_text()
    assert first.startswith("(pick-up books depot)\n")
    assert first.endswith("; cost = 13 (general cost)\n")
    assert "pick-up fish harbour" in (tmp_path / "plans.dot").read_text()
    assert json.loads(final.metrics["summary"])["pick-up fish harbour"] == 2
    with pytest.raises(ks.OptionError, match=r"plan\.1 exists"):
        stream("ksearch", courier, **params)
    with pytest.raises(ks.OptionError, match="folder that exists"):
        stream("ksearch", courier, dot=tmp_path / "none" / "plans.dot")


def test_plot(courier, tmp_path):
    with pytest.raises(ks.OptionError, match="must end in"):
        solve("ksearch-beauty", courier, estimators="paper", plot=tmp_path / "bounds.txt")
    pytest.importorskip("matplotlib")
    result = solve("ksearch-beauty", courier, estimators="paper", plot=tmp_path / "bounds.svg")
    assert f"l* = {result.metrics['lower_bound']}" in (tmp_path / "bounds.svg").read_text()


def test_constraints_and_bounds_are_parameters(courier):
    road = courier.action("drive")(courier.object("depot"), courier.object("school"))
    goals = [at(courier, "books", "school"), at(courier, "books", "market")]
    results = stream("ksearch-goals", courier, goals=goals, avoiding=[road], max_cost=5)
    assert table(results[-1]) == [("solved", []), ("solved", ["4"])]
    for engine, params in [("ksearch", {}), ("ksearch-beauty", {"estimators": "paper"})]:
        plan = solve(engine, courier, using=["drive school depot"], avoiding=[road], **params).plan
        assert {"drive(school, depot)", "drive(depot, school)"} & set(map(str, plan.actions)) == {
            "drive(school, depot)"
        }


@pytest.mark.parametrize(
    ("engine", "params"),
    [("ksearch", {}), ("ksearch-opt", {}), ("ksearch-goals", {}), ("ksearch-beauty", {"estimators": "paper"})],
)
def test_constraints_prove_nothing_about_the_problem(courier, engine, params):
    assert solve(engine, courier, avoiding=["drive"], **params).status is Status.UNSOLVABLE_INCOMPLETELY
    assert solve(engine, courier, using=["drive depot depot"], **params).status is Status.UNSOLVABLE_INCOMPLETELY
    for constraint in ({"avoiding": ["drive depot school"]}, {"using": ["drive school depot"]}):
        result = solve(engine, courier, **constraint, **params)
        assert result.status is Status.SOLVED_SATISFICING and int(true_cost(courier, result.plan)) > 13


def test_other_goals_prove_nothing_about_the_problem(courier):
    near = at(courier, "books", "market")
    assert solve("ksearch-goals", courier, goals=[near]).status is Status.SOLVED_SATISFICING
    impossible = solve("ksearch-goals", courier, goals=[near & at(courier, "books", "school")])
    assert (impossible.status, impossible.metrics["status"]) == (Status.UNSOLVABLE_INCOMPLETELY, "unsolvable")
    for part in (at(courier, "fish", "market"), "(at fish market)"):  # of the problem's own goal
        assert solve("ksearch-goals", courier, goals=[part]).status is Status.SOLVED_OPTIMALLY
    assert solve("ksearch-goals", courier, max_cost=3).status is Status.UNSOLVABLE_INCOMPLETELY


@pytest.mark.parametrize(
    "params",
    [
        {"filter": lambda plan: len(plan.actions) > 7},
        {"sample": True, "max_cost": 16},
        {"diverse": True, "max_cost": 16},
        {"diverse": True, "max_cost": 16, "distance": lambda a, b: abs(len(a.actions) - len(b.actions))},
        {"loopless": True},
        {"minimal_sets": True},
    ],
)
@pytest.mark.parametrize("count", [1, 2])
def test_only_a_cheapest_plan_is_called_optimal(courier, params, count):
    final = stream("ksearch", courier, number_of_plans=count, **params)[-1]
    assert final.status is Status.SOLVED_SATISFICING or true_cost(courier, final.plan) == "13"
