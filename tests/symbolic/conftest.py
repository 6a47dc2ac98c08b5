import pytest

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
        self.search = Bidirectional(job.task, self.diagrams, job.tuning)
        self.steps = self.search.run()

    def next_report(self, until, budget):
        for table in self.steps:
            self.diagrams.end_operation()
            if table or self.diagrams.work() <= until:
                return Report(until if table else 0, self.search.bounds(), table)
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
def hard(tune, impatient):  # noqa: F811
    """Every task counts as hard from its first few states on."""
    tune(scheduler={"symbolic_start": 1, "symbolic_start_per_operator": 0})
    tune(scheduler={"least_background_work": 0, "most_states_kept": 0})
