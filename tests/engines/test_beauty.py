"""`ksearch-beauty` with several plans, a factor and workers."""

import asyncio

import numpy as np
import pytest
from unified_planning.engines import PlanGenerationResultStatus as Status
from unified_planning.shortcuts import AnytimePlanner, OneshotPlanner

import planning_ksearch as ks


def solve(problem, **params):
    with OneshotPlanner(name="ksearch-beauty", params=params) as planner:
        return planner.solve(problem)


def test_the_best_plans(courier, courier_task):
    params = {"estimators": "paper", "seed": 3, "number_of_plans": 5}
    expected = [str(each.plan.cost) for each in ks.estimate(courier_task, "paper", 5, seed=3)]
    with AnytimePlanner(name="ksearch-beauty", params=params) as planner:
        *results, final = planner.get_solutions(courier)
    assert [result.metrics["cost"] for result in results] == expected
    assert len({str(result.plan) for result in results}) == 5
    assert final.status is Status.SOLVED_SATISFICING
    assert solve(courier, **params).metrics["cost"] == expected[0]
    assert solve(courier, **params, max_cost=1).status is Status.UNSOLVABLE_INCOMPLETELY


def test_a_factor_spares_the_last_layer(courier):
    result = solve(courier, estimators=[lambda step: (2, 3), lambda step: 1 / 0], suboptimality=1.5)
    assert [result.metrics[key] for key in ("status", "cost", "cost_at_most")] == ["solved", "14", "21"]


def test_async_estimators_with_workers_and_retries(courier):
    seen = set()

    async def cost(step):
        await asyncio.sleep(0)
        if step.action.name == "pick-up" and str(step) not in seen:
            seen.add(str(step))
            raise ConnectionError
        return 3

    result = solve(courier, estimators=[lambda step: 2, ks.Estimator(cost, retries=1)], workers=4)
    assert seen and result.metrics["cost"] == "21"


def test_constraints_that_leave_no_plan_have_a_reason(courier):
    result = solve(courier, estimators="paper", avoiding=["drive"])
    assert result.status is Status.UNSOLVABLE_INCOMPLETELY
    assert "under the constraints" in result.metrics["reason"]


def test_a_cache_does_not_replace_a_file_of_one_byte(courier, tmp_path):
    (notes := tmp_path / "notes").write_text("7")
    with pytest.raises(ks.InputError, match="not a cache"):
        solve(courier, estimators="paper", cache=notes)
    assert notes.read_text() == "7"


def test_a_budget_by_layer_may_be_an_array(courier):
    assert solve(courier, estimators="paper", max_calls=np.array([100, 100, 0])).metrics["status"] == "budget"
