import pytest

from planning_ksearch.heuristics import controller
from planning_ksearch.search.goals import auto, kastar, kxastar, ledger


@pytest.fixture(scope="class", params=["patient", "impatient"])
def patience(request):
    """Impatient searches take turns, start again and hand over to each other, as they do on hard tasks."""
    with pytest.MonkeyPatch.context() as patch:
        if request.param == "impatient":
            patch.setattr(ledger, "_FIRST_ALLOWANCE", 100)
            patch.setattr(controller, "_OPENING", 64)
            patch.setattr(controller, "_OPENING_PER_OPERATOR", 0)
            patch.setattr(kxastar, "_MOST_WAITING", 1)
            patch.setattr(kastar, "_WORK_BEFORE_NARROWING", 0)
            patch.setattr(auto, "_PROBE", 100)
            patch.setattr(auto, "_OPENING", 100)
            patch.setattr(auto, "_OPENING_PER_GOAL", 0)
        yield
