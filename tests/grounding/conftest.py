import pytest

from planning_ksearch.grounding import enumeration, projection, solver


@pytest.fixture
def logic_program(monkeypatch):
    """Send even the smallest task through tarski and clingo."""
    monkeypatch.setattr(enumeration, "STARTING_COST", -(10**9))


@pytest.fixture
def child_process(monkeypatch, logic_program):
    monkeypatch.setattr(solver, "SMALL_PROGRAM", -1)


@pytest.fixture
def split_schemas(monkeypatch, logic_program):
    """Split every schema's precondition, whether that pays or not."""
    monkeypatch.setattr(projection, "COST_PER_RULE", -(10**9))
