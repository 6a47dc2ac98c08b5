"""Minimal and partially ordered plans, and counting and sampling each plan set, against their definitions."""

import itertools
import math
from collections import Counter
from functools import partial

import networkx as nx
import pytest
from hypothesis import assume

import planning_ksearch as ks
from planning_ksearch import cli
from planning_ksearch.heuristics import stubborn_sets
from planning_ksearch.search.topk.counting import Count
from tests.search.topk.tasks import COURIER, roads, route, switches
from tests.search.topk.test_random_tasks import erratic_heuristic, seeded
from tests.support.brute_force import cheapest_multisets, errands_task, multisets, symmetric_task
from tests.support.constraints import random_patterns
from tests.support.plan_sets import Case, identity
from tests.support.tunings import ALWAYS_STUBBORN

KINDS = ("all", "unordered", "order_of", "minimal", "minimal_sets")
EXAMPLES = 20


def choose(case, kind):
    chosen = {"loopless": case.rng.random() < 0.3}
    if kind == "order_of":
        return chosen | {"unordered": True, "order_of": random_patterns(case.own, case.rng, 2)}
    return chosen if kind == "all" else chosen | {kind: True}


def is_finite(case, chosen):
    return any(map(chosen.get, ("loopless", "minimal", "minimal_sets"))) or not case.infinite_costs()


def check_listing(case, chosen, **more):
    assume(is_finite(case, chosen))
    expected, details = case.expected(chosen), Counter()
    # With k, plans are proved minimal one by one, and without it all together.
    for k in (None, len(expected) + 1):
        results = ks.top_k(case.task, k, **case.options, **chosen, **more)
        plans = list(results)
        assert Counter(identity(chosen, plan.cost, plan.actions) for plan in plans) == Counter(expected)
        case.check_valid(plans, chosen["loopless"])
        details.update(symmetries=bool(results.statistics.details.get("symmetries")))
    return details


def check_counting(case, chosen):
    expected, options = case.expected(chosen), case.options | chosen
    infinite = set() if is_finite(case, chosen) else case.infinite_costs()
    counts = Counter(plan[0] for plan in expected) | Counter(dict.fromkeys(infinite, math.inf))
    assume(not (infinite and case.task._prepare(ks.top_k(case.task)._run, keep_all_actions=True).ambiguous))
    rows = []
    try:
        rows.extend((row.cost, row.count) for row in ks.count(case.task, **options))
    except ks.OptionError:
        assert chosen.get("unordered")
        counts = {cost: count for cost, count in counts.items() if cost <= min(infinite)}
    assert rows == sorted(counts.items())
    if infinite:
        for results in (ks.count(case.task, by_action=True, **options), ks.sample(case.task, 1, **options)):
            with pytest.raises(ks.OptionError, match=f"infinitely many plans cost {min(infinite)},"):
                list(results)
        return Counter(infinite=1)
    list(results := ks.count(case.task, by_action=True, **options))
    names = ({step if isinstance(step, str) else step[0] for step in plan[1]} for plan in expected)
    assert +Counter(results.by_action) == Counter(itertools.chain.from_iterable(names))
    for n in (2, len(expected) + 1):
        plans = list(ks.sample(case.task, n, **options))
        drawn = {identity(chosen, plan.cost, plan.actions) for plan in plans}
        assert drawn <= expected
        assert len(drawn) == len(plans) == min(n, len(expected))
        case.check_valid(plans, chosen["loopless"])
    return Counter(symmetries=bool(results.statistics.details.get("symmetries")))


@pytest.mark.parametrize("kind", KINDS[1:])
def test_each_set_has_the_plans_of_its_definition(kind):
    @seeded(EXAMPLES)
    def check(seed):
        case = Case(seed)
        plain = not case.options["using"] and not case.options["avoiding"]
        heuristic = erratic_heuristic(case.own, seed) if plain and seed % 2 else case.rng.choice(["blind", "lmcut"])
        check_listing(case, choose(case, kind), heuristic=heuristic)

    check()


def test_each_set_is_counted_and_sampled():
    seen = Counter()

    @seeded(2 * EXAMPLES)
    def check(seed):
        case = Case(seed)
        seen.update(check_counting(case, choose(case, case.rng.choice(KINDS))))

    check()
    assert seen["infinite"]


@pytest.mark.usefixtures("impatient")
class TestWithEveryTechnique:
    @pytest.mark.parametrize("kind", ["unordered", "minimal", "minimal_sets"])
    def test_listing(self, kind):
        seen = Counter()

        @seeded(EXAMPLES)
        def check(seed):
            seen.update(check_listing(Case(seed, constraints=0.2), {kind: True, "loopless": False}))

        check()
        assert seen["symmetries"] >= 2

    def test_counting(self):
        seen = Counter()

        @seeded(EXAMPLES)
        def check(seed):
            case = Case(seed, constraints=0.2)
            seen.update(check_counting(case, {"loopless": False, "unordered": seed % 4 == 0}))

        check()
        assert seen["symmetries"] >= 2

    def test_counts_by_action_where_costs_depend_on_the_state(self):
        seen = Counter()

        @seeded(EXAMPLES)
        def check(seed):
            case = Case(seed, zero_costs=False, constraints=0.2, make=partial(symmetric_task, varying_costs=True))
            seen.update(check_counting(case, {"loopless": False}))

        check()
        assert seen["symmetries"] >= 2

    @pytest.mark.parametrize("kind", KINDS[1:])
    def test_a_cheapest_order_stands_for_each_multiset(self, kind):
        seen = Counter()

        @seeded(EXAMPLES // 2)
        def check(seed):
            case = Case(seed, slacks=(1, 2), make=lambda seed, zero_costs: errands_task(seed, varying_costs=True))
            chosen = choose(case, kind)
            check_listing(case, chosen)
            check_counting(case, chosen)
            seen["dearer orders"] += len(multisets(case.plans())) > len(cheapest_multisets(case.plans()))

        check()
        assert seen["dearer orders"] >= 2

    def test_stubborn_sets_keep_every_multiset(self, monkeypatch, tune):
        reductions, reconsider = [], stubborn_sets.StubbornSets.reconsider
        tune(heuristics=ALWAYS_STUBBORN)

        def spy(*arguments):
            reductions.append(reconsider(*arguments))
            return reductions[-1]

        monkeypatch.setattr(stubborn_sets.StubbornSets, "reconsider", spy)

        @seeded(EXAMPLES)
        def check(seed):
            case = Case(seed, slacks=(0, 1, 2), make=lambda seed, zero_costs: errands_task(seed, seed % 2))
            chosen = {case.rng.choice(["unordered", "minimal", "minimal_sets"]): True, "loopless": False}
            check_counting(case, chosen)
            check_listing(case, chosen)

        check()
        assert sum(reductions) >= EXAMPLES // 2


LAMPS = """(define (domain lamps) (:predicates (lit) (done) (warm)) (:functions (total-cost))
  (:action warm-up :precondition (not (warm)) :effect (and (warm) (increase (total-cost) 0)))
  (:action light :effect (and (lit) (increase (total-cost) 1)))
  (:action strike :effect (and (lit) (increase (total-cost) 1)))
  (:action read :precondition (lit) :effect (and (not (lit)) (done) (increase (total-cost) 1))))"""


def lamps():
    return ks.load(
        LAMPS, "(define (problem p) (:domain lamps) (:init) (:goal (and (lit) (done))) (:metric minimize (total-cost)))"
    )


@pytest.mark.parametrize("ending", [{"k": 100}, {"max_cost": 9}, {}])
def test_a_plan_of_the_same_cost_dominates(ending):
    """Warming up is free, and mixing the two ways to light takes one action more than repeating either."""
    options = {"keep_all_actions": True, **ending}
    multisets = sorted(" ".join(sorted(plan.actions)) for plan in ks.top_k(lamps(), minimal=True, **options))
    assert multisets == ["light light read", "light read strike", "read strike strike"]
    sets = sorted(" ".join(plan.actions) for plan in ks.top_k(lamps(), minimal_sets=True, **options))
    assert sets == ["light read light", "strike read strike"]


@pytest.mark.parametrize("kind", ["minimal", "minimal_sets"])
def test_minimal_plans_end_without_a_bound_despite_free_cycles(kind):
    plans = ks.top_k(roads("s a 0, a s 0, a t 1, s t 5, t s 2", "s", "t"), **{kind: True})
    assert [route(plan) for plan in plans] == ["s a t", "s t"]
    assert plans.status == "exhausted"


def test_a_finite_count_after_an_infinite_one():
    task = roads("s a 0, a b 0, b a 0, a t 1, s t 2, s c 1, c t 1", "s", "t")
    assert [(row.cost, row.count) for row in ks.count(task, max_cost=2, unordered=True)] == [(1, math.inf), (2, 2)]


def test_no_count_follows_an_infinite_one_where_the_order_changes_the_cost():
    """Painting before sweeping costs 3, but is only a dearer order of a plan that costs 2."""
    domain = """(define (domain chores) (:predicates (swept) (painted)) (:functions (total-cost))
      (:action paint :precondition (not (painted)) :effect (and (painted) (increase (total-cost) 1)))
      (:action rest :precondition (and (swept) (painted)) :effect (swept))
      (:action sweep :precondition (not (swept))
        :effect (and (swept) (increase (total-cost) 1) (when (painted) (increase (total-cost) 1)))))"""
    problem = (
        "(define (problem p) (:domain chores) (:init) (:goal (and (swept) (painted))) (:metric minimize (total-cost)))"
    )
    task, options = ks.load(domain, problem), {"unordered": True, "keep_all_actions": True}
    assert list(ks.count(task, max_cost=2, **options)) == [Count(2, math.inf)]
    assert list(ks.count(task, max_cost=3, loopless=True, **options)) == [Count(2, 1)]
    counts = ks.count(task, max_cost=3, **options)
    assert next(counts) == Count(2, math.inf)
    with pytest.raises(ks.OptionError, match=r"infinitely many plans cost 2.*reorderings"):
        next(counts)


def test_counts_by_action_need_no_listing():
    counts = ks.count(ks.load(*switches(30)), by_action=True)
    assert [row.count for row in counts] == [math.factorial(30)]
    assert counts.by_action == {f"flip s{i}": math.factorial(30) for i in range(30)}


def test_loopless_plans_are_counted_and_drawn_without_listing_where_they_can_be():
    task = ks.load(*switches(14))
    assert [row.count for row in ks.count(task, loopless=True)] == [math.factorial(14)]
    assert len(set(ks.sample(task, 5, loopless=True, quality=1.1))) == 5


@pytest.mark.parametrize("kind", ["loopless", "minimal"])
def test_a_draw_from_a_plan_set_is_uniform(kind):
    task = roads("s a 1, a s 1, a t 1, s t 3, a b 1, b a 1, b t 1, s b 2", "s", "t")
    drawn = Counter(route(next(ks.sample(task, 1, max_cost=4, seed=seed, **{kind: True}))) for seed in range(200))
    assert sorted(drawn) == ["s a b t", "s a t", "s b a t", "s b t", "s t"]
    assert all(22 < times < 58 for times in drawn.values())


def test_on_a_graph_the_actions_are_edges():
    edges = [("s", "a"), ("a", "s"), ("s", "b"), ("b", "s"), ("s", "t")]
    graph = ks.Graph(nx.DiGraph(edges), "s", "t")
    assert [path.vertices for path in ks.top_k(graph, minimal=True)] == [("s", "t")]
    for order_of, paths in (([], 3), (["a", "b"], 4), (["a"], 3), ([("s", "a"), "b s"], 4)):
        assert list(ks.count(graph, max_cost=5, unordered=True, order_of=order_of))[-1].count == paths
    counts = ks.count(graph, max_cost=5, by_action=True)
    assert sum(row.count for row in counts) == 7
    assert (
        counts.by_action
        == ks.summarize(ks.top_k(graph, max_cost=5))
        == {"s t": 7} | dict.fromkeys(["s a", "a s", "s b", "b s"], 4)
    )


def test_on_a_map_counts_by_action_tell_apart_edges_of_one_direction(tmp_path):
    (tmp_path / "open.map").write_text("type octile\nheight 3\nwidth 3\nmap\n...\n...\n...\n")
    graph = ks.Graph(tmp_path / "open.map", (0, 0), (2, 2), moves=4)
    for options in ({}, {"using": [(1, 0)]}):
        list(counts := ks.count(graph, max_cost=6, by_action=True, **options))
        assert counts.by_action == ks.summarize(ks.top_k(graph, max_cost=6, **options))


@pytest.mark.parametrize(
    ("options", "reason"),
    [
        ({"minimal": True, "minimal_sets": True}, "when two plans are the same"),
        ({"minimal": True, "unordered": True}, "when two plans are the same"),
        ({"order_of": ["drive"]}, "needs unordered"),
        ({"minimal": True, "algorithm": "bela"}, "built on kstar"),
        ({"minimal_sets": True, "filter": bool}, "only one ordering"),
        ({"unordered": True, "order_of": ["drve"]}, "did you mean 'drive'"),
    ],
)
def test_what_cannot_combine_is_refused_with_the_reason(options, reason):
    with pytest.raises(ks.OptionError, match=reason):
        list(ks.top_k(roads("s t 1", "s", "t"), **options))


def test_count_shows_the_necessary_the_optional_and_the_impossible(capsys):
    assert cli.run(["count", str(COURIER / "p01.pddl"), "--by-action", "--max-cost", "16"]) == 0
    lines = capsys.readouterr().out.splitlines()
    total = len(list(ks.top_k(ks.load(COURIER / "p01.pddl"), max_cost=16)))
    assert [line for line in lines if line.startswith("In ")] == [f"In all {total} plans:", "In some:", "In none:"]


@pytest.mark.parametrize("kind", ["unordered", "minimal"])
def test_the_first_multisets_of_a_symmetric_task_come_without_a_search_of_all(kind):
    domain = """(define (domain hands) (:predicates (here ?b) (there ?b) (holds ?h ?b) (free ?h))
      (:action pick :parameters (?h ?b) :precondition (and (free ?h) (here ?b))
        :effect (and (holds ?h ?b) (not (free ?h)) (not (here ?b))))
      (:action drop :parameters (?h ?b) :precondition (holds ?h ?b)
        :effect (and (there ?b) (free ?h) (not (holds ?h ?b)))))"""
    balls = [f"b{i}" for i in range(30)]
    here, there = (" ".join(f"({place} {ball})" for ball in balls) for place in ("here", "there"))
    problem = f"""(define (problem p) (:domain hands) (:objects left right {" ".join(balls)})
      (:init (free left) (free right) {here}) (:goal (and {there})))"""
    plans = list(ks.top_k(ks.load(domain, problem), 50, memory_limit="300M", **{kind: True}))
    assert len({frozenset(plan.actions) for plan in plans if plan.cost == 60}) == 50
