import pytest

from planning_ksearch.search import goals_auto, goals_ledger, goals_separate, goals_shared


@pytest.fixture(scope="class", params=["patient", "impatient"])
def patience(request):
    """Impatient searches take turns, start again and hand over to each other, as they do on hard tasks."""
    with pytest.MonkeyPatch.context() as patch:
        if request.param == "impatient":
            patch.setattr(goals_ledger, "_FIRST_ALLOWANCE", 100)
            patch.setattr(goals_separate, "_READY_TRIAL", 64)
            patch.setattr(goals_separate, "_BUILT_TRIAL", 64)
            patch.setattr(goals_separate, "_MOST_WAITING", 1)
            patch.setattr(goals_shared, "_WORK_BEFORE_NARROWING", 0)
            patch.setattr(goals_auto, "_PROBE", 100)
            patch.setattr(goals_auto, "_OPENING", 100)
            patch.setattr(goals_auto, "_OPENING_PER_GOAL", 0)
        yield
