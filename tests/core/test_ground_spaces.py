"""The core's compact formats against a literal reading of random ground tasks, which are larger than PDDL ones."""

import itertools
import random
from collections import Counter
from dataclasses import replace

import pytest

from planning_ksearch import _core
from planning_ksearch.grounding.task import Axiom, ConditionalEffect, GroundAction, GroundTask, Operator
from planning_ksearch.model.scheduler import NEVER
from planning_ksearch.runtime.limits import Budget
from tests.grounding.ground_space import GroundSpace
from tests.support.brute_force import Explored


def random_ground_task(rng, costs, operators=30, derived=0, places=2, wide=0):
    """A few variables that change, hidden among idle ones, so that states end anywhere in a word.

    Every operator needs one of the `places` values of variable 0. `wide` idle variables have many values: with many
    operators the table would then be too large, and the tree finds them.
    """
    busy = [places, *rng.choices([2, 3, 4], k=4 if places < 10 else 2)]
    stored = busy + [300] * wide + rng.choices([2, 3, 9, 300], k=rng.randrange(40))
    domains = stored + [2] * derived
    first = list(itertools.accumulate(domains, initial=0))
    initial = [first[v] + rng.randrange(size) for v, size in enumerate(stored)]
    layers = {len(stored) + i: rng.randrange(3) for i in range(derived)}

    def some(variables, most):
        return rng.sample(variables, min(len(variables), rng.randint(0, most)))

    def values(variables):
        return [first[v] + rng.randrange(domains[v]) for v in variables]

    def condition(layer=3, most=1):
        facts = values(some(range(1, len(busy)), most)) + some(initial[len(busy) :], 2)
        readable = some([v for v in layers if layers[v] <= layer], 2)
        return tuple(sorted(facts + [first[v] + (layers[v] == layer or rng.random() < 0.5) for v in readable]))

    def operator(action):
        effects = tuple(sorted(values([0, *some(range(1, len(busy)), 2)])))
        conditional = tuple(ConditionalEffect(condition(), fact) for fact in values(some(range(1, len(busy)), 1)))
        return Operator((*values([0]), *condition()), effects, conditional, rng.choice(costs), action)

    axioms = [
        Axiom(condition(layer, most=2), first[v] + 1, layer) for v, layer in layers.items() for _ in range(2) if v % 9
    ]
    return GroundTask(
        domains=domains,
        atoms=[None] * first[-1],
        initial=initial,
        operators=[operator(action) for action in range(operators)],
        axioms=axioms,
        goals=[(*values([0]), *condition())],
        actions=[GroundAction(str(action), ()) for action in range(operators)],
        cost_scale=1,
        mutex_groups=[],
        ambiguous=False,
    )


def core_space(task):
    return _core.planning.PlanningSpace(_core.planning.Task(task, Budget()), Budget())


def erratic(rng, space, explored):
    """Admissible and inconsistent, so that states are reopened and change their parents."""
    distance = {explored.states[s]: d * rng.randint(0, 1) for s, d in explored.distance.items()}
    return _core.CallbackHeuristic(lambda state: distance.get(tuple(space.facts(state)), _core.INFINITY), False)


def take(search, k):
    plans = []
    while len(plans) < k and not search.finished:
        batch = search.advance(k - len(plans), NEVER, Budget())
        plans += [(cost, tuple(map(str, batch.labels(i)))) for i, cost in enumerate(batch.costs())]
    return plans


def assert_best(plans, expected, explored):
    assert [cost for cost, _ in plans] == [cost for cost, _ in expected]
    assert len(set(plans)) == len(plans)
    assert all(cost in {paid for paid, _ in explored.runs(actions)} for cost, actions in plans)


@pytest.mark.parametrize(
    ("seeds", "shape"),
    [
        (30, {}),
        (40, {"derived": 6}),
        (12, {"derived": 80}),
        (2, {"operators": 1500, "places": 100, "wide": 6}),
        (3, {"operators": 1500, "places": 15, "wide": 6, "derived": 3}),
    ],
    ids=["plain", "few axioms", "two words of axioms", "tree", "tree with axioms"],
)
def test_every_state_and_edge_is_found(seeds, shape):
    largest = 0
    for seed in range(seeds):
        task = random_ground_task(random.Random(seed), [1], **shape)
        explored, space = Explored(GroundSpace(task), max_states=10_000), core_space(task)
        astar = _core.topk.AStar(space, _core.ZeroHeuristic(), [0], Budget())
        astar.explore(_core.INFINITY - 1, NEVER, Budget())
        assert sorted(tuple(space.facts(state)) for state in range(space.state_count)) == sorted(explored.states)
        assert astar.statistics.generated == sum(map(len, explored.edges.values()))

        ways, expected = Counter([explored.start]), {}
        for length in range(6):
            expected[length] = sum(ways[state] for state in explored.goals)
            ways, before = Counter(), ways
            for state, count in before.items():
                for _, _, target in explored.edges[state]:
                    ways[target] += count
        counter = _core.topk.Counter(astar, False)
        counter.count(5, Budget())
        assert {cost: words[0] for cost, words in counter.counts()} == +Counter(expected)
        largest = max(largest, space.state_count)
    assert largest > 128  # the state table has grown


@pytest.mark.parametrize(
    "costs",
    [
        [0, 0, 1, 2],
        [1, 2047, 2048, 4094, 4095],
        [1, 2**27 - 1, 2**27, 2**28 - 2, 2**28 - 1],
        [0, 1, 3000, 2**27, 2**55 + 1],
    ],
    ids=["narrow", "narrow to medium", "medium to wide", "all formats"],
)
def test_the_k_best_as_costs_outgrow_the_nodes(costs):
    checked = reopened = 0
    for seed in range(25):
        rng = random.Random(seed)
        task = random_ground_task(rng, costs, operators=60, places=9)
        task.operators[-1] = task.operators[-1]._replace(cost=1)  # the search takes its first format from this one
        explored = Explored(GroundSpace(task), max_states=10_000)
        if not (expected := explored.best_plans(60)):
            continue
        space = core_space(task)
        astar = _core.topk.AStar(space, _core.ZeroHeuristic(), [0], Budget())
        assert_best(take(_core.topk.bela(astar), 60), expected, explored)
        astar = _core.topk.AStar(space, erratic(rng, space, explored), [0], Budget())
        assert_best(take(_core.topk.kstar(astar, 0), 60), expected, explored)

        astar = _core.topk.AStar(space, erratic(rng, space, explored), [0], Budget())
        astar.explore(_core.INFINITY - 1, NEVER, Budget())
        reopened += astar.statistics.expanded > len(explored.distance)
        assert_best(take(_core.topk.kstar(astar, 0), 60), expected, explored)
        checked += 1
    assert checked >= 10
    assert reopened >= 5


def test_the_k_best_from_a_search_that_stores_less():
    """It expands partially, postpones edges, is pruned and follows a plan, in every mixture and from any moment on."""
    stored = Counter()
    for seed in range(120):
        rng = random.Random(seed)
        task = random_ground_task(rng, rng.choice([[1], [0, 1, 2], [1, 3, 7, 20]]), operators=60, places=9)
        explored, k = Explored(GroundSpace(task), max_states=10_000), rng.choice([1, 5, 60])
        if not (expected := explored.best_plans(k)):
            continue
        optimum, space = expected[0][0], core_space(task)
        astar = _core.topk.AStar(space, _core.planning.HMax(space, 0, None, Budget()), [0], Budget())
        lmcut = _core.planning.LandmarkCut(space, 0, None, Budget())
        lmcut.set_lazy(rng.random() < 0.5)
        weak = _core.planning.Blind(space, 0, None, Budget())
        astar.set_heuristic(weak, rng.choice([None, lmcut, erratic(rng, space, explored)]))
        astar.expand_partially(rng.choice([0, 5]), rng.choice([0, 1.5]), rng.choice([0.5, 100]), rng.choice([0, 0, 2]))
        if k == 1 and rng.random() < 0.7:
            astar.keep_only_parents()
        search = _core.topk.kstar(astar, 0)
        if rng.random() < 0.3:
            astar.prune_above(expected[-1][0])
            search.set_max_cost(expected[-1][0])
        if rng.random() < 0.3:
            astar.explore(optimum - 1, rng.randrange(20_000), Budget())
            astar.follow(optimum, list(map(int, expected[0][1])), rng.choice([0, 3000, NEVER]), Budget())
        assert_best(take(search, k), expected, explored)

        plain = core_space(task)
        take(_core.topk.kstar(_core.topk.AStar(plain, _core.ZeroHeuristic(), [0], Budget()), 0), k)
        stored.update(tasks=1, less=space.state_count < plain.state_count)
    assert stored["less"] > stored["tasks"] / 2 > 30


def test_flags_are_tested_first_where_they_rule_out_more_than_large_domains():
    """One of 16 cards is active. An operator reads the mode, that card's flag, and the places of two cards."""
    rng, cards, places = random.Random(0), 16, 16
    domains = [2] * (1 + cards) + [places] * cards
    first = list(itertools.accumulate(domains, initial=0))
    initial = [0] + [first[1 + card] + (card == 0) for card in range(cards)] + first[1 + cards : -1]

    def at(card, place):
        return first[1 + cards + card] + place

    operators = []
    for card, other in itertools.permutations(range(cards), 2):
        for here, there in itertools.product(range(places), range(3)):
            for active in rng.sample(range(cards), 3):
                needs = rng.randrange(2), first[1 + active] + 1, at(card, here), at(other, there)
                effects = rng.randrange(2), first[1 + active], first[1 + (active + 1) % cards] + 1, at(card, there + 1)
                operators.append(Operator(tuple(sorted(needs)), tuple(sorted(effects)), (), 1, len(operators)))
    actions = [GroundAction(str(action), ()) for action in range(len(operators))]
    task = replace(
        random_ground_task(rng, [1]), domains=domains, atoms=[None] * first[-1], initial=initial, goals=[(1,)]
    )
    space = core_space(replace(task, operators=operators, actions=actions))
    state = space.initial_state()
    for walked in range(25):
        facts, before = set(space.facts(state)), _core.spent()
        steps = space.expand(state)
        assert walked or _core.spent() - before < 2000  # it is 2,750 with the large domains first
        assert sorted(step[0] for step in steps) == [x.action for x in operators if facts.issuperset(x.precondition)]
        state = rng.choice(steps)[1]


def test_h2_keeps_the_operators_of_a_task_without_variables():
    operators, actions = [Operator((), (), (), 1, 0)], [GroundAction("wait", ())]
    task = replace(random_ground_task(random.Random(0), [1]), domains=[], atoms=[], initial=[], goals=[()])
    core_task = _core.planning.Task(replace(task, operators=operators, actions=actions), Budget())
    assert _core.planning.H2(core_task, 0, Budget()).task.usable == [0]
