"""A memout, a timeout or a cancellation may come at any check of the budget, and never makes an answer false."""

import itertools
import math
import os
import random
from collections import Counter

import pytest
from hypothesis import assume

import planning_ksearch as ks
from planning_ksearch import _core
from planning_ksearch.runtime.limits import Budget
from tests.search.recognition import test_costs as recognition
from tests.search.topk import test_overlapping_names as overlapping
from tests.search.topk.conftest import impatient  # noqa: F401
from tests.search.topk.tasks import switches
from tests.search.topk.test_plan_sets import KINDS, choose, is_finite
from tests.search.topk.test_random_tasks import seeded
from tests.support.plan_sets import Case, bag, identity
from tests.symbolic.conftest import hard, inline  # noqa: F401

pytestmark = pytest.mark.usefixtures("impatient", "inline")
# KSEARCH_TEST_EFFORT=10 tries ten times as many tasks, and ten times as many checks of a long run.
EFFORT = int(os.environ.get("KSEARCH_TEST_EFFORT", "1"))
MOST_CHECKS = 60 * EFFORT


def run(ask, failing_check=None, fault=None, work_between_checks=0):
    """The answers, their stream and the number of checks. The fault strikes once, as when memory is briefly full."""
    checks, real = itertools.count(), Budget.check

    def check(budget, extra_bytes=0):
        if next(checks) == failing_check:
            if fault != "closed":
                raise ks.LimitReached(fault)
            results.close()
        real(budget, extra_bytes)

    results = ask()
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Budget, "check", check)
        _core.check_every(work_between_checks)
        try:
            return list(results), results, next(checks)
        finally:
            _core.check_every(0)


def interrupted_runs(ask):
    """A run for each check and each fault. Checks also lie inside the core's loops, at intervals that suit the task."""
    run(ask)  # which grounds the task, so that the other runs are all alike
    before = _core.spent()
    run(ask)
    interval = (_core.spent() - before) // 40 + 1
    checks = run(ask, work_between_checks=interval)[2]
    # Only a memout is followed by more search, so where there are too many checks, the other faults get few of them.
    some = random.Random(checks).sample(range(checks), min(checks, MOST_CHECKS))
    faults = [(at, "memout") for at in some] + [*itertools.product(some[: 8 * EFFORT], ("timeout", "closed"))]
    for failing_check, fault in faults:
        answers, results, _ = run(ask, failing_check, fault, interval)
        assert results.status in (fault, "solved", "exhausted", "unsolvable")
        yield answers, results, fault


def check_listing(plans, status, lower_bound, expected, chosen):
    found = [identity(chosen, plan.cost, plan.actions) for plan in plans]
    assert len(set(found)) == len(found) and set(found) <= expected
    assert [plan.cost for plan in plans] == sorted(plan.cost for plan in plans)
    cheapest_missing = min((plan[0] for plan in expected - set(found)), default=math.inf)
    if status in ("memout", "timeout", "closed"):
        assert all(plan.cost <= cheapest_missing for plan in plans)
        assert (lower_bound or 0) <= cheapest_missing
    else:
        assert cheapest_missing == math.inf


def small_case(seed, kind):
    case = Case(seed, slacks=(0, 1, 2), constraints=0.1)
    chosen = choose(case, kind)
    assume(is_finite(case, chosen) and 2 <= len(expected := case.expected(chosen)) <= 40)
    return case, chosen, expected


def check_top_k(seed, kind, **options):
    """Returns how many runs recovered from a memout."""
    case, chosen, expected = small_case(seed, kind)
    k = case.rng.choice([None, len(expected) + 1])
    if kind == "all" and case.rng.random() < 0.6:
        options["filter"] = lambda plan: True
    recovered = 0
    for plans, results, fault in interrupted_runs(lambda: ks.top_k(case.task, k, **case.options, **chosen, **options)):
        check_listing(plans, results.status, results.lower_bound, expected, chosen)
        recovered += fault == "memout" != results.status
    return recovered


@pytest.mark.parametrize("kind", KINDS)
def test_each_plan_set(kind):
    recovered = []

    @seeded(2 * EFFORT)
    def check(seed):
        recovered.append(check_top_k(seed + KINDS.index(kind), kind, threads=1))

    check()
    assert sum(recovered)


@pytest.mark.usefixtures("hard")
@pytest.mark.parametrize("algorithm", ["auto", "symbolic"])
def test_with_the_symbolic_search(algorithm):
    @seeded(EFFORT)
    def check(seed):
        check_top_k(seed, KINDS[seed % len(KINDS)], algorithm=algorithm, threads=1)

    check()


@seeded(3 * EFFORT)
def test_paths_that_print_alike(seed):
    edges, goals = overlapping.random_automaton(seed)
    expected = {(plan.cost, plan.actions) for plan in overlapping.brute_force(edges, goals)}
    assume(2 <= len(expected) <= 30)
    task, options = overlapping.automaton(edges, goals), {"max_cost": overlapping.BOUND, **overlapping.ALL}
    for plans, results, _ in interrupted_runs(lambda: ks.top_k(task, threads=1, **options)):
        check_listing(plans, results.status, results.lower_bound, expected, {})


@pytest.mark.parametrize("failing_call", [0, 1, 2, 5, 40, 119])
def test_a_filter_that_runs_out_of_memory_loses_no_plan(failing_call):
    calls = itertools.count()

    def accept(plan):
        if next(calls) == failing_call:
            raise MemoryError
        return True

    plans = list(results := ks.top_k(ks.load(*switches(5)), quality=1, filter=accept))
    assert (len(plans), len(set(plans)), results.status) == (120, 120, "solved")


@seeded(4 * EFFORT)
def test_counts_and_samples(seed):
    case, chosen, expected = small_case(seed, KINDS[seed % len(KINDS)])
    options, counts = case.options | chosen | {"threads": 1}, sorted(Counter(plan[0] for plan in expected).items())
    for rows, results, fault in interrupted_runs(lambda: ks.count(case.task, **options)):
        assert [(row.cost, row.count) for row in rows] == counts[: len(rows) if results.status == fault else None]
    for plans, results, fault in interrupted_runs(lambda: ks.sample(case.task, len(expected) + 1, **options)):
        drawn = {identity(chosen, plan.cost, plan.actions) for plan in plans}
        assert len(drawn) == len(plans) and drawn <= expected
        assert results.status == fault or (drawn, results.status) == (expected, "exhausted")


@seeded(2 * EFFORT)
def test_diverse_plans(seed):
    case = Case(seed, zero_costs=False, slacks=(0, 1), constraints=0.1)
    multisets = {bag(actions) for _, actions in case.plans()}
    assume(len(multisets) <= 4)
    for plans, results, fault in interrupted_runs(lambda: ks.diverse(case.task, 5, threads=1, **case.options)):
        found = {bag(plan.actions) for plan in plans}
        assert len(found) == len(plans) and found <= multisets
        assert results.status == fault or (found, results.status) == (multisets, "exhausted")


@pytest.mark.parametrize("algorithm", ["auto", "ka", "kxa", "kxa-shared"])
@seeded(2 * EFFORT)
def test_many_goals(algorithm, seed):
    task, goals, _ = recognition.draw(seed, zero_costs=False)
    k = random.Random(seed).choice([1, 4])
    exact = {answer.index: answer for answer in ks.one_to_many(task, list(goals), k, algorithm="dijkstra")}
    for answers, _, fault in interrupted_runs(
        lambda: ks.one_to_many(task, list(goals), k, algorithm=algorithm, threads=1)
    ):
        assert fault == "closed" or sorted(answer.index for answer in answers) == sorted(exact)
        for answer in answers:
            costs = [*(plan.cost for plan in exact[answer.index].plans), math.inf]
            assert [plan.cost for plan in answer.plans] == costs[: len(set(answer.plans))]
            if answer.status == fault:
                assert answer.lower_bound <= costs[len(answer.plans)]
            else:
                assert (answer.status, len(answer.plans)) == (exact[answer.index].status, len(costs) - 1)
