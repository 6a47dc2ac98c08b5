import pytest

from planning_ksearch.heuristics import controller, portfolio
from planning_ksearch.symbolic import process
from planning_ksearch.symbolic.bidirectional import Bidirectional
from planning_ksearch.symbolic.diagrams import Diagrams
from planning_ksearch.symbolic.messages import Report
from tests.search.topk.conftest import impatient  # noqa: F401


class InlineWorker:
    """The real search without its process, which would take most of a small task's time."""

    failure, exhausted, stopped = "", False, False

    def __init__(self, job, cores):
        self.diagrams = Diagrams(1 << 22)
        self.search = Bidirectional(job.task, self.diagrams)
        self.steps = self.search.run()

    def next_report(self, until, budget):
        for window in self.steps:
            self.diagrams.end_operation()
            if window or self.diagrams.work() <= until:
                return Report(until if window else 0, self.search.bounds(), window)
            return None
        self.exhausted = True
        return None

    def stop(self):
        self.steps, self.stopped = iter(()), True

    def permit(self, work): ...

    def resident_bytes(self):
        return 0


@pytest.fixture
def inline(monkeypatch):
    monkeypatch.setattr(process, "Worker", InlineWorker)


@pytest.fixture
def hard(monkeypatch, impatient):  # noqa: F811
    """Every task counts as hard from its first few states on."""
    monkeypatch.setattr(portfolio, "_HARD", 1)
    monkeypatch.setattr(portfolio, "_HARD_PER_OPERATOR", 0)
    monkeypatch.setattr(controller, "_WORTH_A_THREAD", 0)
    monkeypatch.setattr(controller, "_FEW_STATES", 0)
