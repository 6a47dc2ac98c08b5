"""A limit may come at any check of the budget, and never makes an explanation false."""

import itertools
import random

import pytest

import planning_ksearch as ks
from planning_ksearch import _core
from planning_ksearch.runtime.limits import Budget
from planning_ksearch.runtime.tuning import tuned
from tests.search.explanation.tasks import EFFORT
from tests.search.explanation.test_conflicts import TUNINGS, Case
from tests.search.topk.tasks import COURIER
from tests.search.topk.test_random_tasks import seeded
from tests.support.tunings import SHORT_TURNS

pytestmark = pytest.mark.filterwarnings("ignore::planning_ksearch.KSearchWarning")


def with_fault(explain, failing_check=None, fault=None):
    """The explanation and the number of checks. The fault strikes once, as when memory is briefly full."""
    checks = itertools.count()

    def check(budget, extra_bytes=0):
        if next(checks) == failing_check:
            raise ks.LimitReached(fault)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Budget, "check", check)
        _core.check_every(2000)
        try:
            return explain(), next(checks)
        finally:
            _core.check_every(0)


def stopped(explain, most):
    explain()  # which grounds the task, so that the other runs are all alike
    _, checks = with_fault(explain)
    for failing_check in random.Random(checks).sample(range(checks), min(checks, most * EFFORT)):
        for fault in ("timeout", "memout"):
            explanation, _ = with_fault(explain, failing_check, fault)
            assert explanation.status in (fault, "solved")
            yield explanation


@seeded(6 * EFFORT)
def test_conflicts_at_a_limit_are_proved(seed):
    case = Case(seed)
    with tuned(**TUNINGS["in turns"]):
        for explanation in stopped(case.explain, 12):
            case.check(explanation)


def test_a_cost_at_a_limit_is_proved_or_marked():
    task, sentences = ks.load(COURIER / "p01.pddl"), set()
    with tuned(sharing=SHORT_TURNS | {"fallback_share": 1}):
        for explanation in stopped(lambda: ks.explain(task, why="drive depot school", threads=1), 12):
            why, text = explanation.why, str(explanation)
            for best, cost, optimum in ((why.best_with, why.cost_with, 13), (why.best_without, why.cost_without, 14)):
                assert cost == (optimum if best.proved else None) and best.lower_bound <= optimum
            assert "there is no plan" not in text and ("which is 1 more" in text) == why.proved
            assert why.proved or explanation.status != "solved"
            sentences.add(text.partition(".")[0])
    assert any("the best plan costs 13, and without it no plan has been found yet" in each for each in sentences)


def test_a_task_that_is_too_hard_gets_advice():
    explanation = ks.explain(ks.load(COURIER / "p01.pddl"), time_limit=0)
    assert (explanation.status, explanation.plan, explanation.proved) == ("timeout", None, False)
    assert str(explanation).startswith("No plan has been found.") and "Use quick to explain" in str(explanation)


def test_a_limit_before_any_finding_is_described_as_such():
    task = ks.load(COURIER / "p01.pddl")
    text = str(ks.explain(task, next(ks.top_k(task)), time_limit=0))
    assert text == "The plan could not be explained before the run was stopped."
    text = str(ks.explain(task, why="drive", time_limit=0))
    assert text.startswith("With or without (drive), no plan has been found yet.\n")
