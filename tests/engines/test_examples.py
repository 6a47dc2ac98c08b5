"""unified-planning's own examples and its own conformance report."""

import os
import re
import subprocess
import sys
from fractions import Fraction
from pathlib import Path

import pytest
import up_test_cases
from unified_planning.engines import PlanGenerationResultStatus as Status
from unified_planning.engines import SequentialPlanValidator, ValidationResultStatus
from unified_planning.shortcuts import OneshotPlanner
from unified_planning.test.examples import get_example_problems

import planning_ksearch as ks
from planning_ksearch.engines import KSearch

ROOT = Path(__file__).parents[2]
EXAMPLES = get_example_problems()
OURS = sorted(name for name, case in EXAMPLES.items() if KSearch.supports(case.problem.kind))
# Their kind is numeric, but their numbers only add up to the metric.
UNCLAIMED = ["travel", "travel_with_consumptions"]


def test_the_supported_kind_covers_the_classical_examples():
    assert len(OURS) >= 27


@pytest.mark.parametrize("name", OURS + UNCLAIMED)
def test_example_is_solved_optimally(name):
    case = EXAMPLES[name]
    before = case.problem.clone()
    *plans, final = KSearch(number_of_plans=3).get_solutions(case.problem)
    assert final.plan == plans[-1].plan
    for result in plans:
        verdict = SequentialPlanValidator().validate(case.problem, result.plan)
        assert verdict.status is ValidationResultStatus.VALID
        costs = list((verdict.metric_evaluations or {}).values()) or [len(result.plan.actions)]
        assert [Fraction(result.metrics["cost"])] == costs
    best = Fraction(plans[0].metrics["cost"])
    if case.optimum is None:
        assert all(best <= ks.validate(ks.load(case.problem), known).cost for known in case.valid_plans)
    else:
        assert best == case.optimum
    assert next(ks.top_k(ks.load(case.problem))).cost == best
    assert case.problem.explicit_initial_values == before.explicit_initial_values


@pytest.mark.filterwarnings("ignore:We cannot establish")
@pytest.mark.parametrize("name", sorted(set(EXAMPLES) - {*OURS, *UNCLAIMED}))
def test_other_example_is_refused_with_its_feature(name):
    problem, planner = EXAMPLES[name].problem, KSearch()
    planner.error_on_failed_checks = False
    result = planner.solve(problem)
    assert (result.status, result.plan) == (Status.UNSUPPORTED_PROBLEM, None)
    message = result.log_messages[0].message
    assert "numeric" in message or min(problem.kind.features - KSearch.supported_kind().features) in message
    with pytest.raises(ks.UnsupportedError):
        ks.load(problem)


@pytest.fixture
def configured(tmp_path):
    """Runs Python in a home folder that holds the documented up.ini."""
    documented = re.search(r"```ini\n(.*?)```", (ROOT / "docs/unified-planning.md").read_text(), re.DOTALL)
    (tmp_path / ".up.ini").write_text(documented[1])
    path = os.pathsep.join([str(Path(ks.__file__).parents[1]), str(Path(up_test_cases.__file__).parent)])
    environment = os.environ | {"HOME": str(tmp_path), "USERPROFILE": str(tmp_path), "PYTHONPATH": path}

    def run(*arguments):
        done = subprocess.run(
            [sys.executable, *arguments], env=environment, cwd=tmp_path, capture_output=True, text=True
        )
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout

    return run


def test_conformance_report_has_no_error(configured):
    engines = ["ksearch", "ksearch-opt"]
    packages = ["builtin.classical.basic_problems", "builtin.classical.metric_problems", "unified_planning.test"]
    script = Path(up_test_cases.__file__).with_name("report.py")
    report = configured(script, *engines, "-m", "oneshot", "anytime", "-t", "60", "-p", *packages)
    assert not re.findall(r".*(?:\bErr\b|mErr|CRASH|TIMEOUT|UNSUPPORTED).*", report)
    oneshot, anytime = report.split("ANYTIME PLANNING")
    for part in (oneshot, anytime):
        for engine in engines:
            assert len(re.findall(rf"\| +{engine} +SOLVED", part)) >= len(OURS)


def test_up_command_line(configured):
    folder = ROOT / "pddl_benchmarks/domains/courier"
    files = [folder / "domain.pddl", folder / "p01.pddl"]
    command = "from unified_planning.cmd.up import main; main()"
    assert "SOLVED_OPTIMALLY" in configured("-c", command, "oneshot-planning", "--pddl", *files, "--engine", "ksearch")


def test_a_meta_engine_can_build_on_ours():
    case = EXAMPLES["basic_oversubscription"]
    with OneshotPlanner(name="oversubscription[ksearch]") as planner:
        result = planner.solve(case.problem)
    verdict = SequentialPlanValidator().validate(case.problem, result.plan)
    assert (result.status, *verdict.metric_evaluations.values()) == (Status.SOLVED_OPTIMALLY, case.optimum)
