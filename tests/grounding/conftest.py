import pytest

from planning_ksearch.grounding import enumeration, solver


@pytest.fixture
def logic_program(monkeypatch):
    """Send even the smallest task through tarski and clingo."""
    monkeypatch.setattr(enumeration, "STARTING_COST", -(10**9))


@pytest.fixture
def child_process(monkeypatch, logic_program):
    monkeypatch.setattr(solver, "SMALL_PROGRAM", -1)
