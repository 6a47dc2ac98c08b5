import pytest

from planning_ksearch.runtime.tuning import tuned
from tests.support.tunings import EVERY_KIND, opening


@pytest.fixture(scope="class", params=["patient", "impatient"])
def patience(request):
    """Impatient searches take turns, start again and hand over to each other, as they do on hard tasks."""
    goals = {"first_turn_work": 100, "most_waiting_searches": 1, "work_before_dropping_actions": 0}
    goals |= {"probe_work": 100, "head_start": 100, "head_start_per_goal": 0}
    with tuned(scheduler=opening(64), goals=goals, heuristics=EVERY_KIND) if request.param == "impatient" else tuned():
        yield
