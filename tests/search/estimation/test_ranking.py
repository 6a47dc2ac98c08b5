"""The best plans under estimators, against brute force."""

import math
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import planning_ksearch as ks
from planning_ksearch.runtime.tuning import tuned
from tests.search.estimation import tokens
from tests.search.estimation.worlds import World
from tests.support.adl import Interpreter, random_task
from tests.support.brute_force import Explored
from tests.support.tunings import opening

seeds = given(st.integers(0, 10**9))
repeatable = settings(derandomize=True, database=None, deadline=None, max_examples=60)


def listed(world, **options):
    """The costs and the status, after checking each plan. Half the time, periods are tiny and guidance comes early."""
    rng = world.rng
    if rng.random() < 0.3:
        options["heuristic"] = world.inconsistent_heuristic
    elif not world.is_graph:
        options["heuristic"] = rng.choice(["auto", "auto", "blind", "lmcut"])
    hasty = rng.random() < 0.5
    periods = {"first_listing_period": 1000, "listing_turn": 1000}
    with tuned(estimation=periods, scheduler=opening(2000)) if hasty else tuned():
        workers = rng.choice([1, 1, 4])
        results = ks.estimate(world.problem, world.layers(), workers=workers, keep_all_actions=True, **options)
        found = list(results)
    for each in found:
        assert each.plan.cost == each.cost_interval[0] == world.cost(each.plan, world.tightest)
        assert each.cost_interval[0] <= world.cost(each.plan, world.true) <= each.cost_interval[1]
        assert each.lower_bound == each.upper_bound == found[0].plan.cost
    assert len({each.plan for each in found}) == len(found)
    assert set(world.calls.values()) <= {1}
    return [each.plan.cost for each in found], results.status


@repeatable
@seeds
def test_the_k_best_plans(seed):
    world = World(seed)
    k = world.rng.choice([1, 2, 7, 40])
    costs = world.cheapest(k, world.tightest)
    assert listed(world, k=k) == (costs, "solved" if len(costs) == k else "exhausted" if costs else "unsolvable")


@repeatable
@seeds
def test_all_plans_within_a_bound(seed):
    world = World(seed)
    costs = world.cheapest(40, world.tightest)
    if not costs:
        return
    quality, most = Fraction(world.rng.randint(10, 16), 10), max(0, costs[0] + world.rng.randint(-2, 8))
    options = world.rng.choice([{"quality": quality}, {"max_cost": most}, {"quality": quality, "max_cost": most}])
    bound = min(options.get("max_cost", math.inf), options["quality"] * costs[0] if "quality" in options else math.inf)
    within = [cost for cost in costs if cost <= bound]
    assert listed(world, k=40 if len(within) == 40 else None, **options) == (within, "solved")


def fan(size):
    """One step, by any of `size` edges. The cheap layer is one too low."""
    asked = []

    def dear(action):
        asked.append(number := int(action.arguments[1][1:]))
        return 10 * number + 1, 10 * number + 2

    task = tokens.task({f"e{i}": (0, 1) for i in range(size)}, [1])
    return task, [lambda action: 10 * int(action.arguments[1][1:]), dear], asked


@pytest.mark.parametrize("state_dependent", [False, True])
def test_a_plan_is_paid_for_only_when_it_is_taken(state_dependent):
    task, layers, asked = fan(50)
    results = ks.estimate(task, layers, 50, state_dependent=state_dependent)
    assert [next(results).cost_interval for _ in range(3)] == [(1, 2), (11, 12), (21, 22)]
    assert asked == [0, 1, 2]


@pytest.mark.parametrize(("most", "paid"), [(-1, []), (30, [0, 1, 2, 3])])
def test_nothing_beyond_the_bound_is_paid_for(most, paid):
    task, (cheap, dear), asked = fan(50)
    layers = [lambda action: cheap(action) + 5, lambda action: dear(action)[0] + 5]
    assert len(list(ks.estimate(task, layers, max_cost=most + 5))) == max(0, len(paid) - 1)
    assert asked == paid


def test_a_spent_budget_keeps_the_plans_that_are_proved():
    task, layers, _ = fan(9)
    results = ks.estimate(task, layers, 9, max_calls=[None, 4])
    assert ([each.plan.cost for each in results], results.status) == ([1, 11, 21, 31], "budget")


def test_infinitely_many_plans_need_k():
    task = tokens.task({"e0": (0, 1), "e1": (1, 2), "e2": (2, 1)}, [1])
    layers = [lambda action: 0, lambda action: 3 if "e0" in action.arguments else 0]
    with pytest.raises(ks.OptionError, match="infinitely many plans have the tightest bound 3"):
        list(ks.estimate(task, layers, quality=1))
    assert [each.plan.cost for each in ks.estimate(task, layers, 5, quality=1)] == [3] * 5
    # A cycle that only seems free is no reason to refuse.
    assert len(list(ks.estimate(task, [layers[0], lambda action: 1], max_cost=5))) == 3


@pytest.mark.parametrize("layers", [[lambda edge: 2], [lambda edge: 0, lambda edge: 2], [lambda e: 1, lambda e: 2]])
def test_an_infinite_graph(layers):
    graph = ks.Graph(lambda n: [(n - 1, 1), (n + 1, 1)], 0, -3)
    assert [each.plan.cost for each in ks.estimate(graph, layers, 8, max_calls=10_000)] == [6] + [10] * 5 + [14] * 2


def test_constraints_hold_and_no_edge_is_paid_for_twice():
    asked = []
    graph = ks.Graph(lambda n: [((n + 1) % 4, 1), ((n + 2) % 4, 3)], 0, 2)
    found = ks.estimate(graph, [lambda edge: asked.append(edge) or edge.cost], 6, using=[3])
    assert [each.plan.cost for each in found] == [path.cost for path in ks.top_k(graph, 6, using=[3])]
    assert len(asked) == len(set(asked))


def test_overlapping_schemas_cost_what_their_distinct_plans_cost():
    domain = """(define (domain twins) (:predicates (a) (b) (g))
      (:action f :effect (and (g) (a))) (:action f :precondition (a) :effect (and (g) (b))))"""
    task = ks.load(domain, "(define (problem p) (:domain twins) (:init) (:goal (and (g) (b))))")
    found = ks.estimate(task, [lambda action: 1, lambda action: 2], k=100, time_limit=60)
    assert [each.plan.cost for each in found] == list(range(4, 204, 2))


def test_random_tasks_with_overlapping_schemas():
    tried = 0
    for seed in range(500):
        text = random_task(seed, zero_costs=False)
        task = ks.load(*text)
        if not task._prepare(ks.top_k(task)._run, keep_all_actions=True).ambiguous:
            continue
        space = Explored(Interpreter(*text))
        if space.complete and (expected := space.best_plans(12)):
            layers = [lambda action: Fraction(action.cost) / 2, lambda action: action.cost]
            space.check([each.plan for each in ks.estimate(task, layers, k=12, keep_all_actions=True)], expected)
            tried += 1
    assert tried >= 5
