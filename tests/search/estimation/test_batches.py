"""Estimators that take many edges at once."""

import math
from random import Random

import pytest

import planning_ksearch as ks
from tests.search.estimation import tokens

SIDE, BATCH = 20, 32


def neighbours(cell):
    x, y = cell
    return [(c, 10) for c in ((x + 1, y), (x, y + 1), (x - 1, y), (x, y - 1)) if 0 <= min(c) <= max(c) < SIDE]


def task():
    rng = Random(0)
    return tokens.task({f"e{i}": tuple(rng.sample(range(40), 2)) for i in range(200)}, [39], tokens=2)


PROBLEMS = {"graph": lambda: ks.Graph(neighbours, (2, 2), (15, 17)), "task": task}


def rough(edge):
    return edge.cost, 2 * edge.cost


def exact(edge):
    return (edge.cost * Random(str(edge)).uniform(1, 2),) * 2


def solve(problem, earlier, batch=BATCH, price=None, **options):
    """The costs that were found, and the batches."""
    batches = []
    model = ks.Estimator(lambda edges: batches.append(edges) or list(map(exact, edges)), batch=batch, price=price)
    found = list(ks.estimate(problem, [*earlier, model], **options))
    return [each.plan.cost for each in found[-options.get("k", 1) :]], batches


@pytest.mark.parametrize("options", [{}, {"k": 20}, {"workers": 2}, {"state_dependent": True}], ids=str)
@pytest.mark.parametrize("earlier", [0, 1, 2])
@pytest.mark.parametrize("problem", PROBLEMS)
def test_batches_are_nearly_all_full(problem, earlier, options):
    problem, layers = PROBLEMS[problem](), [rough] * earlier
    costs, batches = solve(problem, layers, **options)
    assert costs == solve(problem, layers, batch=1, **options)[0]
    assert max(map(len, batches)) == BATCH
    assert sum(map(len, batches)) >= 0.9 * BATCH * (len(batches) - 1)


def test_batches_of_actions_are_filled_after_a_state_dependent_layer():
    costs, batches = solve(task(), [lambda action, state: rough(action)], batch=8)
    assert costs == solve(task(), [rough], batch=1)[0]
    assert {len(batch) for batch in batches} == {8}


@pytest.mark.parametrize("problem", PROBLEMS)
def test_a_guess_is_never_an_edge_that_an_earlier_layer_rules_out(problem):
    def closed(edge):
        return Random(f"closed {edge}").random() < 0.1

    _, batches = solve(PROBLEMS[problem](), [lambda edge: 1, lambda edge: math.inf if closed(edge) else None])
    assert batches and not any(closed(edge) for batch in batches for edge in batch)


@pytest.mark.parametrize("thrift", [{"price": math.inf}, {"max_calls": 10**6}])
def test_there_are_no_guesses_when_calls_are_scarce(thrift):
    ladder = ks.Graph(lambda n: [(n + 1, 1), (n + 50, 100)], 0, 3)
    assert [len(batch) for batch in solve(ladder, [rough], **thrift)[1]] == [3]
    assert [len(batch) for batch in solve(ladder, [rough])[1]] == [BATCH]


def test_a_huge_batch_size_does_not_explore_an_infinite_graph_for_ever():
    costs, batches = solve(ks.Graph(lambda n: [(n + 1, 1)], 0, 3), [], batch=10**30)
    assert costs[0] < 6 and len(batches) == 1
