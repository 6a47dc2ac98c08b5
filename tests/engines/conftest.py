from pathlib import Path

import pytest
from unified_planning.io import PDDLReader
from unified_planning.shortcuts import get_environment

import planning_ksearch as ks

COURIER = Path(__file__).parents[2] / "pddl_benchmarks/domains/courier"


@pytest.fixture(autouse=True, scope="package")
def registered():
    ks.register()
    get_environment().credits_stream = None


@pytest.fixture(scope="package")
def _courier():
    return PDDLReader().parse_problem(str(COURIER / "domain.pddl"), str(COURIER / "p01.pddl"))


@pytest.fixture
def courier(_courier):
    """Its cheapest plan costs 13."""
    return _courier.clone()


@pytest.fixture
def courier_task():
    return ks.load(COURIER / "domain.pddl", COURIER / "p01.pddl")
