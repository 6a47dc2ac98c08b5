"""The symbolic search with little memory, and with costs that the core cannot hold."""

import pytest

import planning_ksearch as ks
from planning_ksearch.symbolic.diagrams import Diagrams
from tests.search.topk.tasks import roads

pytestmark = pytest.mark.usefixtures("inline")
LARGE = 2**56 - 1_000  # just below the most that one action may cost


def chain(steps):
    """Roads from p0 to p<steps>. Up to 32 of them fit into the core's costs."""
    return ", ".join(f"p{i} p{i + 1} {LARGE + i % 2}" for i in range(steps))


def test_garbage_in_a_small_table_is_collected_in_time_and_counted():
    def work(memory):
        diagrams = Diagrams(memory)
        levels = diagrams.manager.add_vars(40)
        for number in range(1_000):
            # Few nodes are made twice, since the deepest ten levels spell the number.
            states = diagrams.manager.var(levels[-1])
            for place, level in enumerate(reversed(levels[:-1])):
                states &= (diagrams.manager.var if number >> place & 1 else diagrams.manager.not_var)(level)
            diagrams.end_operation()
        return diagrams.work(), diagrams.manager.gc_count()

    (ample, none), (scarce, several) = work(1 << 26), work(1 << 18)
    assert none == 0 and several > 3
    assert ample <= scarce <= 1.1 * ample


@pytest.mark.parametrize("steps", [33, 70, 140])
def test_a_cheapest_plan_that_overflows_is_an_error(steps):
    task = roads(chain(steps), "p0", f"p{steps}")
    with pytest.raises(ks.InputError, match="the costs overflow"):
        list(ks.top_k(task, 1, algorithm="symbolic"))
    plans = ks.top_k(task, max_cost=LARGE, algorithm="symbolic")
    assert (list(plans), plans.status) == ([], "solved")


@pytest.mark.parametrize(
    ("detour", "costs"),
    [(f"{chain(140)}, p140 z 1", [1]), (f"p0 b 2, b p0 {LARGE}", [1 + i * (LARGE + 2) for i in range(31)])],
    ids=["a long way", "a loop"],
)
def test_the_plans_before_an_overflow_come_out(detour, costs):
    plans = ks.top_k(roads(f"p0 z 1, {detour}", "p0", "z"), 99, algorithm="symbolic")
    assert [next(plans).cost for _ in costs] == costs
    with pytest.raises(ks.InputError, match="the costs overflow"):
        list(plans)


def test_large_costs_that_fit_are_no_error():
    plans = ks.top_k(roads(chain(30), "p0", "p30"), 9, algorithm="symbolic")
    assert ([plan.cost for plan in plans], plans.status) == ([30 * LARGE + 15], "exhausted")


def test_one_goal_that_overflows_is_not_called_unsolvable():
    with pytest.raises(ks.InputError, match="the costs overflow"):
        list(ks.one_to_many(roads(chain(70), "p0", "p1"), ["(at p1)", "(at p70)"], algorithm="symbolic"))
