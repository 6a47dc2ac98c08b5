"""Diverse plans with `quick`, `suboptimality` and `anytime`, against a brute force."""

import json
from collections import Counter
from fractions import Fraction

import pytest
from hypothesis import assume

import planning_ksearch as ks
from planning_ksearch import cli
from planning_ksearch.runtime.tuning import Allowance, tuned
from tests.search.test_interruptions import EFFORT, interrupted_runs
from tests.search.topk import test_overlapping_names as overlapping
from tests.search.topk.tasks import COURIER, roads, route, switches
from tests.search.topk.test_diverse import spread
from tests.search.topk.test_random_tasks import seeded
from tests.search.topk.test_unproved import LIMITS, MODES, turns
from tests.support.plan_sets import Case, bag
from tests.support.tunings import FINDER_FIRST, SHORT_TURNS, opening
from tests.symbolic.conftest import inline  # noqa: F401

pytestmark = pytest.mark.usefixtures("inline")
SHORT_ROUNDS = {"quick_diverse_patience": Allowance(0, 300_000), "quick_diverse_swapping": Allowance(0, 100_000)}
SHORT_ROUNDS |= {"spare_plans_work": 300_000, "diverse_swapping": Allowance(0, 100_000)}


@pytest.fixture
def short_rounds(tune):
    tune(top_k=SHORT_ROUNDS)


def draw(seed):
    """A case, a number of plans, the options, and the lowest cost of each multiset within the case's bound."""
    case = Case(seed, slacks=(0, 2, 3, 4), constraints=0.25)
    loopless = seed % 4 == 0 and not case.options["using"]
    assume(loopless or not case.infinite_costs())
    plans = sorted(case.plans("loops" if loopless else "free cycles"), reverse=True)
    options = case.options | {"loopless": loopless, "quality": case.rng.choice([None, None, Fraction(3, 2)])}
    return case, case.rng.choice([1, 2, 3, 6]), options, {bag(actions): cost for cost, actions in plans}


def check_plans(case, k, options, plans):
    case.check_valid(plans, options["loopless"])
    assert len({bag(plan.actions) for plan in plans}) == len(plans) <= k
    assert all(plan.cost <= case.bound for plan in plans)
    assert not options["quality"] or all(plan.cost <= options["quality"] * plans[0].cost for plan in plans)


def check_answer(case, k, options, multisets, plans, results):
    check_plans(case, k, options, plans)
    if results.status == "closed":
        return
    bound = results.lower_bound
    assert bound <= case.optimum and not results.unproved
    assert results.spread == pytest.approx(spread([plan.actions for plan in plans]))
    if plans:
        highest = plans[-1].cost
        assert results.suboptimality == (1 if highest <= bound else Fraction(highest) / bound if bound else None)
    if results.status in LIMITS:
        return
    assert results.status == ("solved" if len(plans) == k else "exhausted")
    if len(plans) < k:
        factors = filter(None, (options["quality"], options.get("suboptimality")))
        max_cost = min((factor * case.optimum for factor in factors), default=case.bound)
        assert {bag(plan.actions) for plan in plans} == {each for each, cost in multisets.items() if cost <= max_cost}
    if "suboptimality" in options:
        assert results.suboptimality <= options["suboptimality"]
    if "anytime" in options:
        assert plans[0].cost == bound == case.optimum


@pytest.mark.usefixtures("short_rounds")
@pytest.mark.parametrize("mode", MODES, ids=str)
def test_each_mode_ends_with_what_it_promises(mode):
    seen = Counter()

    @seeded(20 * EFFORT)
    def check(seed):
        case, k, options, multisets = draw(seed)
        with turns(seed):
            plans = list(results := ks.diverse(case.task, k, **options, **mode))
        check_answer(case, k, options | mode, multisets, plans, results)
        seen[results.status] += 1

    check()
    assert seen.keys() == {"solved", "exhausted"}


@pytest.mark.usefixtures("short_rounds")
@seeded(4 * EFFORT)
def test_the_bounds_hold_wherever_the_run_is_stopped(seed):
    case, k, options, multisets = draw(seed)
    options |= case.rng.choice(MODES) | {"threads": 1}
    with turns(seed):
        for plans, results, _ in interrupted_runs(lambda: ks.diverse(case.task, k, **options)):
            check_answer(case, k, options, multisets, plans, results)


@pytest.mark.usefixtures("short_rounds")
@seeded(10)
def test_the_number_of_threads_changes_nothing(seed):
    case, k, options, _ = draw(seed)
    options, answers = options | case.rng.choice(MODES), []
    for threads in (1, 2):
        with tuned(sharing=SHORT_TURNS, scheduler=opening(3000)):
            plans = list(results := ks.diverse(case.task, k, threads=threads, **options))
        answers.append((plans, results.lower_bound, results.statistics.expanded))
    assert answers[0] == answers[1]


@pytest.mark.usefixtures("short_rounds")
def test_an_exact_run_is_not_disturbed_and_keeps_its_unproved_plans_apart():
    seen = Counter()

    @seeded(3 * EFFORT)
    def check(seed):
        case, k, options, _ = draw(seed)
        alone = list(ks.diverse(case.task, k, **options))
        with tuned(sharing=SHORT_TURNS):
            assert list(ks.diverse(case.task, k, **options)) == alone
            for plans, results, _ in interrupted_runs(lambda: ks.diverse(case.task, k, threads=1, **options)):
                check_plans(case, k, options, results.unproved)
                assert not plans or (plans[0].cost == case.optimum and not results.unproved)
                assert results.suboptimality is None
                seen["unproved"] += bool(results.unproved)

    check()
    assert seen["unproved"]


@pytest.mark.usefixtures("short_rounds")
@pytest.mark.parametrize("mode", MODES, ids=str)
@pytest.mark.parametrize("sharing", [FINDER_FIRST, SHORT_TURNS])
def test_nothing_is_claimed_without_proof(mode, sharing):
    with tuned(sharing=sharing):
        for task, options, costs, status in (
            (roads("s a 1, a s 1, t s 1", "s", "t"), {}, [], "unsolvable"),
            (roads("s a 1, a t 1, s t 2", "s", "t"), {}, [2, 2], "exhausted"),
            (roads("s a 1, a t 1, s t 3", "s", "t"), {"max_cost": 1}, [], "solved"),
        ):
            results = ks.diverse(task, 5, **options, **mode)
            assert ([plan.cost for plan in results], results.status) == (costs, status)


@pytest.mark.parametrize(
    ("mode", "costs"),
    [({"quick": True}, [10, 12, 14, 90]), ({"suboptimality": 1.5}, [10, 12, 14]), ({"anytime": True}, [10, 12])],
)
def test_each_mode_has_its_own_default_bound(mode, costs, short_rounds):
    task = roads("s t 10, s a 6, a t 6, s b 7, b t 7, s c 45, c t 45", "s", "t")
    assert [plan.cost for plan in ks.diverse(task, 5, **mode)] == costs


def test_needless_steps_are_added_only_if_there_are_too_few_other_plans():
    task = roads("s t 1, s x 1, x s 1, s a 20, a t 20, s b 30, b t 30", "s", "t")
    assert list(map(route, ks.diverse(task, 3, quick=True))) == ["s t", "s a t", "s b t"]
    assert list(map(route, ks.diverse(task, 4, quick=True))) == ["s t", "s x s t", "s a t", "s b t"]


@pytest.mark.usefixtures("short_rounds")
@pytest.mark.parametrize("mode", MODES, ids=str)
@pytest.mark.parametrize("goal", ["s", "t"])
def test_a_free_cycle_gives_any_number_of_plans(mode, goal):
    with tuned(sharing=FINDER_FIRST):
        results = ks.diverse(roads("s a 0, a s 0, a t 1", "s", goal), 4, keep_all_actions=True, **mode)
        assert (len({bag(plan.actions) for plan in results}), results.status) == (4, "solved")


@pytest.mark.usefixtures("short_rounds")
@seeded(10)
def test_paths_that_print_alike_count_once(seed):
    edges, goals = overlapping.random_automaton(seed)
    expected, task = overlapping.brute_force(edges, goals), overlapping.automaton(edges, goals)
    with turns(seed):
        plans = list(ks.diverse(task, 6, max_cost=overlapping.BOUND, quick=True, **overlapping.ALL))
    bags = {bag(plan.actions) for plan in plans}
    assert len(plans) == len(bags) == min(6, len({bag(plan.actions) for plan in expected})) and set(plans) <= expected


def test_a_task_that_exact_search_cannot_finish():
    """Each of 40 lamps is lit by hand or by foot."""
    action = "(:action {} :parameters (?s) :precondition (not (on ?s)) :effect (on ?s))"
    domain = f"(define (domain switches) (:predicates (on ?s) (magic)) {action.format('hand')} {action.format('foot')})"
    results = ks.diverse(ks.load(domain, switches(40)[1]), 2, quick=True, heuristic="blind")
    assert [plan.cost for plan in results] == [40, 40]
    assert (results.status, results.spread, results.lower_bound, results.suboptimality) == ("solved", 1, 40, 1)


@pytest.mark.usefixtures("short_rounds")
@pytest.mark.parametrize("mode", MODES, ids=str)
def test_a_users_distance_may_depend_on_the_order(mode):
    results = ks.diverse(ks.load(*switches(4)), 2, distance=lambda a, b: int(a.actions[0] != b.actions[0]), **mode)
    assert (len({plan.actions[0] for plan in results}), results.spread, results.status) == (2, 1, "solved")


def test_on_a_graph_the_answer_is_exact():
    graph = ks.Graph({"s": {"a": 1, "t": 4}, "a": {"t": 2}, "t": {}}.get, "s", "t")
    for mode in ({"suboptimality": 2}, {"quick": True, "max_cost": 4}, {"anytime": True, "quality": 2}):
        results = ks.diverse(graph, 2, **mode)
        assert ([path.cost for path in results], results.lower_bound) == ([3, 4], 3)
        assert results.suboptimality == Fraction(4, 3)
    with pytest.raises(ks.OptionError, match="on a graph, quick needs quality or max_cost"):
        list(ks.diverse(graph, 2, quick=True))


def test_only_one_mode_can_be_given():
    with pytest.raises(ks.OptionError, match="each says when the search ends"):
        ks.diverse(roads("s t 1", "s", "t"), 2, quick=True, anytime=True)


@pytest.mark.usefixtures("short_rounds")
def test_the_plan_files_end_with_the_last_choice(capsys, tmp_path):
    words = ["diverse", str(COURIER / "p01.pddl"), "-k", "3", "--anytime", "--json"]
    with tuned(sharing=FINDER_FIRST):
        assert cli.run([*words, "--plan-file", str(tmp_path / "plan")]) == 0
    answer = json.loads(capsys.readouterr().out)
    assert (answer["lower_bound"], answer["suboptimality"]) == (13, answer["plans"][-1]["cost"] / 13)
    files = [path.read_text().splitlines()[:-1] for path in sorted(tmp_path.iterdir())]
    assert files == [[f"({action})" for action in plan["actions"]] for plan in answer["plans"]]
