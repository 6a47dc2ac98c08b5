"""How the exact search and the plan finder share the work."""

import pytest

from planning_ksearch.runtime.tuning import SharingTuning
from planning_ksearch.scheduling.sharing import Mode, WorkSharing


@pytest.mark.parametrize("has_plan", [False, True])
def test_a_long_analysis_waits_until_the_finder_has_worked_as_long(has_plan):
    tuning = SharingTuning(exact_opening=0, head_start_per_h2_pair=5)
    sharing = WorkSharing(Mode.QUICK, tuning, h2_size=10**9)
    while not (turn := sharing.next_turn(True, True)).exact:
        sharing.count_finder(turn.finder, has_plan, has_enough_plans=False)
    assert 5 * 10**9 < sharing.finder_work <= 5 * 10**9 + tuning.longest_turn
