import pytest

from planning_ksearch.heuristics import controller
from planning_ksearch.heuristics.scp import CostPartitioning


@pytest.fixture(scope="class")
def impatient():
    """Makes `auto` reach for every technique at once, as it does on hard tasks."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(controller, "_OPENING", 300)
        patch.setattr(controller, "_OPENING_PER_OPERATOR", 0)
        improve = CostPartitioning.improve
        patch.setattr(CostPartitioning, "improve", lambda self, states, work: improve(self, states, work + 500_000))
        yield
