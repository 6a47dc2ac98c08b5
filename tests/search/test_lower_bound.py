"""Wherever a limit strikes, every plan that is cheaper than the reported bound has been handed out."""

import math
import random
from contextlib import contextmanager

import pytest

import planning_ksearch as ks
from planning_ksearch.runtime.run import Run
from planning_ksearch.runtime.tuning import tuned
from planning_ksearch.search.goals.records import GoalRecords
from planning_ksearch.search.record import GoalRecord
from tests.search.goals.test_random_graphs import ADMISSIBLE, CONSISTENT, Case
from tests.search.topk.conftest import impatient  # noqa: F401
from tests.search.topk.tasks import roads, switches
from tests.search.topk.test_random_tasks import best, make, seeded
from tests.symbolic.conftest import hard, inline  # noqa: F401


@contextmanager
def limit_after(bounds):
    """Searches note their bound all the time, and the time is up once they have done so this often."""

    def counting(prove):
        def counted(*arguments):
            nonlocal bounds
            prove(*arguments)
            if (bounds := bounds - 1) == 0:
                raise ks.LimitReached("timeout")

        return counted

    often = {"work_between_bounds": 100, "work_between_exploration_checks": 100}
    with pytest.MonkeyPatch.context() as patch, tuned(top_k=often):
        for owner in (Run, GoalRecord, GoalRecords):
            patch.setattr(owner, "prove", counting(owner.prove))
        yield


def moments(seed):
    rng = random.Random(seed)
    return rng.randint(1, 4), rng.randint(5, 15), rng.randint(16, 60)


def check_the_k_best(seed, **options):
    task, space = make(seed)
    costs = [cost for cost, _ in best(space, 41, loopless=options.get("loopless", False))] + [math.inf]
    for moment in moments(seed):
        with limit_after(moment):
            plans = list(results := ks.top_k(task, 40, keep_all_actions=True, **options))
        if results.status == "timeout":
            assert results.lower_bound <= costs[len(plans)]
        else:
            assert results.lower_bound is None


@pytest.mark.parametrize(
    "options", [{}, {"algorithm": "kstar", "heuristic": "lmcut"}, {"algorithm": "ma"}, {"loopless": True}], ids=str
)
@seeded(30)
def test_the_k_best(options, seed):
    check_the_k_best(seed, **options)


@pytest.mark.usefixtures("inline", "hard")
class TestOnHardTasks:
    @pytest.mark.parametrize("algorithm", ["auto", "symbolic"])
    @seeded(25)
    def test_the_k_best(self, algorithm, seed):
        check_the_k_best(seed, algorithm=algorithm)


@pytest.mark.parametrize("plan_set", ["loopless", "minimal"])
@seeded(30)
def test_a_sample_bounds_the_optimum(plan_set, seed):
    task, space = make(seed)
    with limit_after(moments(seed)[0]):
        list(results := ks.sample(task, 1, quality=1.2, keep_all_actions=True, **{plan_set: True}))
    assert results.status != "timeout" or results.lower_bound <= space.distance.get(0, math.inf)


@pytest.mark.parametrize("k", [1, 3])
@seeded(30)
def test_each_of_many_goals(k, seed):
    case = Case(seed, consistent=True)
    for options in ADMISSIBLE + CONSISTENT * (k == 1):
        with limit_after(moments(seed)[seed % 2]):
            answers = list(results := ks.one_to_many(case.graph, case.goals, k, **options))
        bounds = [answer.lower_bound for answer in answers if answer.status == "timeout"]
        assert results.lower_bound == min(bounds, default=None)
        for answer in answers:
            costs = [*case.best_costs(case.sets[answer.index], k), math.inf]
            assert (answer.lower_bound is None) == (answer.status != "timeout")
            assert (answer.lower_bound or 0) <= costs[len(answer.plans)]


QUESTIONS = {
    "top_k": lambda task: ks.top_k(task, 1, heuristic="blind"),
    "count": lambda task: ks.count(task, heuristic="blind"),
    "minimal": lambda task: ks.count(task, minimal=True, heuristic="blind"),
    "diverse": lambda task: ks.diverse(task, 2, heuristic="blind"),
    **{
        name: lambda task, name=name: ks.one_to_many(task, ["(forall (?s) (on ?s))"], algorithm=name, heuristic="blind")
        for name in ("auto", "ka", "kxa", "kxa-shared")
    },
}


@pytest.mark.parametrize("question", QUESTIONS)
def test_the_bound_rises_before_the_first_plan(question):
    with limit_after(100):
        list(results := QUESTIONS[question](ks.load(*switches(12))))
    assert results.status == "timeout"
    assert 2 <= results.lower_bound < 12


def test_the_bound_is_in_the_tasks_own_costs():
    task, bounds = roads("a b 0.5, b c 0.25, a c 2.5", "a", "c"), set()
    for moment in range(1, 12):
        with limit_after(moment):
            list(results := ks.top_k(task, 5))
        bounds.add(results.lower_bound)
    assert {0.75, 2.5} <= bounds
