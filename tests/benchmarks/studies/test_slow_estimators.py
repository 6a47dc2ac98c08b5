"""Estimators in the benchmarks."""

from pathlib import Path

import pytest

import pddl_benchmarks

COURIER = Path(pddl_benchmarks.__file__).parent / "domains" / "courier" / "p01.pddl"


@pytest.mark.process
def test_the_study_at_a_tiny_size(bench):
    code, out, _ = bench("study", "slow_estimators", COURIER, "--latency", 0.001, "--workers", 4, "-k", 3)
    means = [float(line.split(" | ")[1]) for line in out.splitlines() if line.startswith("| `")]
    assert (code, out[:6], len(means)) == (0, "1 of 1", 4)
    assert means[2] < 1 and means[3] < 1
