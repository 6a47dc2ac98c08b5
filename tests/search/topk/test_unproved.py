"""Answers that are not proved to be the best, against a brute force. Their bounds hold wherever the run is stopped."""

import math
from collections import Counter
from fractions import Fraction

import pytest
from hypothesis import assume

import planning_ksearch as ks
from planning_ksearch.errors import LimitReached
from planning_ksearch.runtime.tuning import tuned
from tests.search.test_interruptions import EFFORT, interrupted_runs
from tests.search.topk import test_overlapping_names as overlapping
from tests.search.topk.tasks import COURIER, roads, switches
from tests.search.topk.test_plan_sets import choose, is_finite
from tests.search.topk.test_random_tasks import seeded
from tests.support.plan_sets import Case, identity
from tests.support.tunings import FINDER_FIRST, SHORT_TURNS, opening
from tests.symbolic.conftest import inline  # noqa: F401

pytestmark = pytest.mark.usefixtures("inline")
MODES = [{"quick": True}, {"suboptimality": 1.5}, {"suboptimality": 1}, {"anytime": True}]
LIMITS = ("timeout", "memout", "closed")


def draw(seed):
    """A case, its plan set, that set's plans within the case's bound, and a number of plans."""
    case = Case(seed, slacks=(0, 2, 3, 4), constraints=0.25)
    chosen = choose(case, case.rng.choice(["all", "all", "unordered", "order_of"]))
    assume(is_finite(case, chosen) and (expected := case.expected(chosen)))
    return case, chosen, expected, case.rng.choice([1, 1, 3, 8, len(expected) + 1])


def turns(seed):
    """The finder runs alone for long, or the two sides take short turns, in which the exact search may restart."""
    return tuned(sharing=FINDER_FIRST) if seed % 3 == 0 else tuned(sharing=SHORT_TURNS, scheduler=opening(3000))


def check_answer(case, chosen, expected, k, plans, results):
    """Distinct valid plans, cheapest first, and no plan that is missing costs less than the lower bound."""
    case.check_valid(plans, chosen["loopless"])
    found = [identity(chosen, plan.cost, plan.actions) for plan in plans]
    assert len({plan[1:] for plan in found} if chosen.get("unordered") else set(found)) == len(found) <= k
    assert all(plan.cost <= case.bound for plan in plans)
    if results.status == "closed":
        return
    bound, best = results.lower_bound, sorted(plan[0] for plan in expected)
    assert bound <= min((plan[0] for plan in expected - set(found)), default=math.inf)
    if plans:
        factor = results.suboptimality
        assert factor == (1 if plans[-1].cost <= bound else Fraction(plans[-1].cost) / bound if bound else None)
        assert factor is None or all(plan.cost <= factor * least for plan, least in zip(plans, best, strict=False))


@pytest.mark.parametrize("mode", MODES, ids=str)
def test_each_mode_ends_with_what_it_promises(mode):
    seen = Counter()

    @seeded(30 * EFFORT)
    def check(seed):
        case, chosen, expected, k = draw(seed)
        with turns(seed):
            plans = list(results := ks.top_k(case.task, k, **case.options, **chosen, **mode))
        check_answer(case, chosen, expected, k, plans, results)
        best = sorted(plan[0] for plan in expected)[:k]
        assert len(plans) == len(best) and results.status in ("solved", "exhausted")
        assert results.status == "solved" or len(plans) < k
        if "quick" not in mode:
            assert results.suboptimality <= mode.get("suboptimality", 1)
        if results.suboptimality == 1:
            assert [plan.cost for plan in plans] == best
        seen[results.suboptimality == 1] += 1

    check()
    assert seen[False] or mode.get("suboptimality") == 1 or "anytime" in mode


@seeded(6 * EFFORT)
def test_the_bound_holds_wherever_the_run_is_stopped(seed):
    case, chosen, expected, k = draw(seed)
    options = case.options | chosen | case.rng.choice(MODES) | {"threads": 1}
    with turns(seed):
        for plans, results, _ in interrupted_runs(lambda: ks.top_k(case.task, k, **options)):
            check_answer(case, chosen, expected, k, plans, results)
            assert results.status in LIMITS or len(plans) == min(k, len(expected))


def test_an_exact_run_at_a_limit_keeps_its_unproved_plans_apart():
    seen = Counter()

    @seeded(5 * EFFORT)
    def check(seed):
        case, chosen, expected, k = draw(seed)
        best = sorted(plan[0] for plan in expected)
        with tuned(sharing=SHORT_TURNS):
            for plans, results, _ in interrupted_runs(lambda: ks.top_k(case.task, k, **case.options, **chosen)):
                assert [plan.cost for plan in plans] == best[: len(plans)]
                assert results.suboptimality is None
                assert (results.lower_bound is None) == (results.status not in ("timeout", "memout"))
                everything = [*plans, *results.unproved]
                case.check_valid(everything, chosen["loopless"])
                assert len({identity(chosen, plan.cost, plan.actions) for plan in everything}) == len(everything) <= k
                assert results.status in LIMITS or not results.unproved
                seen["unproved"] += bool(results.unproved)

    check()
    assert seen["unproved"]


@seeded(15)
def test_the_number_of_threads_changes_nothing(seed):
    case, chosen, _, k = draw(seed)
    options, answers = case.options | chosen | case.rng.choice(MODES), []
    for threads in (1, 2):
        with tuned(sharing=SHORT_TURNS, scheduler=opening(3000)):
            plans = list(results := ks.top_k(case.task, k, threads=threads, **options))
        answers.append((plans, results.lower_bound, results.statistics.expanded))
    assert answers[0] == answers[1]


@seeded(25)
def test_anytime_gives_ever_cheaper_plans_and_ends_with_an_optimal_one(seed):
    case, costs, bounds = Case(seed), [], []
    with turns(seed):
        for plan in (results := ks.anytime(case.task, **case.options | {"max_cost": None})):
            case.check_valid([plan])
            costs.append(plan.cost)
            bounds.append(results.lower_bound)
            assert results.suboptimality is None or plan.cost <= results.suboptimality * case.optimum
    assert costs == sorted(set(costs), reverse=True) and bounds == sorted(bounds) and bounds[-1] <= case.optimum
    assert (costs[-1], results.lower_bound, results.status) == (case.optimum, case.optimum, "solved")


@seeded(15)
def test_paths_that_print_alike_count_once(seed):
    edges, goals = overlapping.random_automaton(seed)
    expected, task = overlapping.brute_force(edges, goals), overlapping.automaton(edges, goals)
    with turns(seed):
        plans = list(ks.top_k(task, 12, max_cost=overlapping.BOUND, quick=True, **overlapping.ALL))
    assert len(plans) == len(set(plans)) == min(12, len(expected)) and set(plans) <= expected


@pytest.mark.parametrize("mode", MODES, ids=str)
@pytest.mark.parametrize("sharing", [FINDER_FIRST, SHORT_TURNS])
def test_nothing_is_claimed_without_proof(mode, sharing):
    with tuned(sharing=sharing):
        for task, options, costs, status in (
            (roads("s a 1, a s 1, t s 1", "s", "t"), {}, [], "unsolvable"),
            (roads("s a 1, a t 1, s t 3", "s", "t"), {}, [2, 3], "exhausted"),
            (roads("s a 1, a t 1, s t 3", "s", "t"), {"max_cost": 1}, [], "solved"),
            (roads("s a 1, a t 1, s t 3", "s", "t"), {"quality": 1.2}, [2], "solved"),
        ):
            results = ks.top_k(task, 5, **options, **mode)
            assert ([plan.cost for plan in results], results.status) == (costs, status)


def test_the_factor_is_known_as_soon_as_a_proved_plan_is_returned():
    task = roads("s a 1, a t 1, s t 3", "s", "t")
    for results in (ks.top_k(task, 2, quick=True), ks.anytime(task)):
        with results:
            assert (next(results).cost, results.lower_bound, results.suboptimality) == (2, 2, 1)


def test_the_status_of_an_exact_run_does_not_depend_on_its_fallback():
    """The heuristic hides a plan from the exact search, but not from the finder."""
    task = roads("s a 1, a t 1, s t 3, " + ", ".join(f"s d{i} 1, d{i} e{i} 1, e{i} a 9" for i in range(30)), "s", "t")
    with tuned(sharing=SHORT_TURNS):
        results = ks.top_k(task, 2, heuristic=lambda state: math.inf if "at a" in state else 0)
        assert ([plan.cost for plan in results], results.status) == ([3], "exhausted")


def test_costs_that_overflow_for_the_finder_alone_spoil_no_exact_answer():
    """The way with the fewest steps costs 2^61 or more, and the cheapest is a little longer."""
    costly = [f"a{i} a{i + 1} {2**55}" for i in range(70)]
    cheap = [f"b{i} b{i + 1} 1" for i in range(80)]
    task = roads(", ".join([*costly, *cheap, "s a0 1", "s b0 1", "a70 t 1", "b80 t 1"]), "s", "t")
    for options in ({}, {"quick": True}):
        with tuned(sharing=FINDER_FIRST):
            assert [plan.cost for plan in ks.top_k(task, 1, **options)] == [82]


def test_a_filter_holds_for_unproved_plans():
    task = ks.load(COURIER / "p01.pddl")
    with tuned(sharing=FINDER_FIRST):
        plans = list(ks.top_k(task, 5, quick=True, filter=lambda plan: plan.actions[0] != "pick-up books depot"))
    assert len(set(plans)) == 5 and all(plan.actions[0] != "pick-up books depot" for plan in plans)


def test_a_quality_counts_from_the_optimum_even_if_the_filter_rejects_it():
    task = roads("s t 9, s a 1, a b 1, b c 1, c t 1", "s", "t")
    options = {"quality": 1.5, "loopless": True, "filter": lambda plan: plan.cost > 4}
    with tuned(sharing=FINDER_FIRST):
        results = ks.top_k(task, 2, anytime=True, **options)
        assert (list(results), results.status, results.suboptimality) == ([], "solved", None)


def test_an_enormous_k_gives_all_plans_or_those_found_before_the_limit():
    with tuned(sharing=FINDER_FIRST | {"first_listing": 4}):
        results = ks.top_k(roads("s a 1, a t 1, s t 3", "s", "t"), 10**30, quick=True)
        assert ([plan.cost for plan in results], results.status) == ([2, 3], "exhausted")
        shown = []

        def run_out_of_time(plan):
            shown.append(plan)
            if len(shown) > 20:
                raise LimitReached("timeout")
            return True

        results = ks.top_k(ks.load(*switches(30)), 10**30, quick=True, heuristic="blind", filter=run_out_of_time)
        assert len(set(results)) >= 8 and results.status == "timeout"


def test_a_task_that_exact_search_cannot_finish():
    results = ks.top_k(ks.load(*switches(60)), 50, quick=True, heuristic="blind")
    assert [plan.cost for plan in set(results)] == [60] * 50
    assert (results.status, results.lower_bound, results.suboptimality) == ("solved", 60, 1)


def test_on_a_graph_the_answer_is_exact():
    graph = ks.Graph({"s": {"a": 1, "t": 4}, "a": {"s": 1, "t": 2}, "t": {}}.get, "s", "t")
    results = ks.top_k(graph, 2, quick=True)
    assert ([path.cost for path in results], results.lower_bound, results.suboptimality) == ([3, 4], 4, 1)
    assert [path.cost for path in ks.anytime(graph)] == [3]


@pytest.mark.parametrize(
    ("options", "reason"),
    [
        ({"quick": True, "anytime": True}, "each says when the search ends"),
        ({"quick": True, "minimal": True}, "only an exact search can tell"),
        ({"suboptimality": 0.9}, "at least 1"),
        ({"suboptimality": math.inf}, "finite"),
    ],
)
def test_what_cannot_combine_is_refused(options, reason):
    with pytest.raises(ks.OptionError, match=reason):
        ks.top_k(roads("s t 1", "s", "t"), **options)
