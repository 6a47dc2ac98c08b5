"""The promised factor holds for the hidden true costs."""

from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import planning_ksearch as ks
from tests.search.estimation import tokens
from tests.search.estimation.worlds import World


@settings(derandomize=True, database=None, deadline=None, max_examples=120)
@given(st.integers(0, 10**9))
def test_the_factor_holds_or_the_answer_is_the_usual_one(seed):
    world = World(seed)
    factor = Fraction(world.rng.choice(["1", "1.1", "1.5", "2", "4"]))
    options = {"algorithm": world.rng.choice(["auto"] * 5 + ["a-beauty", "beauty", "ei-ucs"])}
    options["workers"] = world.rng.choice([1, 1, 4])
    results = ks.estimate(world.problem, world.layers(), suboptimality=factor, **options)
    iterations, l_star = list(results), world.cheapest(1, world.tightest)
    assert results.status == ("solved" if l_star else "unsolvable")
    if not l_star:
        return
    (optimum,), best = world.cheapest(1, world.true), iterations[-1]
    assert all(each.lower_bound <= l_star[0] <= each.upper_bound for each in iterations)
    assert best.cost_interval[0] <= world.cost(best.plan, world.true) <= best.cost_interval[1]
    if best.suboptimality <= factor:
        assert world.cost(best.plan, world.true) <= best.suboptimality * optimum
    else:
        assert best.optimal and world.cost(best.plan, world.tightest) == l_star[0]
        assert not (world.exact and world.dependent[-1] == any(world.dependent))


@pytest.mark.parametrize("state_dependent", [False, True])
@pytest.mark.parametrize(("factor", "calls"), [(4, [4, 0, 0]), (2, [4, 4, 0]), (1.5, [4, 4, 2]), (1, [4, 4, 4])])
def test_only_what_proves_the_factor_is_asked(factor, calls, state_dependent):
    task = tokens.task({f"e{i}": (i, i + 1) for i in range(4)}, [4])
    layers = [lambda action: (1, 4), lambda action: (2, 4), lambda action: (2, 2)]
    results = ks.estimate(task, layers, suboptimality=factor, state_dependent=state_dependent)
    *_, best = results
    assert (best.suboptimality, results.statistics.details["calls"]) == (factor, calls)
