import pytest

from planning_ksearch.heuristics.scp import CostPartitioning
from planning_ksearch.runtime.tuning import tuned
from tests.support.tunings import opening


@pytest.fixture(scope="class")
def impatient():
    """Makes `auto` reach for every technique at once, as it does on hard tasks."""
    with pytest.MonkeyPatch.context() as patch, tuned(scheduler=opening(300)):
        improve = CostPartitioning.improve
        patch.setattr(CostPartitioning, "improve", lambda self, states, work: improve(self, states, work + 500_000))
        yield
