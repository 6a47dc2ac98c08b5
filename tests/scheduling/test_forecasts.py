import pytest

from planning_ksearch.scheduling.forecasts import typical_step


def test_many_cheap_actions_do_not_inflate_what_a_heuristic_gains():
    assert typical_step([0, *[2] * 600, *[300] * 30], bound=1000, expanded=3**10 - 3) == pytest.approx(100)


def test_even_costs_are_their_own_step():
    assert typical_step([5] * 40, bound=1000, expanded=0) == 5
